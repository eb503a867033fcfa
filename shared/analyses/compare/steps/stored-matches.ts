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

export const PAGES_PER_SORT = 16;
const MARKS_PER_PAGE = 4;

export function pageRowsFor(splitSize = Number.POSITIVE_INFINITY): number {
  return Math.max(16, Math.min(16_384, Math.floor(splitSize / 64)));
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
  readonly #pageRows: number;

  constructor(plane: Plane, context: Context) {
    this.#plane = plane;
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
    const { rows, covered } = await threads.work<typeof Work>().sortMatches(tables, this.#plane.x, await this.#bStarts);
    const pageFields = this.#pageRows * ROW_FIELDS;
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
