// Scores queries against many references at once, one per lane, on the calling thread.

import { longestSpan, type Scoring } from "../substitution/scoring.ts";
import { type AlignKernel, withKernel } from "./kernel-exports.ts";
import { cutTape, type Stretch, SWEEP_COLUMNS, type Tape, uncutTape } from "./tapes.ts";
import { fillTile } from "./tile.ts";

/** With where the kernel holds it, once it has been needed. */
type HeldTape = Tape & { stored?: { table: number; columns: number } };

/** Bytes per score. */
export type Width = 1 | 2 | 4;

const WELL_FILLED = 0.975;
/** The score at which a lane saturates. */
export const CEILINGS = { 1: 255, 2: 65_535, 4: Number.POSITIVE_INFINITY } as const;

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

/** The first cell with the score is in one of the `LAP_COLUMNS` that follow the stretch's first `before`. */
type OnScore = (stretch: Stretch, score: number, before: number) => void;

/** Hands on the scores that are below the ceiling, and gives the other pieces. */
function passOn(pieces: Stretch[], results: Int32Array, ceiling: number, onScore: OnScore): Stretch[] {
  const saturated: Stretch[] = [];
  for (let i = 0; i < pieces.length; i++) {
    if (results[2 * i] < ceiling) onScore(pieces[i], results[2 * i], results[2 * i + 1]);
    else saturated.push(pieces[i]);
  }
  return saturated;
}

export class LaneScorer {
  readonly #kernel: AlignKernel;
  readonly #vectorBytes: number;
  readonly #scoring: Scoring;
  readonly #letters: Uint8Array;
  readonly #lettersAt: number;
  /** By the stretches on them, then by width and overlap. */
  readonly #tapes = new Map<Stretch[], Map<string, HeldTape>>();

  /** The scorer lasts as long as the call of `withKernel` that gave it the kernel. */
  constructor(kernel: AlignKernel, scoring: Scoring, letters: Uint8Array) {
    this.#kernel = kernel;
    this.#vectorBytes = kernel.exports.vectorBytes();
    this.#scoring = scoring;
    this.#letters = letters;
    this.#lettersAt = kernel.store(letters);
  }

  /** Calls `onScore` with the exact score of pieces that cover the stretches. No stretch, nor the query, is empty. */
  score(query: Uint8Array, stretches: Stretch[], narrowest: Width, onScore: OnScore): void {
    if (stretches.length === 0) return;
    const width = this.#scoring.magnitude > 127 && narrowest === 1 ? 2 : narrowest;
    const tape = this.#tapeFor(stretches, width, roundedUp(longestSpan(this.#scoring, query)));
    if (!fillsLanes(tape, stretches.length, query.length, this.#vectorBytes / width)) {
      for (const stretch of stretches) this.#scoreSingly(query, stretch, onScore);
      return;
    }
    const saturated = passOn(tape.pieces, this.#scoreTape(query, tape, width), CEILINGS[width], onScore);
    withKernel(this.#scoring, () => this.score(query, saturated, (2 * width) as Width, onScore));
    this.#tapes.delete(saturated);
  }

  /** A tape that cuts no stretch serves queries of any length, so it is taken wherever it wastes little. */
  #tapeFor(stretches: Stretch[], width: Width, overlap: number): HeldTape {
    const tapes = this.#tapes.get(stretches) ?? new Map<string, HeldTape>();
    this.#tapes.set(stretches, tapes);
    const planned = (key: string, plan: typeof cutTape): HeldTape => {
      if (!tapes.has(key)) tapes.set(key, plan(stretches, this.#vectorBytes / width, overlap));
      return tapes.get(key) as HeldTape;
    };
    const uncut = planned(`${width}`, uncutTape);
    return uncut.filled >= WELL_FILLED ? uncut : planned(`${width}/${overlap}`, cutTape);
  }

  #scoreSingly(query: Uint8Array, stretch: Stretch, onScore: OnScore): void {
    const tile = { query, reference: this.#letters.subarray(stretch.start, stretch.end), corner: 0 };
    const { score, cells } = fillTile(this.#scoring, tile, { least: 1, most: 1 }).peak;
    onScore(stretch, score, cells[0]?.column ?? 0);
  }

  #store({ pieces, sweeps }: Tape, width: Width): NonNullable<HeldTape["stored"]> {
    const words = new Uint32Array(4 * pieces.length);
    pieces.forEach(({ start, end, lane, sweep }, i) => {
      words[4 * i] = this.#lettersAt + start;
      words[4 * i + 1] = end - start;
      words[4 * i + 2] = lane;
      words[4 * i + 3] = sweep;
    });
    const table = this.#kernel.store(words);
    const columns = this.#kernel.allocate(sweeps * SWEEP_COLUMNS * this.#vectorBytes);
    this.#kernel.exports.interleave(width, table, pieces.length, columns, sweeps);
    return { table, columns };
  }

  #scoreTape(query: Uint8Array, tape: HeldTape, width: Width): Int32Array {
    tape.stored ??= this.#store(tape, width);
    const { table, columns } = tape.stored;
    const count = tape.pieces.length;
    return withKernel(this.#scoring, (kernel) => {
      const state = kernel.allocate((query.length + 1) * (2 * this.#vectorBytes + 4));
      const results = kernel.allocate(8 * count);
      kernel.exports.scoreTape(width, kernel.store(query), query.length, table, count, columns, state, results);
      return kernel.view(Int32Array, results, 2 * count).slice();
    });
  }
}
