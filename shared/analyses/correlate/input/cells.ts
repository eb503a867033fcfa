// The cells of one line, for the lines that are not plain enough for the kernel.
import { type DecimalMark, parseNumber } from "../../../formats/tables/cells.ts";
import { excerpt } from "../../../formats/text.ts";

export const REFERENCES = ["r1", "r2", "r3", "r4"] as const;

const MISSING = /^(|na|n\/a|#n\/a|<na>|nan|null|none|[.?-])$/i;

/** What is wrong with a line. Whoever catches it knows where the line is. */
export class LineFault extends Error {
  /** The column of values in which it is, for a matrix. */
  column?: number;
}

/** Trimmed and unquoted. The delimiter " " stands for runs of spaces. */
export function splitLine(line: string, delimiter: string): string[] {
  const text = delimiter === " " ? line.trim() : line;
  if (!text.includes('"')) return text.split(delimiter === " " ? / +/ : delimiter).map((cell) => cell.trim());
  const cells: string[] = [];
  for (let at = 0; at <= text.length; ) {
    while (text[at] === " ") at++;
    let cell = "";
    for (let quotes = 0; text[at] === '"'; quotes++) {
      const close = text.indexOf('"', at + 1);
      if (close < 0) throw new LineFault("a quotation mark is not closed on its line. Mend or remove it.");
      cell += text.slice(quotes === 0 ? at + 1 : at, close);
      at = close + 1;
    }
    const next = text.indexOf(delimiter, at);
    const end = next < 0 ? text.length : next;
    cells.push((cell + text.slice(at, end)).trim());
    at = end + 1;
  }
  return cells;
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** Lines that begin with # are comments, and GEO's begin with !. */
export function isComment(line: string): boolean {
  return /^"?[#!]/.test(line);
}

/** A finite number, or NaN for a missing value. */
export function parseValue(cell: string, decimal: DecimalMark): number {
  const value = parseNumber(cell, decimal);
  if (Number.isFinite(value) || isMissing(cell)) return value;
  if (!Number.isNaN(value) || /^[+-]?inf(inity)?$/i.test(cell)) {
    throw new LineFault(`${excerpt(cell)} is infinite. Write NA, or add a constant before taking logarithms.`);
  }
  const mixed = !Number.isNaN(parseNumber(cell, decimal === "." ? "," : "."));
  const cure = mixed ? `The lines above it have "${decimal}" as the decimal mark.` : "Write NA for a missing value.";
  throw new LineFault(`${excerpt(cell)} is not a number. ${cure}`);
}
