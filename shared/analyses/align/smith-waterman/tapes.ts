// The tapes on which the kernel lays references out, so that its lanes can score them side by side.
import type { AlignKernel } from "./kernel-exports.ts";

/** Bytes per score. */
export type Width = 1 | 2 | 4;

// Mirrored in ../kernel/tapes.ts.
export const SWEEP_COLUMNS = 4;
export const STRETCH_BYTES = 20;

const WELL_FILLED = 0.975;

export interface Tape {
  stretches: Stretches;
  width: Width;
  lanes: number;
  plan: number;
  sweeps: number;
  /** The share of it that is neither padding nor overlap. */
  filled: number;
  /** Written when first needed. */
  columns?: number;
}

/** Rounds up to three significant bits, so that queries of like length can share a tape. */
function roundedUp(overlap: number): number {
  const step = 2 ** Math.max(0, Math.floor(Math.log2(overlap)) - 2);
  return Math.ceil(overlap / step) * step;
}

/** Ranges of the letters at an address in the kernel, longest first. Their tapes are allocated there, and kept. */
export class Stretches {
  readonly count: number;
  readonly #kernel: AlignKernel;
  readonly #letters: number;
  readonly #list: number;
  /** By width and overlap. */
  readonly #tapes = new Map<string, Tape>();
  readonly #tails = new Map<number, Stretches>();

  constructor(kernel: AlignKernel, letters: number, list: number, count: number) {
    kernel.exports.sortStretches(list, count);
    this.count = count;
    this.#kernel = kernel;
    this.#letters = letters;
    this.#list = list;
  }

  /** Others, of the same letters. */
  listed(list: number, count: number): Stretches {
    return new Stretches(this.#kernel, this.#letters, list, count);
  }

  /** All from the first whose length is not too long. */
  without(isTooLong: (length: number) => boolean): Stretches {
    let first = 0;
    while (first < this.count && isTooLong(this.lettersOf(first).length)) first++;
    if (first > 0 && !this.#tails.has(first))
      this.#tails.set(first, this.listed(this.addressOf(first), this.count - first));
    return this.#tails.get(first) ?? this;
  }

  addressOf(index: number): number {
    return this.#list + index * STRETCH_BYTES;
  }

  /** A view, which lasts until the kernel next allocates. */
  lettersOf(index: number): Uint8Array {
    const range = this.#kernel.view(Int32Array, this.addressOf(index), 2);
    return this.#kernel.view(Uint8Array, this.#letters + range[0], range[1] - range[0]);
  }

  /** For alignments of up to `span` letters. A tape that cuts no stretch serves any, and is taken if it wastes little. */
  tapeFor(width: Width, span: number): Tape {
    const uncut = this.#planned(width);
    return uncut.filled >= WELL_FILLED ? uncut : this.#planned(width, roundedUp(span));
  }

  columnsOf(tape: Tape): number {
    if (tape.columns === undefined) {
      tape.columns = this.#kernel.allocate(tape.sweeps * SWEEP_COLUMNS * tape.lanes * tape.width);
      this.#kernel.exports.interleave(tape.width, this.#letters, tape.plan, tape.sweeps, tape.columns);
    }
    return tape.columns;
  }

  #planned(width: Width, overlap?: number): Tape {
    const key = `${width}/${overlap}`;
    if (!this.#tapes.has(key)) {
      const { vectorBytes, planBytes, planCut, planUncut, totalSweeps } = this.#kernel.exports;
      const [list, count, lanes] = [this.#list, this.count, vectorBytes() / width];
      const plan = this.#kernel.allocate(planBytes(count));
      const sweeps = overlap ? planCut(list, count, lanes, plan, overlap) : planUncut(list, count, lanes, plan);
      const filled = totalSweeps(list, count) / (sweeps * lanes);
      this.#tapes.set(key, { stretches: this, width, lanes, plan, sweeps, filled });
    }
    return this.#tapes.get(key) as Tape;
  }
}
