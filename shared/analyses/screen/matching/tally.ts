// The counts of one lane's reads, or of a share of them.
import { sum } from "../../../stats/summaries.ts";
import type { Fragments } from "./fragments.ts";
import { MAX_EDITS } from "./layout.ts";
import { AMBIGUOUS, distanceOf, guideOf, RECOMBINED, UNMATCHED } from "./outcome.ts";

/** What became of a sample's reads. */
export interface Fates {
  /** Counted reads, by distance. */
  byEdits: number[];
  ambiguous: number;
  recombined: number;
  /** Without the recombined ones. */
  unmatched: number;
}

/** A tally between steps. A split has no read for most guides of most samples, so only the others are listed. */
export interface PackedTally {
  /** For each such cell, how far it lies from the last and then its count, in 7 bits to a byte. */
  cells: Uint8Array;
  totals: Float64Array;
}

/** The most bytes that one cell takes when it is packed. */
const PACKED_CELL_BYTES = 10;
const MOST_FILES = 4;
// The totals are these, and then each sample's counted reads by distance.
const UNASSIGNED = 0;
const BAD_RECORDS = 1;
const BY_EDITS = BAD_RECORDS + MOST_FILES;

export class Tally {
  /** For each sample a row of exact reads and a row of rescued ones. A row begins with the outcomes that are no construct. */
  readonly #cells: Uint32Array;
  readonly #totals: Float64Array;
  readonly #width: number;

  constructor(constructs: number, samples: number) {
    this.#width = constructs - RECOMBINED;
    this.#cells = new Uint32Array(2 * this.#width * samples);
    this.#totals = new Float64Array(BY_EDITS + (MAX_EDITS + 1) * samples);
  }

  /** Reads whose barcode is no sample's. */
  get unassigned(): number {
    return this.#totals[UNASSIGNED];
  }

  badRecords(file: number): number {
    return this.#totals[BAD_RECORDS + file];
  }

  countBadRecords(byFile: number[]): void {
    for (const [file, count] of byFile.entries()) this.#totals[BAD_RECORDS + file] += count;
  }

  /** Outcomes are hard to predict, so nothing here branches on one. */
  count({ outcomes, barcodes, badRecords }: Fragments, sampleOfBarcode: number[]): void {
    this.countBadRecords(badRecords);
    const [cells, totals, width] = [this.#cells, this.#totals, this.#width];
    const byEdits = new Uint32Array(totals.length - BY_EDITS);
    for (let read = 0; read < outcomes.length; read++) {
      let sample = 0;
      if (barcodes) {
        if (barcodes[read] < 0) {
          totals[UNASSIGNED]++;
          continue;
        }
        sample = sampleOfBarcode[guideOf(barcodes[read])];
      }
      const outcome = outcomes[read];
      const isRescued = (distanceOf(outcome) + 3) >> 2;
      cells[(2 * sample + isRescued) * width + guideOf(outcome) - RECOMBINED]++;
      byEdits[4 * sample + distanceOf(outcome)] += ~outcome >>> 31;
    }
    for (let i = 0; i < byEdits.length; i++) totals[BY_EDITS + i] += byEdits[i];
  }

  /** A sample's reads for each construct. */
  countsOf(sample: number): { exact: Uint32Array; rescued: Uint32Array } {
    const [exact, rescued] = this.#rowsOf(sample).map((row) => row.subarray(-RECOMBINED));
    return { exact, rescued };
  }

  fatesOf(sample: number): Fates {
    const total = (outcome: number): number => sum(this.#rowsOf(sample).map((row) => row[outcome - RECOMBINED]));
    const first = BY_EDITS + (MAX_EDITS + 1) * sample;
    return {
      byEdits: [...this.#totals.subarray(first, first + MAX_EDITS + 1)],
      ambiguous: total(AMBIGUOUS),
      recombined: total(RECOMBINED),
      unmatched: total(UNMATCHED),
    };
  }

  pack(): PackedTally {
    const cells = this.#cells;
    const bytes = new Uint8Array(PACKED_CELL_BYTES * cells.length);
    let filled = 0;
    for (let cell = 0, last = 0; cell < cells.length; cell++) {
      if (cells[cell] === 0) continue;
      let rest = cell - last;
      for (; rest > 127; rest >>>= 7) bytes[filled++] = rest | 128;
      bytes[filled++] = rest;
      for (rest = cells[cell]; rest > 127; rest >>>= 7) bytes[filled++] = rest | 128;
      bytes[filled++] = rest;
      last = cell;
    }
    return { cells: bytes.subarray(0, filled), totals: this.#totals };
  }

  add({ cells: bytes, totals }: PackedTally): void {
    let at = 0;
    const next = (): number => {
      let value = 0;
      for (let shift = 0; ; shift += 7) {
        value |= (bytes[at] & 127) << shift;
        if (bytes[at++] < 128) return value;
      }
    };
    for (let cell = 0; at < bytes.length; ) {
      cell += next();
      this.#cells[cell] += next();
    }
    for (let i = 0; i < totals.length; i++) this.#totals[i] += totals[i];
  }

  #rowsOf(sample: number): Uint32Array[] {
    return [2 * sample, 2 * sample + 1].map((row) => this.#cells.subarray(row * this.#width, (row + 1) * this.#width));
  }
}
