// Matches wait for the reduce step in sorted pages, so that no task has to hold them all.
import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { formatCount } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { CompareJob } from "../job.ts";
import type { Mark } from "../output/order.ts";
import { ROW_FIELDS } from "../seeding/region-search.ts";
import type * as Work from "../work.ts";
import { loadCatalogue, type Plan } from "./plan.ts";

export interface Page {
  key: string;
  rows: number;
  /** Evenly spaced rows, from the first on. Gather cuts the results into parts by them. */
  marks: Mark[];
  last: Mark;
}

const PAGES_PER_SORT = 4;
const MARKS_PER_PAGE = 8;

export function pageRowsFor(splitSize = Number.POSITIVE_INFINITY): number {
  return Math.max(16, Math.min(65_536, Math.floor(splitSize / 64)));
}

export function checkMatchCount(count: number, { maxMatches, minLength, maxMismatches }: CompareJob): void {
  if (count <= maxMatches) return;
  const fewer = maxMismatches > 0 ? "allow fewer mismatches, " : "";
  throw new InputError(
    `There are more than ${formatCount(maxMatches)} matches, the limit. Repeats and short matches multiply quickly.\n` +
      `Raise --min-length above ${minLength}, ${fewer}or replace repeats with N. To list them all, raise --max-matches.`,
  );
}

export class PageWriter {
  readonly pages: Page[] = [];
  /** Matches that are in no page yet, as a search gives them. */
  held: Float64Array[] = [];
  #heldRows = 0;
  #bStarts: Promise<Float64Array> | undefined;
  #stored = 0;
  readonly #attempt = [Math.random(), Math.random()].map((number) => number.toString(36).slice(2)).join("");
  readonly #plan: Plan;
  readonly #context: Context<CompareJob>;
  readonly #pageRows: number;

  constructor(plan: Plan, context: Context<CompareJob>) {
    this.#plan = plan;
    this.#context = context;
    this.#pageRows = pageRowsFor(context.job.splitSize);
  }

  async add(matches: Float64Array): Promise<void> {
    if (matches.length === 0) return;
    this.held.push(matches);
    this.#heldRows += matches.length / ROW_FIELDS;
    await this.flush(PAGES_PER_SORT);
  }

  /** Stores what is held, if it fills at least this many pages. */
  async flush(leastPages = 0): Promise<void> {
    if (this.#heldRows < Math.max(1, leastPages * this.#pageRows)) return;
    const { threads, partials } = this.#context;
    const tables = this.held;
    this.held = [];
    this.#heldRows = 0;
    this.#bStarts ??= loadCatalogue(partials, "b").then(({ starts }) => starts);
    const rows = await threads.work<typeof Work>().sortMatches(tables, this.#plan.x, await this.#bStarts);
    const pageFields = this.#pageRows * ROW_FIELDS;
    const slices = Array.from({ length: Math.ceil(rows.length / pageFields) }, (_, i) =>
      rows.subarray(i * pageFields, (i + 1) * pageFields),
    );
    for (const page of await mapInOrder(slices, 4, (slice) => this.#store(slice))) this.pages.push(page);
  }

  async #store(table: Float64Array): Promise<Page> {
    const bytes = new Uint8Array(table.buffer, table.byteOffset, table.byteLength);
    // Threads finish in any order, so a repeated task may fill its pages otherwise. It must not replace the first's.
    const key = `page/${this.#attempt}/${this.#stored++}`;
    await this.#context.partials.put(key, bytes);
    const rows = table.length / ROW_FIELDS;
    const markOf = (row: number): Mark => [table[row * ROW_FIELDS], table[row * ROW_FIELDS + 1]];
    const length = Math.min(rows, MARKS_PER_PAGE);
    const marks = Array.from({ length }, (_, i) => markOf(Math.floor((i * rows) / length)));
    return { key, rows, marks, last: markOf(rows - 1) };
  }
}
