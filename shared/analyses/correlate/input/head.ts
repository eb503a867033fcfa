// The first lines of a file, as rows of cells.
import { InputError } from "../../../base/errors.ts";
import { MIB } from "../../../base/units.ts";
import { type DecimalMark, detectDecimalMark, parseNumber } from "../../../formats/tables/cells.ts";
import { detectDelimiter } from "../../../formats/tables/table.ts";
import { decodeText, excerpt } from "../../../formats/text.ts";
import { isComment, LineFault, splitLine } from "./cells.ts";

export interface Row {
  cells: string[];
  start: number;
}

export type Warn = (message: string) => void;

const HEAD_LINES = 64;
const WIDE_HEAD = { lines: 8, bytes: 4 * MIB };

/** Where the lines that decide a layout end, or -1 if there are not yet enough. */
export function headEnd(bytes: Buffer): number {
  let lines = 0;
  for (let start = 0, end = bytes.indexOf(10); end >= 0; start = end + 1, end = bytes.indexOf(10, start)) {
    if (end > start + 1 && bytes[start] !== 33 && bytes[start] !== 35) lines++;
    if (lines === HEAD_LINES || (lines >= WIDE_HEAD.lines && end >= WIDE_HEAD.bytes)) return end + 1;
  }
  return -1;
}

export function isNumber(cell = ""): boolean {
  return !Number.isNaN(parseNumber(cell, ".")) || !Number.isNaN(parseNumber(cell, ","));
}

export function filledCells({ cells }: Row): number {
  return cells.reduce((count, cell) => count + Number(cell !== ""), 0);
}

export function rowsOf(uri: string, head: Buffer): { rows: Row[]; delimiter: string } {
  const lines: { text: string; start: number }[] = [];
  for (let start = 0; start < head.length; ) {
    const end = head.indexOf(10, start) + 1 || head.length;
    lines.push({ text: decodeText(head.subarray(start, end)), start });
    start = end;
  }
  const sample = lines.filter(({ text }) => text.trim() !== "" && !isComment(text)).slice(0, 16);
  const delimiter = detectDelimiter(sample.map(({ text }) => text).join(""));
  const rows = lines.flatMap(({ text, start }, index) => {
    try {
      return /^"?sep=."?\s*$/.test(text) ? [] : { cells: splitLine(text, delimiter), start };
    } catch (error) {
      if (isComment(text)) return [];
      throw error instanceof LineFault ? new InputError(`${uri}, line ${index + 1}: ${error.message}`) : error;
    }
  });
  return { rows: rows.filter((row) => filledCells(row) > 0), delimiter };
}

function* cellsIn(rows: Row[], columns: number[]): Generator<string> {
  for (const { cells } of rows) for (const column of columns) yield cells[column] ?? "";
}

export function decimalMarkOf(uri: string, rows: Row[], columns: number[], delimiter: string, warn: Warn): DecimalMark {
  const shown = detectDecimalMark(cellsIn(rows, columns));
  if (shown) return shown;
  const grouped = [...cellsIn(rows, columns)].find((cell) => cell.includes(","));
  if (grouped === undefined) return ".";
  // No thousands begin with 0, and spreadsheets separate with semicolons where the comma is the decimal mark.
  if ([...cellsIn(rows, columns)].some((cell) => /^-?0,/.test(cell))) return ",";
  const mark = delimiter === ";" ? "," : ".";
  warn(`${uri}: ${excerpt(grouped)} was read as ${parseNumber(grouped, mark)}. If that is wrong, save it with points.`);
  return mark;
}
