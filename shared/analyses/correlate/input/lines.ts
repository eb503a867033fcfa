// What the parsers of matrices and of records share. The kernel reads plain lines, and hands back any other.
import { plural } from "../../../base/units.ts";
import { type DecimalMark, isInfinite, isMissing, parseNumber } from "../../../formats/tables/cells.ts";
import { LF, LineFault, readRow } from "../../../formats/tables/rows.ts";
import { decodeText, excerpt } from "../../../formats/text.ts";
import type { Grid } from "../layout/grid.ts";
import type { CorrelateKernel } from "../tiles/kernel-exports.ts";

export interface Text {
  bytes: Uint8Array;
  grid: Grid;
}

/** A line that cannot be read, in one of the texts. */
export interface Fault {
  fault: string;
  text: number;
  line: Uint8Array;
  /** Among a matrix's columns of values. */
  column?: number;
}

/** As in ../kernel/cells.ts. */
const ROLES = { value: 1, name: 2, patient: 3, reference: 4 };

/** Copies text into the kernel, with a line end after it. */
export function storeText(kernel: CorrelateKernel, bytes: Uint8Array): number {
  const start = kernel.store(bytes);
  kernel.view(Uint8Array, start + bytes.length, 1)[0] = LF;
  return start;
}

/** Tells the kernel what each cell of a line holds. */
export function storeRoles(kernel: CorrelateKernel, grid: Grid): number {
  const start = kernel.allocate(grid.width);
  const roles = kernel.view(Uint8Array, start, grid.width).fill(0);
  for (const cell of grid.values) roles[cell] = ROLES.value;
  for (const role of ["name", "patient", "reference"] as const)
    if (grid[role] !== undefined) roles[grid[role]] = ROLES[role];
  return start;
}

export function memoryOf(kernel: CorrelateKernel): Buffer {
  return Buffer.from(kernel.view(Uint8Array, 0, 0).buffer);
}

/** Undefined for a line with nothing in its cells. Cells after the last that is used may be left off. */
export function cellsOf(
  bytes: Uint8Array,
  { delimiter, width, name, patient = 0, reference = 0, values }: Grid,
): string[] | undefined {
  const line = decodeText(bytes);
  const { cells } = readRow(line, delimiter);
  const last = cells.findLastIndex(Boolean);
  if (last < 0) return undefined;
  if (last < width && cells.length > Math.max(name, patient, reference, values[values.length - 1])) return cells;
  const counts = `${plural(cells.length, "cell")}, not ${width}`;
  throw new LineFault(`${excerpt(line.trim(), 30)} has ${counts}. Mend the line, or copy the file again.`);
}

export function nameIn(cells: string[], { name, standIn = name }: Grid): string {
  return /^(NA)?$/.test(cells[name]) && !isMissing(cells[standIn]) ? cells[standIn] : cells[name];
}

/** A finite number, or NaN for a missing value. */
export function parseValue(cell: string, decimal: DecimalMark, column?: number): number {
  const value = parseNumber(cell, decimal);
  if (Number.isFinite(value) || isMissing(cell)) return value;
  const isMixed = !Number.isNaN(parseNumber(cell, decimal === "." ? "," : "."));
  const cause =
    !Number.isNaN(value) || isInfinite(cell)
      ? "is infinite. Write NA, or add a constant before taking logarithms."
      : `is not a number. ${isMixed ? `Other lines have "${decimal}" as the decimal mark.` : "Write NA for a missing value."}`;
  throw Object.assign(new LineFault(`${excerpt(cell)} ${cause}`), { column });
}

export function faultOf(error: unknown, text: number, line: Uint8Array): Fault {
  if (!(error instanceof LineFault)) throw error;
  return { fault: error.message, text, line: new Uint8Array(line), column: (error as { column?: number }).column };
}
