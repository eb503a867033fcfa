// The counts of one lane's reads, or of a share of them.
import { Kernel } from "../../../threads/kernel.ts";
import type { Fragments } from "./fragments.ts";
import { MAX_EDITS } from "./layout.ts";
import { AMBIGUOUS, RECOMBINED, UNMATCHED } from "./outcome.ts";

/** What became of a sample's reads. */
export interface Fates {
  /** Counted reads, by distance. */
  byEdits: number[];
  ambiguous: number;
  recombined: number;
  /** Without the recombined ones. */
  unmatched: number;
}

/** A tally between steps. A split has no read for most guides of most samples, so only the other cells are listed. */
export interface PackedTally {
  /** Two bytes for each: how far it lies from the last, and its count. */
  cells: Uint8Array;
  carries: Map<number, number>[];
  totals: Float64Array;
}

interface Exports {
  countOutcomes(
    outcomes: number,
    count: number,
    barcodes: number,
    samples: number,
    cells: number,
    width: number,
    byEdits: number,
  ): number;
  unassigned: { value: number };
}

const FULL_CELL = 256;
const MOST_FILES = 4;
// The totals are these, and then each sample's counted reads by distance.
const UNASSIGNED = 0;
const BAD_RECORDS = 1;
const BY_EDITS = BAD_RECORDS + MOST_FILES;

/**
 * Each sample has a row of exact reads and a row of rescued ones, which begin with the outcomes that are no construct.
 * Reads land all over them, so a cell is one byte, which keeps as many as can be in the cache.
 */
export class Tally {
  readonly #kernel = new Kernel<Exports>("screen");
  /** The address of the cells. */
  readonly #start: number;
  /** For each row, what has been carried out of its cells when they filled. */
  readonly #carries: Map<number, number>[];
  readonly #totals: Float64Array;
  readonly #width: number;

  constructor(constructs: number, samples: number) {
    this.#width = constructs - RECOMBINED;
    this.#start = this.#kernel.allocate(2 * this.#width * samples);
    this.#carries = Array.from({ length: 2 * samples }, () => new Map());
    this.#totals = new Float64Array(BY_EDITS + (MAX_EDITS + 1) * samples);
  }

  /** Reads whose barcode is no sample's. */
  get unassigned(): number {
    return this.#totals[UNASSIGNED];
  }

  badRecords(file: number): number {
    return this.#totals[BAD_RECORDS + file];
  }

  count({ outcomes, barcodes, badRecords }: Fragments, sampleOfBarcode: number[]): void {
    const kernel = this.#kernel;
    const { top, exports } = kernel;
    const places = kernel.store(outcomes);
    const byEdits = new Int32Array(this.#totals.length - BY_EDITS);
    const [samples, counted] = [Int32Array.from(sampleOfBarcode), byEdits].map((array) => kernel.store(array));
    const ofBarcodes = barcodes ? kernel.store(barcodes) : 0;
    const filled = exports.countOutcomes(
      places,
      outcomes.length,
      ofBarcodes,
      samples,
      this.#start,
      this.#width,
      counted,
    );
    for (const cell of kernel.view(Uint32Array, places, filled)) this.#carry(cell);
    for (const [i, reads] of kernel.view(Int32Array, counted, byEdits.length).entries())
      this.#totals[BY_EDITS + i] += reads;
    this.#totals[UNASSIGNED] += exports.unassigned.value;
    for (const [file, count] of badRecords.entries()) this.#totals[BAD_RECORDS + file] += count;
    kernel.top = top;
  }

  /** Writes a sample's exact or rescued reads for each construct. */
  copyCounts(sample: number, kind: "exact" | "rescued", counts: Uint32Array): void {
    const row = 2 * sample + Number(kind === "rescued");
    const first = row * this.#width - RECOMBINED;
    counts.set(this.#cells.subarray(first, first + counts.length));
    for (const [cell, carried] of this.#carries[row]) if (cell >= first) counts[cell - first] += carried;
  }

  fatesOf(sample: number): Fates {
    const inRow = (row: number, outcome: number): number => {
      const cell = row * this.#width + outcome - RECOMBINED;
      return this.#cells[cell] + (this.#carries[row].get(cell) ?? 0);
    };
    const [ambiguous, recombined, unmatched] = [AMBIGUOUS, RECOMBINED, UNMATCHED].map(
      (outcome) => inRow(2 * sample, outcome) + inRow(2 * sample + 1, outcome),
    );
    const first = BY_EDITS + (MAX_EDITS + 1) * sample;
    return { byEdits: [...this.#totals.subarray(first, first + MAX_EDITS + 1)], ambiguous, recombined, unmatched };
  }

  pack(): PackedTally {
    const cells = this.#cells;
    const bytes = new Uint8Array(2 * cells.length + 2);
    let filled = 0;
    for (let cell = 0, gap = 0; cell < cells.length; cell++, gap++) {
      bytes[filled] = gap;
      bytes[filled + 1] = cells[cell];
      // An empty cell is listed only if the gap would outgrow its byte.
      const isListed = ((cells[cell] + 255) | (gap + 1)) >> 8;
      filled += 2 * isListed;
      gap &= isListed - 1;
    }
    return { cells: bytes.subarray(0, filled), carries: this.#carries, totals: this.#totals };
  }

  add({ cells: bytes, carries, totals }: PackedTally): void {
    const cells = this.#cells;
    for (let at = 0, cell = 0; at < bytes.length; at += 2) {
      cell += bytes[at];
      const count = cells[cell] + bytes[at + 1];
      cells[cell] = count;
      if (count >= FULL_CELL) this.#carry(cell);
    }
    for (const row of carries) for (const [cell, carried] of row) this.#carry(cell, carried);
    for (let i = 0; i < totals.length; i++) this.#totals[i] += totals[i];
  }

  get #cells(): Uint8Array {
    return this.#kernel.view(Uint8Array, this.#start, this.#width * this.#carries.length);
  }

  #carry(cell: number, reads = FULL_CELL): void {
    const row = this.#carries[Math.floor(cell / this.#width)];
    row.set(cell, (row.get(cell) ?? 0) + reads);
  }
}
