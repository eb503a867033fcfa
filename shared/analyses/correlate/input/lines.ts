// What the parsers of matrices and of records share. The kernel reads plain lines, and hands back any other.

import { plural } from "../../../base/units.ts";
import { decodeText, excerpt } from "../../../formats/text.ts";
import type { CorrelateKernel } from "../tiles/kernel-exports.ts";
import { isComment, LineFault, splitLine } from "./cells.ts";
import type { Grid } from "./layout.ts";

export interface Text {
  bytes: Uint8Array;
  grid: Grid;
}

/** A line that cannot be read, at the byte `at` of one of the texts. */
export interface Fault {
  fault: string;
  text: number;
  at: number;
  column?: number;
}

export const LF = 10;

/** Copies text into the kernel, with a line end after it. */
export function storeText(kernel: CorrelateKernel, bytes: Uint8Array): number {
  const start = kernel.store(bytes);
  kernel.view(Uint8Array, start + bytes.length, 1)[0] = LF;
  return start;
}

export function memoryOf(kernel: CorrelateKernel): Buffer {
  return Buffer.from(kernel.view(Uint8Array, 0, 0).buffer);
}

/** The cells that the grid uses, or undefined for a line with no data. */
export function usedCells(bytes: Uint8Array, { delimiter, width, used }: Grid): string[] | undefined {
  const line = decodeText(bytes);
  if (isComment(line.trimStart())) return undefined;
  const cells = splitLine(line, delimiter);
  const last = cells.findLastIndex(Boolean);
  if (last < 0) return undefined;
  if (last >= width || cells.length <= Math.max(used[0], used[used.length - 1])) {
    const counts = `${plural(cells.length, "cell")}, not ${width}`;
    throw new LineFault(`${excerpt(line.trim(), 30)} has ${counts}. Mend the line, or copy the file again.`);
  }
  return Array.from(used, (cell) => cells[cell] ?? "");
}

export function faultOf(error: unknown, text: number, at: number): Fault {
  if (!(error instanceof LineFault)) throw error;
  return { fault: error.message, text, at, column: error.column };
}
