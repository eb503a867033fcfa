// Scores queries against many references at once, one per lane, on the calling thread.

import type { Packed } from "../input/packed-sequences.ts";
import { longestSpan, type Scoring } from "../substitution/scoring.ts";
import { type AlignKernel, emptiedKernel, kernelFor, withKernel } from "./kernel-exports.ts";
import { fillTile } from "./tile.ts";
import { isHugePair } from "./wavefront.ts";

/** Bytes per score. */
export type Width = 1 | 2 | 4;

// Mirrored in ../kernel/.
/** A score, a bit for each strand that has it, and the range of the pack's letters in which it ends. */
export const BEST_WORDS = 4;
/** The first cell with a best score is among so many from the start of that range. */
export const LAP_COLUMNS = 256;
const SWEEP_COLUMNS = 4;
const STRETCH_BYTES = 20;

const WELL_FILLED = 0.975;

/** Ranges of the letters, as the kernel holds them, longest first. */
interface Stretches {
  list: number;
  count: number;
  /** By width and overlap. */
  tapes: Map<string, Tape>;
}

interface Tape {
  plan: number;
  sweeps: number;
  /** The share of it that is neither padding nor overlap. */
  filled: number;
  /** Written when first needed. */
  columns?: number;
}

/** Compares rough counts of cycles. A few short references leave most lanes empty, and are better done singly. */
function fillsLanes({ sweeps, filled }: Tape, stretches: number, rows: number, lanes: number): boolean {
  const columns = sweeps * SWEEP_COLUMNS;
  return columns * (20 + 3 * rows) < 8000 * stretches + filled * columns * (50 * lanes + 5 * rows);
}

/** Rounds up to three significant bits, so that queries of like length can share a tape. */
function roundedUp(overlap: number): number {
  const step = 2 ** Math.max(0, Math.floor(Math.log2(overlap)) - 2);
  return Math.ceil(overlap / step) * step;
}

/** Holds a pack of chunks in this thread's kernel, with the tapes that are made of it, until the next scorer is made. */
export class LaneScorer {
  /** For each strand, the width in which to begin. Where most scores pass 255, trying 8 bits only wastes time. */
  readonly #widths: Width[];
  readonly #kernel: AlignKernel;
  readonly #vectorBytes: number;
  readonly #scoring: Scoring;
  readonly #letters: { at: number; length: number };
  readonly #bests: { at: number; length: number };
  readonly #all: Stretches;
  /** By how many of the longest are left out. */
  readonly #shorter = new Map<number, Stretches>();

  constructor(scoring: Scoring, { letters, starts }: Packed, widths: Width[]) {
    const kernel = emptiedKernel(scoring);
    const chunks = starts.length - 1;
    this.#widths = widths;
    this.#kernel = kernel;
    this.#vectorBytes = kernel.exports.vectorBytes();
    this.#scoring = scoring;
    this.#letters = { at: kernel.store(letters), length: letters.length };
    this.#bests = { at: kernel.allocate(4 * BEST_WORDS * chunks), length: BEST_WORDS * chunks };
    const list = kernel.allocate(STRETCH_BYTES * chunks);
    this.#all = this.#sorted(list, kernel.exports.listChunks(kernel.store(starts), chunks, list));
  }

  /** A query's best against each chunk, but for huge pairs. It is a view, and lasts until the kernel is next used. */
  score(strands: Uint8Array[]): Int32Array {
    const kernel = kernelFor(this.#scoring);
    const { at, length } = this.#bests;
    kernel.view(Int32Array, at, length).fill(0);
    strands.forEach((query, strand) => {
      if (query.length === 0) return;
      kernel.exports.beginStrand(at, strand);
      this.#score(query, this.#notHuge(query.length), this.#widths[strand]);
      this.#widths[strand] = kernel.exports.highLetters.value > this.#letters.length / 2 ? 2 : 1;
    });
    return kernel.view(Int32Array, at, length);
  }

  #sorted(list: number, count: number): Stretches {
    this.#kernel.exports.sortStretches(list, count);
    return { list, count, tapes: new Map() };
  }

  #lettersOf({ list }: Stretches, index: number): Uint8Array {
    const [start, end] = this.#kernel.view(Int32Array, list + index * STRETCH_BYTES, 2);
    return this.#kernel.view(Uint8Array, this.#letters.at + start, end - start);
  }

  #notHuge(rows: number): Stretches {
    const { list, count } = this.#all;
    let huge = 0;
    while (huge < count && isHugePair(rows, this.#lettersOf(this.#all, huge).length)) huge++;
    if (!this.#shorter.has(huge))
      this.#shorter.set(huge, { list: list + huge * STRETCH_BYTES, count: count - huge, tapes: new Map() });
    return this.#shorter.get(huge) as Stretches;
  }

  #score(query: Uint8Array, stretches: Stretches, narrowest: Width): void {
    if (stretches.count === 0) return;
    const width = this.#scoring.magnitude > 127 && narrowest === 1 ? 2 : narrowest;
    const lanes = this.#vectorBytes / width;
    const tape = this.#tapeFor(stretches, lanes, query);
    if (!fillsLanes(tape, stretches.count, query.length, lanes)) {
      this.#scoreSingly(query, stretches);
      return;
    }
    const columns = this.#columnsOf(tape, width);
    withKernel(this.#scoring, (kernel) => {
      const { scoreTape, stateBytes } = kernel.exports;
      const saturated = kernel.allocate((stretches.count + lanes) * STRETCH_BYTES);
      const state = kernel.allocate(stateBytes(query.length));
      const count = scoreTape(width, kernel.store(query), query.length, tape.plan, columns, state, saturated);
      this.#score(query, this.#sorted(saturated, count), (2 * width) as Width);
    });
  }

  /** A tape that cuts no stretch serves queries of any length, so it is taken wherever it wastes little. */
  #tapeFor(stretches: Stretches, lanes: number, query: Uint8Array): Tape {
    const uncut = this.#planned(stretches, lanes);
    if (uncut.filled >= WELL_FILLED) return uncut;
    return this.#planned(stretches, lanes, roundedUp(longestSpan(this.#scoring, query)));
  }

  #planned({ list, count, tapes }: Stretches, lanes: number, overlap?: number): Tape {
    const key = `${lanes}/${overlap}`;
    if (!tapes.has(key)) {
      const { planBytes, planCut, planUncut, totalSweeps } = this.#kernel.exports;
      const plan = this.#kernel.allocate(planBytes(count));
      const sweeps = overlap ? planCut(list, count, lanes, plan, overlap) : planUncut(list, count, lanes, plan);
      tapes.set(key, { plan, sweeps, filled: totalSweeps(list, count) / (sweeps * lanes) });
    }
    return tapes.get(key) as Tape;
  }

  #columnsOf(tape: Tape, width: Width): number {
    if (tape.columns === undefined) {
      tape.columns = this.#kernel.allocate(tape.sweeps * SWEEP_COLUMNS * this.#vectorBytes);
      this.#kernel.exports.interleave(width, this.#letters.at, tape.plan, tape.sweeps, tape.columns);
    }
    return tape.columns;
  }

  #scoreSingly(query: Uint8Array, stretches: Stretches): void {
    for (let i = 0; i < stretches.count; i++) {
      const tile = { query, reference: this.#lettersOf(stretches, i).slice(), corner: 0 };
      const { score, cells } = fillTile(this.#scoring, tile, { least: 1, most: 1 }).peak;
      this.#kernel.exports.offer(stretches.list + i * STRETCH_BYTES, score, cells[0]?.column ?? 0);
    }
  }
}
