import { KIB } from "../../../base/units.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { withKernel } from "../tiles/kernel-exports.ts";
import { LineFault, parseValue } from "./cells.ts";
import type { Grid } from "./layout.ts";
import { type Fault, faultOf, LF, memoryOf, storeText, type Text, usedCells } from "./lines.ts";

export interface MatrixRows {
  names: string[];
  /** Row by row. */
  values: Float64Array;
}

/** Little enough that the engine soon swaps in the optimised kernel. */
const BYTES_AT_ONCE = 64 * KIB;

function parseOddRow(line: Uint8Array, grid: Grid, values: Float64Array): string | undefined {
  const [name, ...cells] = usedCells(line, grid) ?? [];
  if (name === "") throw new LineFault("the row has no name. Name it, or remove it.");
  cells.forEach((cell, column) => {
    try {
      values[column] = parseValue(cell, grid.decimal);
    } catch (error) {
      throw Object.assign(error as LineFault, { column });
    }
  });
  return name;
}

/** Runs of spaces would pass for empty cells. */
function suitsKernel({ delimiter, decimal, used, width }: Grid, text: Buffer): boolean {
  const isPadded = delimiter === " " && ["  ", " \n", " \r"].some((padding) => text.includes(padding));
  return used[0] === 0 && used[1] + used.length - 1 === width && delimiter !== decimal && !isPadded;
}

export function parseMatrix({ bytes, grid }: Text): MatrixRows | Fault {
  return withKernel((kernel) => {
    const { parseRows, resumeAt, namesEnd } = kernel.exports;
    const [delimiter, decimal] = [grid.delimiter.charCodeAt(0), grid.decimal.charCodeAt(0)];
    const columns = grid.used.length - 1;
    const start = storeText(kernel, bytes);
    const end = start + bytes.length;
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
        const rows = parseRows(line, until, delimiter, decimal, grid.used[1], columns, nextRow(), plainNames);
        names.push(...memory.toString("latin1", plainNames, namesEnd.value).split("\n", rows));
        line = resumeAt.value;
        if (line >= until) continue;
      }
      const lineEnd = memory.indexOf(LF, line);
      try {
        const name = parseOddRow(memory.subarray(line, lineEnd), grid, kernel.view(Float64Array, nextRow(), columns));
        if (name !== undefined) names.push(name);
      } catch (error) {
        return faultOf(error, 0, line - start);
      }
      line = lineEnd + 1;
    }
    const rows = { names, values: kernel.view(Float64Array, values, names.length * columns).slice() };
    return moved(rows, rows.values);
  });
}
