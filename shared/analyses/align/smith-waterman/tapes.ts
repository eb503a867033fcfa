// Lays references out on a tape, whose lanes the kernel scores side by side.
import { sum } from "../../../stats/summaries.ts";

/** A range of the letters, all of one chunk. */
export interface Stretch {
  chunk: number;
  start: number;
  end: number;
  /** Alignments that end before this lie whole in the stretch before, which this one overlaps. */
  from: number;
}

interface Piece extends Stretch {
  lane: number;
  /** The sweep at which its lane reaches it. */
  sweep: number;
}

export interface Tape {
  /** In order of lane, and then of sweep. */
  pieces: Piece[];
  sweeps: number;
  /** The share of it that is neither padding nor overlap. */
  filled: number;
}

// Mirrored in ../kernel/lanes.ts.
export const SWEEP_COLUMNS = 4;
export const LAP_COLUMNS = 64 * SWEEP_COLUMNS;

function sweepsOf({ start, end }: Stretch): number {
  return Math.ceil((end - start) / SWEEP_COLUMNS);
}

/** A tape that cuts no stretch. The longest go first, each into the lane that is then shortest. */
export function uncutTape(stretches: Stretch[], lanes: number): Tape {
  const byLane = Array.from({ length: lanes }, (): Piece[] => []);
  const ends = new Int32Array(lanes);
  for (const stretch of stretches.toSorted((a, b) => b.end - b.start - (a.end - a.start))) {
    let lane = 0;
    for (let other = 1; other < lanes; other++) if (ends[other] < ends[lane]) lane = other;
    const { chunk, start, end, from } = stretch;
    byLane[lane].push({ chunk, start, end, from, lane, sweep: ends[lane] });
    ends[lane] += sweepsOf(stretch);
  }
  const sweeps = Math.max(...ends);
  return { pieces: byLane.flat(), sweeps, filled: sum(ends) / (sweeps * lanes) };
}

/** Fills one lane after another. A stretch that does not fit goes on in the next lane, after stepping back. */
function layOut(stretches: Stretch[], lanes: number, sweeps: number, overlap: number, pieces?: Piece[]): boolean {
  let [lane, sweep] = [0, 0];
  for (const stretch of stretches) {
    const { chunk, end } = stretch;
    for (let { start, from } = stretch; ; lane++, sweep = 0) {
      if (lane === lanes) return false;
      const stop = Math.min(end, start + (sweeps - sweep) * SWEEP_COLUMNS);
      if (stop < end && stop - start <= overlap) continue;
      pieces?.push({ chunk, start, end: stop, from: Math.min(from, stop), lane, sweep });
      sweep += Math.ceil((stop - start) / SWEEP_COLUMNS);
      if (stop === end) break;
      [start, from] = [stop - overlap, stop];
    }
  }
  return true;
}

/** A tape that cuts stretches where it must, so that all lanes end at nearly the same time. */
export function cutTape(stretches: Stretch[], lanes: number, overlap: number): Tape {
  const total = sum(stretches.map(sweepsOf));
  let tooFew = Math.ceil(total / lanes) - 1;
  let sweeps = tooFew + 2 + Math.ceil(overlap / SWEEP_COLUMNS);
  while (sweeps - tooFew > 1 + sweeps / 512) {
    const middle = Math.floor((sweeps + tooFew) / 2);
    if (layOut(stretches, lanes, middle, overlap)) sweeps = middle;
    else tooFew = middle;
  }
  const pieces: Piece[] = [];
  if (!layOut(stretches, lanes, sweeps, overlap, pieces)) throw new Error("The references do not fit their tape.");
  return { pieces, sweeps, filled: total / (sweeps * lanes) };
}
