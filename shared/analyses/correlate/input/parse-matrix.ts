import { KIB } from "../../../base/units.ts";
import { LF, LineFault, skipNotes } from "../../../formats/tables/rows.ts";
import { moved } from "../../../threads/thread-messages.ts";
import type { Grid } from "../layout/grid.ts";
import { withKernel } from "../tiles/kernel-exports.ts";
import {
  cellsOf,
  type Fault,
  faultOf,
  memoryOf,
  nameIn,
  parseValue,
  storeRoles,
  storeText,
  type Text,
} from "./lines.ts";

export interface MatrixRows {
  names: string[];
  /** Row by row. */
  values: Float64Array;
}

/** Little enough that the engine soon swaps in the optimised kernel. */
const BYTES_AT_ONCE = 64 * KIB;

function parseOddRow(line: Uint8Array, grid: Grid, values: Float64Array): string | undefined {
  const cells = cellsOf(line, grid);
  if (cells === undefined) return undefined;
  const name = nameIn(cells, grid);
  if (name === "") throw new LineFault("the row has no name. Name it, or remove it.");
  grid.values.forEach((cell, column) => {
    values[column] = parseValue(cells[cell], grid.decimal, column);
  });
  return name;
}

/** Runs of spaces would pass for empty cells. */
function suitsKernel({ delimiter, decimal }: Grid, text: Buffer): boolean {
  const isPadded = delimiter === " " && ["  ", " \n", " \r"].some((padding) => text.includes(padding));
  return delimiter !== decimal && !isPadded;
}

export function parseMatrix({ bytes, grid }: Text): MatrixRows | Fault {
  return withKernel((kernel) => {
    const { parseRows, resumeAt, namesEnd } = kernel.exports;
    const [delimiter, decimal] = [grid.delimiter.charCodeAt(0), grid.decimal.charCodeAt(0)];
    const columns = grid.values.length;
    const start = storeText(kernel, bytes);
    const end = start + bytes.length;
    const roles = storeRoles(kernel, grid);
    const plainNames = kernel.allocate(bytes.length + 1);
    // A row has a byte for each of its values at the least.
    const values = kernel.allocate((bytes.length + 1 + columns) * 8);
    const memory = memoryOf(kernel);
    const isPlain = suitsKernel(grid, memory.subarray(start, end + 1));
    const names: string[] = [];
    const nextRow = (): number => values + names.length * columns * 8;

    for (let line = start; line < end; ) {
      if (isPlain) {
        const until = Math.min(end, line + BYTES_AT_ONCE);
        const rows = parseRows(line, until, delimiter, decimal, roles, grid.width, columns, nextRow(), plainNames);
        names.push(...memory.toString("latin1", plainNames, namesEnd.value).split("\n", rows));
        line = resumeAt.value;
        if (line >= until) continue;
      }
      const next = skipNotes(memory, line, end);
      if (next > line) {
        line = next;
        continue;
      }
      const lineEnd = memory.indexOf(LF, line);
      try {
        const name = parseOddRow(memory.subarray(line, lineEnd), grid, kernel.view(Float64Array, nextRow(), columns));
        if (name !== undefined) names.push(name);
      } catch (error) {
        return faultOf(error, 0, memory.subarray(line, lineEnd));
      }
      line = lineEnd + 1;
    }
    const rows = { names, values: kernel.view(Float64Array, values, names.length * columns).slice() };
    return moved(rows, rows.values);
  });
}
