// Single cells: numbers as spreadsheets write them, and names that spreadsheets must not run.

/**
 * A name as it is written to a tab-separated result. A spreadsheet runs a cell that begins with = + - or @,
 * even inside quotation marks, and shows one that begins with an apostrophe as text.
 */
export function tsvCell(name: string): string {
  if (!/^[=+\-@"]|[\t\r\n]/.test(name)) return name;
  return name.replace(/[\t\r\n]+/g, " ").replace(/^(?=\s*[=+\-@"])/, "'");
}

export function csvCell(name: string): string {
  const safe = tsvCell(name);
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  ".": /^[+-]?\d{1,3}([,\s'’]\d{3})+(\.\d*)?$/,
  ",": /^[+-]?\d{1,3}([.\s'’]\d{3})+(,\d*)?$/,
};

export type DecimalMark = "." | ",";

/** A cell as a number, or NaN. Thousands may be grouped with the other mark, a space or an apostrophe. */
export function parseNumber(cell: string, decimal: DecimalMark = "."): number {
  if (decimal === "." && PLAIN_NUMBER.test(cell)) return Number(cell);
  const signed = cell.replace("\u2212", "-");
  const bare = GROUPED[decimal].test(signed) ? signed.replace(decimal === "." ? /[,\s'’]/g : /[.\s'’]/g, "") : signed;
  if (decimal === "," && bare.includes(".")) return Number.NaN;
  const plain = decimal === "," ? bare.replace(",", ".") : bare;
  return PLAIN_NUMBER.test(plain) ? Number(plain) : Number.NaN;
}

/** The mark that the first telling cell shows. Cells such as 1,234 and 1.234 could be either, and tell nothing. */
export function detectDecimalMark(cells: Iterable<string>): DecimalMark | undefined {
  for (const cell of cells) {
    if (!/[.,]/.test(cell)) continue;
    const [point, comma] = [parseNumber(cell, "."), parseNumber(cell, ",")];
    if (Number.isNaN(point) !== Number.isNaN(comma)) return Number.isNaN(comma) ? "." : ",";
  }
  return undefined;
}

/** With either decimal mark. */
export function isNumber(cell = ""): boolean {
  return !Number.isNaN(parseNumber(cell, ".")) || !Number.isNaN(parseNumber(cell, ","));
}

export function isMissing(cell = ""): boolean {
  return /^(|na|n\/a|#n\/a|<na>|nan|null|none|[.?-])$/i.test(cell);
}

export function isInfinite(cell = ""): boolean {
  return /^[+-]?inf(inity)?$/i.test(cell);
}

export function isText(cell = ""): boolean {
  return !isNumber(cell) && !isMissing(cell) && !isInfinite(cell);
}
