// What runs on the pool's threads.
import { moved, perResident } from "../../threads/thread-messages.ts";
import { type Batch, lettersOf, type Packed } from "./input/packed-sequences.ts";
import { LaneScorer } from "./smith-waterman/lanes.ts";
import type { Peak } from "./smith-waterman/peak.ts";
import type { Width } from "./smith-waterman/tapes.ts";
import { type Filled, fillTile, type Path, type Sought, type Tile, type Track } from "./smith-waterman/tile.ts";
import type { Scoring } from "./substitution/scoring.ts";
import { findAlignments, type Search } from "./traceback/best-cells.ts";
import { type Alignment, onThisThread, tracePath } from "./traceback/traceback.ts";

/** What every call of one task needs. */
export interface Setting {
  scoring: Scoring;
  batch: Batch;
}

const widthsFor = perResident((_: Setting): Width[] => [1, 1]);

/** Calls that follow each other with the same `serial` have the same chunks, which are then laid out only once. */
export interface Pack extends Packed {
  serial?: number;
}

let held: { setting: Setting; serial?: number; scorer: LaneScorer } | undefined;

/** The best of each query from `first` up to `end` against each chunk. Huge pairs are left for the wavefront. */
export function scoreChunks(setting: Setting, pack: Pack, first: number, end: number): Int32Array {
  const [{ scoring, batch }, { serial }] = [setting, pack];
  if (serial === undefined || held?.serial !== serial || held.setting !== setting)
    held = { setting, serial, scorer: new LaneScorer(scoring, pack, widthsFor(setting)) };
  const strandsOf = (query: number): Uint8Array[] =>
    Array.from({ length: scoring.strands }, (_, strand) => lettersOf(batch, query, strand));
  const bests = held.scorer.score(Array.from({ length: end - first }, (_, i) => strandsOf(first + i)));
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
