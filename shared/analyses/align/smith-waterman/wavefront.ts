// One pair's matrix as a grid of tiles. A tile can start once those above it and to its left are done,
// so the work moves through the grid along anti-diagonals, on as many threads as there are.
import { higherPeak, noPeak, type Peak, shifted } from "./peak.ts";
import { type Filled, type Path, ROW_MULTIPLE, type Sought, type Tile, type Track } from "./tile.ts";

/** Where tiles are worked on: the calling thread, or the pool. */
export interface TileWorker {
  /** The most cells that `trace` should be given. */
  traceCells: number;
  /** True if tiles given together run together. */
  parallel: boolean;
  fill(tile: Tile, sought: Sought): Filled | Promise<Filled>;
  trace(tile: Tile, track: Track): Path | Promise<Path>;
}

export interface Grid {
  height: number;
  width: number;
}

/** A pair with this many cells keeps a thread busy long enough to be worth sharing out. */
const HUGE_CELLS = 2 ** 30;
const HUGE_ROWS = 4096;
/** Tiles of at most about 20 ms, and enough of them that the grid's corners, where threads idle, are small. */
const LARGEST_TILE: Grid = { height: 8192, width: 32_768 };
const SMALLEST_SIDE = 2048;
const TILES_PER_SIDE = 24;

export function isHugePair(rows: number, columns: number): boolean {
  return rows >= HUGE_ROWS && rows * columns >= HUGE_CELLS;
}

/** The side of a tile, if `length` is cut into about `count`. */
export function tileSide(length: number, count: number, least: number): number {
  return Math.ceil(Math.max(least, length / count) / ROW_MULTIPLE) * ROW_MULTIPLE;
}

/** A view would take all that it is a view of to the other thread. */
export function copyOf(letters: Uint8Array, start = 0, end = letters.length): Uint8Array {
  return new Uint8Array(letters.subarray(start, end));
}

function borderPart(border: Int32Array | undefined, start: number, length: number): Int32Array {
  return border?.slice(2 * start, 2 * (start + length)) ?? new Int32Array(2 * length);
}

/** Fills `whole` tile by tile. Only the borders at the front are kept, unless `onTile` keeps more. */
export async function fillGrid(
  worker: TileWorker,
  whole: Tile,
  { height, width }: Grid,
  { least, most }: Sought,
  onTile?: (tile: Tile, gridRow: number, gridColumn: number) => void,
): Promise<Peak> {
  const tops: (Int32Array | undefined)[] = [];
  /** For each column of tiles, the last one begun. */
  const above: Promise<void>[] = [];
  let peak = noPeak();

  for (let row = 0; row < whole.query.length; row += height) {
    const query = copyOf(whole.query, row, row + height);
    let left: Int32Array | undefined;
    let corner = row === 0 ? whole.corner : (whole.left?.[2 * (row - 1)] ?? 0);
    const fill = async (index: number): Promise<void> => {
      const column = index * width;
      const reference = copyOf(whole.reference, column, column + width);
      const top = tops[index] ?? borderPart(whole.top, column, reference.length);
      const tile = { query, reference, corner, top, left: left ?? borderPart(whole.left, row, query.length) };
      onTile?.(tile, row / height, index);
      const filled = await worker.fill(tile, { least: Math.max(least, peak.score), most });
      corner = top[top.length - 2];
      [tops[index], left] = [filled.bottom, filled.right];
      peak = higherPeak(peak, shifted(filled.peak, row, column), most);
    };
    for (let index = 0; index * width < whole.reference.length; index++) {
      above[index] = Promise.all([above[index], above[index - 1]]).then(() => fill(index));
    }
  }
  await above.at(-1);
  return peak;
}

export async function findPeak(worker: TileWorker, whole: Tile, sought: Sought): Promise<Peak> {
  if (!worker.parallel) return (await worker.fill(whole, sought)).peak;
  const grid = {
    height: Math.min(LARGEST_TILE.height, tileSide(whole.query.length, TILES_PER_SIDE, SMALLEST_SIDE)),
    width: Math.min(LARGEST_TILE.width, tileSide(whole.reference.length, TILES_PER_SIDE, SMALLEST_SIDE)),
  };
  return fillGrid(worker, whole, grid, sought);
}
