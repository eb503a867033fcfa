// Keeps a query's best score against each chunk, out of those against the chunk's stretches on either strand.
import { Stretch } from "./tapes";

/** Mirrored in ../smith-waterman/lanes.ts. */
// @unmanaged
class Best {
  score: i32;
  /** A bit for each strand that has the score. */
  strands: i32;
  /** Every cell with the score lies among these of the pack's letters, and the first within a lap of `from`. */
  from: i32;
  to: i32;
}

/** The stretch's first cell with this score is in the lap that follows its first `before` letters. */
export function offer(bests: usize, strand: i32, stretch: Stretch, score: i32, before: i32): void {
  const best = changetype<Best>(bests + stretch.chunk * offsetof<Best>());
  if (score < max(1, best.score)) return;
  const tied = score == best.score;
  // A cell before `stretch.from` is one that the stretch before has too.
  const from = max(stretch.from, stretch.start + before);
  best.score = score;
  best.strands = (tied ? best.strands : 0) | (1 << strand);
  best.from = tied ? min(best.from, from) : from;
  best.to = tied ? max(best.to, stretch.end) : stretch.end;
}
