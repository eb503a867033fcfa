// Matches wait for the reduce round in sorted pages, so that no task has to hold them all.
import { serialize } from "node:v8";
import { mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Stretches } from "../output/coverage.ts";
import type { Mark } from "../output/order.ts";
import { SIDES, type Side } from "../packing/axis.ts";
import { ROW_FIELDS } from "../search/rows.ts";
import type * as Work from "../work.ts";
import type { Plane } from "./plane.ts";
import { loadCatalogue, REQUESTS_AT_ONCE } from "./stored-letters.ts";

export interface Page {
  key: string;
  rows: number;
  /** Evenly spaced rows, from the first on. Gather cuts the results into parts by them. */
  marks: Mark[];
  last: Mark;
}

/** The stretches of one side that some pages cover. They lie from one position up to another. */
export interface Cover {
  key: string;
  side: Side;
  stretches: number;
  from: number;
  to: number;
}

export interface StoredMatches {
  pages: Page[];
  covers: Cover[];
}

const PAGES_PER_SORT = 16;
const MARKS_PER_PAGE = 4;
const MOST_ROWS = { page: 16_384, loose: 2048 };

/** The rows of a page, those that are sorted together, and the least that a task stores rather than returns. */
export function batchRowsFor(splitSize = Number.POSITIVE_INFINITY): Record<"page" | "sort" | "least", number> {
  const page = Math.max(16, Math.min(MOST_ROWS.page, Math.floor(splitSize / 64)));
  return { page, sort: PAGES_PER_SORT * page, least: Math.min(page, MOST_ROWS.loose) };
}

export class MatchWriter {
  readonly stored: StoredMatches = { pages: [], covers: [] };
  /** Matches that are in no page yet, as a search gives them. */
  held: Float64Array[] = [];
  #heldRows = 0;
  #bStarts: Promise<Float64Array> | undefined;
  #values = 0;
  readonly #attempt = [Math.random(), Math.random()].map((number) => number.toString(36).slice(2)).join("");
  readonly #plane: Plane;
  readonly #context: Context;
  readonly #batch: ReturnType<typeof batchRowsFor>;

  constructor(plane: Plane, context: Context) {
    this.#plane = plane;
    this.#context = context;
    this.#batch = batchRowsFor(context.job.splitSize);
  }

  async add(matches: Float64Array): Promise<void> {
    if (matches.length === 0) return;
    this.held.push(matches);
    this.#heldRows += matches.length / ROW_FIELDS;
    await this.flush(this.#batch.sort);
  }

  /** Stores what is held, if it is at least this many rows. */
  async flush(leastRows = this.#batch.least): Promise<void> {
    if (this.#heldRows < leastRows) return;
    const { threads, partials } = this.#context;
    const tables = this.held;
    this.held = [];
    this.#heldRows = 0;
    this.#bStarts ??= loadCatalogue(partials, "b").then(({ starts }) => starts);
    const { rows, covered } = await threads.work<typeof Work>().sortMatches(tables, this.#plane.x, await this.#bStarts);
    const pageFields = this.#batch.page * ROW_FIELDS;
    const slices = Array.from({ length: Math.ceil(rows.length / pageFields) }, (_, i) =>
      rows.subarray(i * pageFields, (i + 1) * pageFields),
    );
    await mapInOrder(slices, REQUESTS_AT_ONCE, (slice) => this.#storePage(slice));
    await Promise.all(SIDES.map((side) => this.#storeCover(side, covered[side])));
  }

  async #put(bytes: Uint8Array): Promise<string> {
    // Threads finish in any order, so a repeated task may fill its pages otherwise. It must not replace the first's.
    const key = `matches/${this.#attempt}/${this.#values++}`;
    await this.#context.partials.put(key, bytes);
    return key;
  }

  async #storePage(table: Float64Array): Promise<void> {
    const key = await this.#put(new Uint8Array(table.buffer, table.byteOffset, table.byteLength));
    const rows = table.length / ROW_FIELDS;
    const markOf = (row: number): Mark => [table[row * ROW_FIELDS], table[row * ROW_FIELDS + 1]];
    const length = Math.min(rows, MARKS_PER_PAGE);
    const marks = Array.from({ length }, (_, i) => markOf(Math.floor((i * rows) / length)));
    this.stored.pages.push({ key, rows, marks, last: markOf(rows - 1) });
  }

  async #storeCover(side: Side, { starts, ends }: Stretches): Promise<void> {
    const key = await this.#put(serialize({ starts, ends }));
    this.stored.covers.push({ key, side, stretches: starts.length, from: starts[0], to: ends[ends.length - 1] });
  }
}
