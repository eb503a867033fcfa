// From the cell at which an alignment ends to the alignment, in memory that follows the sequences' lengths.

import type { Cell } from "../smith-waterman/peak.ts";
import { fillTile, type Path, type Tile, type Track, walkTile } from "../smith-waterman/tile.ts";
import { copyOf, fillGrid, findPeak, type TileWorker, tileSide } from "../smith-waterman/wavefront.ts";
import { longestSpan, pairScore, type Scoring } from "../substitution/scoring.ts";

/** An alignment, and the cell of its last pair. */
export interface Alignment extends Cell {
  cigar: string;
  /** How many letters of the query it covers. */
  rows: number;
  /** The letters of the reference that it covers. */
  letters: string;
}

const GRID_SIDE = 16;
const SMALLEST_SIDE = 128;
const WALKED_CELLS = 2 ** 17;
/** What tracing holds for each letter of a query that aligns whole: a grid of borders, in both directions. */
export const TRACE_BYTES_PER_LETTER = 2 * GRID_SIDE * 8;

const NOTHING = { least: 2 ** 31 - 1, most: 0 };

export function onThisThread(scoring: Scoring): TileWorker {
  return {
    traceCells: WALKED_CELLS,
    parallel: false,
    fill: (tile, sought) => fillTile(scoring, tile, sought),
    trace: (tile, track) => walkTile(scoring, tile, track),
  };
}

function cropped(tile: Tile, rows: number, columns: number): Tile {
  return {
    query: copyOf(tile.query, 0, rows),
    reference: copyOf(tile.reference, 0, columns),
    corner: tile.corner,
    top: tile.top?.slice(0, 2 * columns),
    left: tile.left?.slice(0, 2 * rows),
  };
}

/** Keeps the borders of a fixed number of tiles, and fills again only those that the path crosses (FastLSA). */
export async function tracePath(worker: TileWorker, whole: Tile, from: Track): Promise<Path> {
  const path: Path = { steps: "", rows: whole.query.length, columns: whole.reference.length, track: from };
  if (path.rows * path.columns <= worker.traceCells) return worker.trace(whole, from);
  const height = tileSide(path.rows, GRID_SIDE, SMALLEST_SIDE);
  const width = tileSide(path.columns, GRID_SIDE, SMALLEST_SIDE);
  const tiles: Tile[] = [];
  await fillGrid(worker, whole, { height, width }, NOTHING, (tile, gridRow, gridColumn) => {
    tiles[gridRow * GRID_SIDE + gridColumn] = tile;
  });
  while (path.rows > 0 && path.columns > 0) {
    const [gridRow, gridColumn] = [Math.floor((path.rows - 1) / height), Math.floor((path.columns - 1) / width)];
    const [row, column] = [gridRow * height, gridColumn * width];
    const tile = cropped(tiles[gridRow * GRID_SIDE + gridColumn], path.rows - row, path.columns - column);
    const { steps, rows, columns, track } = await tracePath(worker, tile, path.track);
    Object.assign(path, { steps: path.steps + steps, rows: row + rows, columns: column + columns, track });
  }
  return path;
}

/** The length of the gapless alignment that ends at the end of both and has this score, or 0 if there is none. */
function gaplessLength(scoring: Scoring, query: Uint8Array, reference: Uint8Array, score: number): number {
  const most = Math.min(query.length, reference.length);
  for (let length = 1, sum = 0; length <= most && sum >= 0; length++) {
    sum += pairScore(scoring, query[query.length - length], reference[reference.length - length]);
    if (sum === score) return length;
  }
  return 0;
}

function lastReversed(letters: Uint8Array, count: number): Uint8Array {
  return copyOf(letters, Math.max(0, letters.length - count)).reverse();
}

/**
 * Fills the matrix backward from the end of both, in ever larger windows. The corner has a score of 1, so only
 * a path from there can pass the top score. Walking back to the corner then gives the steps in forward order,
 * with each gap as far left as it can lie.
 */
async function gappedSteps(
  worker: TileWorker,
  scoring: Scoring,
  query: Uint8Array,
  reference: Uint8Array,
  score: number,
): Promise<string> {
  for (let side = 32 + 2 * Math.ceil(score / Math.max(...scoring.gains)); ; side *= 4) {
    const rows = lastReversed(query, side);
    const columns = lastReversed(reference, Math.min(side, longestSpan(scoring, rows, score)));
    const window = { query: rows, reference: columns, corner: 1 };
    const [start] = (await findPeak(worker, window, { least: score + 1, most: 1 })).cells;
    if (start) return (await tracePath(worker, cropped(window, start.row + 1, start.column + 1), "h")).steps;
    if (side > query.length + reference.length) throw new Error(`No alignment ends here with the score ${score}.`);
  }
}

/** `query` is on the strand of `end`, which must be a cell with the best score of this query and reference. */
export async function traceAlignment(
  worker: TileWorker,
  scoring: Scoring,
  query: Uint8Array,
  reference: Uint8Array,
  score: number,
  end: Cell,
): Promise<Alignment> {
  const [rowsBefore, columnsBefore] = [query.subarray(0, end.row + 1), reference.subarray(0, end.column + 1)];
  const gapless = gaplessLength(scoring, rowsBefore, columnsBefore, score);
  const steps = gapless ? "M".repeat(gapless) : await gappedSteps(worker, scoring, rowsBefore, columnsBefore, score);
  let [cigar, rows, columns] = ["", 0, 0];
  for (const run of steps.match(/M+|I+|D+/g) ?? []) {
    cigar += run.length + run[0];
    if (run[0] !== "D") rows += run.length;
    if (run[0] !== "I") columns += run.length;
  }
  const letters = Buffer.from(columnsBefore.subarray(-columns)).toString("latin1");
  return { column: end.column, strand: end.strand, row: end.row, cigar, rows, letters };
}
