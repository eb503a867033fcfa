// What runs on the pool's threads.
import { moved, perResident } from "../../threads/thread-messages.ts";
import { type Batch, lengthOf, lettersOf, type Packed } from "./input/packed-sequences.ts";
import { withKernel } from "./smith-waterman/kernel-exports.ts";
import { CEILINGS, LaneScorer, type Width } from "./smith-waterman/lanes.ts";
import type { Peak } from "./smith-waterman/peak.ts";
import type { Stretch } from "./smith-waterman/tapes.ts";
import { type Filled, fillTile, type Path, type Sought, type Tile, type Track } from "./smith-waterman/tile.ts";
import { isHugePair } from "./smith-waterman/wavefront.ts";
import type { Scoring } from "./substitution/scoring.ts";
import { findAlignments, type Search } from "./traceback/best-cells.ts";
import { type Alignment, onThisThread, tracePath } from "./traceback/traceback.ts";

/** What every call of one task needs. */
export interface Setting {
  scoring: Scoring;
  batch: Batch;
}

/** The words of a `Best`: score, strands, from and to. */
export const BEST_WORDS = 4;

/** For each strand, the width in which to begin. Where most scores pass 255, trying 8 bits only wastes time. */
const widthsFor = perResident((_: Setting): Width[] => [1, 1]);

/** The `Best` of each query from `first` up to `end` against each chunk. Huge pairs are left for the wavefront. */
export function scoreChunks(setting: Setting, { letters, starts }: Packed, first: number, end: number): Int32Array {
  const { scoring, batch } = setting;
  const count = starts.length - 1;
  const bests = new Int32Array((end - first) * count * BEST_WORDS);
  const widths = widthsFor(setting);
  const all: Stretch[] = [];
  for (let chunk = 0; chunk < count; chunk++) {
    if (starts[chunk + 1] > starts[chunk])
      all.push({ chunk, start: starts[chunk], end: starts[chunk + 1], from: starts[chunk] });
  }
  withKernel(scoring, (kernel) => {
    const scorer = new LaneScorer(kernel, scoring, letters);
    for (let query = first; query < end; query++) {
      const rows = lengthOf(batch, query);
      const isHuge = ({ start, end }: Stretch): boolean => isHugePair(rows, end - start);
      const stretches =
        isHugePair(rows, letters.length) && all.some(isHuge) ? all.filter((stretch) => !isHuge(stretch)) : all;
      for (let strand = 0; strand < scoring.strands && rows > 0; strand++) {
        let saturated = 0;
        scorer.score(lettersOf(batch, query, strand), stretches, widths[strand], (piece, score, before) => {
          if (score >= CEILINGS[1]) saturated += piece.end - piece.start;
          const at = ((query - first) * count + piece.chunk) * BEST_WORDS;
          if (score < bests[at]) return;
          const tied = score === bests[at] && score > 0;
          // A cell before `piece.from` is one that the piece before has too.
          const from = Math.max(piece.from, piece.start + before) - starts[piece.chunk];
          const to = piece.end - starts[piece.chunk];
          bests[at] = score;
          bests[at + 1] = (tied ? bests[at + 1] : 0) | (1 << strand);
          bests[at + 2] = tied ? Math.min(bests[at + 2], from) : from;
          bests[at + 3] = tied ? Math.max(bests[at + 3], to) : to;
        });
        widths[strand] = saturated > letters.length / 2 ? 2 : 1;
      }
    }
  });
  return moved(bests, bests);
}

export async function alignChunks(
  { scoring, batch }: Setting,
  chunks: { letters: Uint8Array; searches: Search[] }[],
): Promise<Peak<Alignment>[]> {
  const searcher = { worker: onThisThread(scoring), scoring, batch };
  const peaks: Peak<Alignment>[] = [];
  for (const { letters, searches } of chunks) {
    for (const search of searches) peaks.push(await findAlignments(searcher, letters, search));
  }
  return peaks;
}

export function fill({ scoring }: Setting, tile: Tile, sought: Sought): Filled {
  const filled = fillTile(scoring, tile, sought);
  return filled.bottom && filled.right ? moved(filled, filled.bottom, filled.right) : filled;
}

export function trace({ scoring }: Setting, tile: Tile, track: Track): Promise<Path> {
  return tracePath(onThisThread(scoring), tile, track);
}
