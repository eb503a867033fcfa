// A rectangle of one pair's matrix, filled or traced on the calling thread.

import type { Scoring } from "../substitution/scoring.ts";
import { type AlignKernel, withKernel } from "./kernel-exports.ts";
import { type Cell, higherPeak, noPeak, type Peak } from "./peak.ts";

export interface Tile {
  query: Uint8Array;
  reference: Uint8Array;
  /** The score above and left of the first cell. */
  corner: number;
  /** For each cell next to the tile, its score and that of a gap from it into the tile. Zeros, if left out. */
  top?: Int32Array;
  left?: Int32Array;
}

/** Which cells to list: the first `most` of those with the best score, if that is `least` or more. */
export interface Sought {
  least: number;
  most: number;
}

export interface Filled {
  peak: Peak;
  /** The borders of the tiles below and to the right, for a tile that was given its own. */
  bottom?: Int32Array;
  right?: Int32Array;
}

/** A tile with others below it must have a multiple of this many rows. */
export const ROW_MULTIPLE = 32;

// Mirrored in ../kernel/stripes.ts. A block's state and DNA profile fit in the first-level cache.
const BLOCK_ROWS = 2048;
const BLOCK_COLUMNS = 4096;
const BORDER_BYTES = 8;

function storeBorder(kernel: AlignKernel, cells: number, border?: Int32Array): number {
  if (border) return kernel.store(border);
  const address = kernel.allocate(cells * BORDER_BYTES);
  kernel.view(Uint8Array, address, cells * BORDER_BYTES).fill(0);
  return address;
}

function storeTile(kernel: AlignKernel, tile: Tile): Record<"query" | "reference" | "top" | "left", number> {
  return {
    query: kernel.store(tile.query),
    reference: kernel.store(tile.reference),
    top: storeBorder(kernel, tile.reference.length, tile.top),
    left: storeBorder(kernel, tile.query.length, tile.left),
  };
}

export function fillTile(scoring: Scoring, tile: Tile, { least, most }: Sought): Filled {
  return withKernel(scoring, (kernel) => {
    const [rows, columns] = [tile.query.length, tile.reference.length];
    const at = storeTile(kernel, tile);
    const listAt = kernel.allocate(most * 8);
    const list = kernel.view(Int32Array, listAt, 2 * most);
    const top = kernel.view(Int32Array, at.top, 2 * columns);
    const left = kernel.view(Int32Array, at.left, 2 * rows);
    let peak = noPeak();
    let nextRowCorner = tile.corner;
    for (let row = 0; row < rows; row += BLOCK_ROWS) {
      const height = Math.min(BLOCK_ROWS, rows - row);
      let corner = nextRowCorner;
      nextRowCorner = left[2 * (row + height - 1)];
      kernel.exports.startRows(at.query + row, height, listAt, most);
      for (let column = 0; column < columns; column += BLOCK_COLUMNS) {
        const width = Math.min(BLOCK_COLUMNS, columns - column);
        const nextCorner = top[2 * (column + width - 1)];
        const [topAt, leftAt] = [at.top + column * BORDER_BYTES, at.left + row * BORDER_BYTES];
        const wanted = Math.max(least, peak.score);
        const score = kernel.exports.fillBlock(at.reference + column, width, corner, topAt, leftAt, wanted);
        corner = nextCorner;
        if (score === 0) continue;
        const cells: Cell[] = [];
        for (let i = 0; i < kernel.exports.cellCount.value; i++) {
          cells.push({ column: column + list[2 * i], strand: 0, row: row + list[2 * i + 1] });
        }
        peak = higherPeak(peak, { score, cells }, most);
      }
    }
    return tile.top ? { peak, bottom: top.slice(), right: left.slice() } : { peak };
  });
}

/** Which of a cell's scores a path is following: h, or the gap that leaves the cell downward or across. */
export type Track = "h" | "down" | "across";

/** A path from a tile's last cell back to its edge. */
export interface Path {
  /** A CIGAR letter for each step. */
  steps: string;
  /** The rows and columns that are left. One of the two is 0. */
  rows: number;
  columns: number;
  track: Track;
}

// Mirrored in ../kernel/trace.ts.
const WALK_BYTES_PER_ROW = 12;
const FROM_ABOVE = 1;
const FROM_LEFT = 2;
const EXTENDS_DOWN = 4;
const EXTENDS_ACROSS = 8;

/** Takes a byte for each cell, so it is for small tiles. */
export function walkTile(scoring: Scoring, tile: Tile, from: Track): Path {
  return withKernel(scoring, (kernel) => {
    const [height, width] = [tile.query.length, tile.reference.length];
    let [rows, columns, track] = [height, width, from];
    const at = storeTile(kernel, tile);
    const movesAt = kernel.allocate(rows * width);
    const state = kernel.allocate(WALK_BYTES_PER_ROW * (height + 3));
    kernel.exports.markMoves(at.query, height, at.reference, width, tile.corner, at.top, at.left, state, movesAt);
    const moves = kernel.view(Uint8Array, movesAt, rows * width);
    const steps = Buffer.allocUnsafe(rows + width);
    let count = 0;
    while (rows > 0 && columns > 0) {
      const move = moves[(columns - 1) * height + rows - 1];
      if (move & (track === "h" ? FROM_ABOVE : track === "down" ? EXTENDS_DOWN : 0)) track = "down";
      else track = move & (track === "across" ? EXTENDS_ACROSS | FROM_LEFT : FROM_LEFT) ? "across" : "h";
      steps[count++] = (track === "h" ? "M" : track === "down" ? "I" : "D").charCodeAt(0);
      if (track !== "across") rows--;
      if (track !== "down") columns--;
    }
    return { steps: steps.toString("latin1", 0, count), rows, columns, track };
  });
}
