// Tells from a file's first lines whether it holds records or a matrix, and how it is written.
import { InputError } from "../../errors.ts";
import { type DecimalMark, detectDecimalMark, parseNumber } from "../../formats/cells.ts";
import { columnKey, detectDelimiter } from "../../formats/table.ts";
import { decodeText, excerpt, isLegacyText } from "../../formats/text.ts";
import { fileName } from "../../storage/uri.ts";
import { formatSome, MIB } from "../../units.ts";
import { isComment, isMissing, LineFault, splitLine } from "./cells.ts";

/** All that a thread needs to parse a line. */
export interface Grid {
  kind: "records" | "matrix";
  delimiter: string;
  decimal: DecimalMark;
  /** The cells of a line. */
  width: number;
  /** Records: the cells of gene, reference, patient and value. A matrix: that of the name, then those of values. */
  used: Uint32Array;
}

export interface Layout {
  grid: Grid;
  /** The names of a matrix's columns of values. */
  columns: string[];
  /** The bytes before the first line of data. */
  dataStart: number;
}

interface Row {
  cells: string[];
  start: number;
}

type Warn = (message: string) => void;

const HEAD_LINES = 64;
const WIDE_HEAD = { lines: 8, bytes: 4 * MIB };
const RECORD_FIELDS = ["gene", "reference", "patient", "value"];
const PLAIN_RECORD = /^\w[^,;\t\n]*,r[1-4],[^,\n]+,[-\d.]+\r?\n/;
const PLAIN_RECORDS: Layout = {
  grid: { kind: "records", delimiter: ",", decimal: ".", width: 4, used: Uint32Array.of(0, 1, 2, 3) },
  columns: [],
  dataStart: 0,
};
const CORNER = /^$|^x$|id$|gene|name|probe|symbol|sample|patient|feature|transcript|protein|ref/;
/** featureCounts puts these before its counts, and some are numbers. */
const FEATURE_COUNTS = "Chr,Start,End,Strand,Length";

/** Where the lines that decide a layout end, or -1 if there are not yet enough. */
export function headEnd(bytes: Buffer): number {
  let lines = 0;
  for (let start = 0, end = bytes.indexOf(10); end >= 0; start = end + 1, end = bytes.indexOf(10, start)) {
    if (end > start + 1 && bytes[start] !== 33 && bytes[start] !== 35) lines++;
    if (lines === HEAD_LINES || (lines >= WIDE_HEAD.lines && end >= WIDE_HEAD.bytes)) return end + 1;
  }
  return -1;
}

function isNumber(cell = ""): boolean {
  return !Number.isNaN(parseNumber(cell, ".")) || !Number.isNaN(parseNumber(cell, ","));
}

function filledCells({ cells }: Row): number {
  return cells.reduce((count, cell) => count + Number(cell !== ""), 0);
}

function rowsOf(uri: string, head: Buffer): { rows: Row[]; delimiter: string } {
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

function decimalMarkOf(uri: string, rows: Row[], columns: number[], delimiter: string, warn: Warn): DecimalMark {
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

/** The first column with names: empty columns and the row numbers that R and pandas add are passed over. */
function nameColumn(data: Row[]): number {
  const first = data.reduce((least, { cells }) => Math.min(least, cells.findIndex(Boolean)), data[0].cells.length);
  const from = Number(data[0].cells[first]);
  const numbered = from <= 1 && data.every(({ cells }, i) => cells[first] === String(from + i));
  const next = data[0].cells[first + 1] ?? "";
  return numbered && !isNumber(next) && !isMissing(next) && !/^r\d$/i.test(next) ? first + 1 : first;
}

/** The cells of a record's four fields, and whether the first row names them. */
function recordFields(rows: Row[]): { used: number[]; header: boolean } | undefined {
  const named = RECORD_FIELDS.map((field) => rows[0].cells.map(columnKey).indexOf(field));
  if (!named.includes(-1) && rows[1]?.cells.length !== rows[0].cells.length + 1) return { used: named, header: true };
  const data = rows.slice(Math.min(1, rows.length - 1));
  const gene = nameColumn(data);
  const isRecord = ({ cells }: Row): boolean => /^r\d$/i.test(cells[gene + 1] ?? "") && !cells[gene + 4];
  if (!isRecord(data[0]) || isNumber(data[1]?.cells[gene + 1])) return undefined;
  return { used: [gene, gene + 1, gene + 2, gene + 3], header: !/^r\d/i.test(rows[0].cells[gene + 1] ?? "") };
}

/** Samples may be named by number, so only a row with a name that is no label, and unlikely names, is taken as data. */
function looksLikeData(uri: string, { cells }: Row, warn: Warn): boolean {
  const [name, ...rest] = cells;
  const isLabel = CORNER.test(columnKey(name)) && !/\d/.test(name);
  if (isLabel || !rest.some(isNumber) || !rest.every((cell) => isNumber(cell) || isMissing(cell))) return false;
  if (rest.length === 1 || new Set(rest).size < rest.length || rest.some((cell) => !/^\d*$/.test(cell))) return true;
  warn(`${uri}: the line that begins with ${excerpt(name)} was taken as the header. If it is a gene, add a header.`);
  return false;
}

/** The header's cells, one for each cell of the data, and the rows of data. */
function splitHeader(uri: string, rows: Row[], comment: Row | undefined, warn: Warn): { names: string[]; data: Row[] } {
  const [{ cells }, ...data] = rows;
  // R's write.table leaves out the cell above the names.
  const lacksCorner = data[0]?.cells.length === cells.length + 1 && data.some((row) => row.cells.at(-1) !== "");
  if (lacksCorner) return { names: ["", ...cells], data };
  if (!looksLikeData(uri, rows[0], warn)) return { names: cells, data };
  if (comment?.cells.length === cells.length && filledCells(comment) > 1) return { names: comment.cells, data: rows };
  if (cells.length > 2) warn(`${uri} has no header, so its columns were named by number.`);
  const stem = cells.length > 2 ? fileName(uri) : uri.split(/[/\\]/).slice(-2).join("/");
  return { names: cells.map((_, column) => `${stem}:${column}`), data: rows };
}

function valueColumns(uri: string, names: string[], data: Row[], first: number, warn: Warn): number[] {
  const texts: string[] = [];
  const columns = [...names.keys()].slice(first).filter((column) => {
    if (data.some(({ cells }) => isNumber(cells[column]))) return true;
    const hasText = data.some(({ cells }) => !isMissing(cells[column] ?? "") && !/^[+-]?inf/i.test(cells[column]));
    if (hasText) texts.push(excerpt(names[column]));
    return !hasText && names[column] !== "";
  });
  if (texts.length > 0 && columns.length > 0) warn(`${uri}: columns of text were left out: ${formatSome(texts)}.`);
  return columns;
}

/** GCT states its version and its shape, and version 1.3 also how many columns and rows describe the others. */
function gctAnnotations([version, shape]: Row[]): { columns: number; rows: number } | undefined {
  if (!/^#1\.[23]$/.test(version.cells[0]) || shape === undefined) return undefined;
  const [, , columns, rows] = shape.cells.map((cell) => Math.max(0, Math.trunc(Number(cell)) || 0));
  return version.cells[0] === "#1.2" ? { columns: 1, rows: 0 } : { columns: columns ?? 0, rows: rows ?? 0 };
}

/** `text` is the start of a file, without a byte-order mark. A file with nothing in it has no layout. */
export function readLayout(uri: string, text: Buffer, warn: Warn): Layout | undefined {
  // Records come in tens of thousands of files, nearly all written the same way.
  if (PLAIN_RECORD.test(text.toString("latin1", 0, 256)) && !text.includes(34)) return PLAIN_RECORDS;
  const end = headEnd(text);
  const head = end < 0 ? text : text.subarray(0, end);
  if (head.includes(0)) throw new InputError(`${uri} is not text. Save the table as CSV, TSV or xlsx.`);
  if (isLegacyText(head))
    warn(`${uri} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.`);
  const { rows: all, delimiter } = rowsOf(uri, head);
  if (all.length === 0) return undefined;
  const unreadable = (): InputError =>
    new InputError(
      `${uri} is neither a matrix of numbers nor records such as G1234,r2,P1200,0.75. It begins with ${excerpt(all[0].cells.join(delimiter))}.`,
    );

  const gct = gctAnnotations(all);
  const plain = all.slice(gct ? 2 : 0).filter(({ cells }) => !isComment(cells[0]));
  // A title has one cell. So has the header of a single sample, if its corner is empty.
  const start = plain.findIndex((row) => filledCells(row) > 1 || (row.cells.length === 2 && row.cells[0] === ""));
  if (start < 0) throw unreadable();
  const rows = plain.slice(start);

  const fields = gct ? undefined : recordFields(rows);
  if (fields) {
    const data = rows.slice(Number(fields.header));
    if (data.length === 0) return undefined;
    const decimal = decimalMarkOf(uri, data, [fields.used[3]], delimiter, warn);
    const width = Math.max(...fields.used.map((cell) => cell + 1), fields.header ? rows[0].cells.length : 0);
    const grid: Grid = { kind: "records", delimiter, decimal, width, used: Uint32Array.from(fields.used) };
    return { grid, columns: [], dataStart: data[0].start };
  }

  const { names, data: below } = splitHeader(uri, rows, all[all.indexOf(rows[0]) - 1], warn);
  const data = below.slice(gct?.rows);
  if (data.length === 0) throw unreadable();
  const name = gct ? 0 : nameColumn(data);
  const described = gct?.columns ?? (names.slice(1, 6).join() === FEATURE_COUNTS ? 5 : 0);
  const values = valueColumns(uri, names, data, name + 1 + described, warn);
  if (values.length === 0) throw unreadable();
  const decimal = decimalMarkOf(uri, data, values, delimiter, warn);
  return {
    grid: { kind: "matrix", delimiter, decimal, width: names.length, used: Uint32Array.from([name, ...values]) },
    columns: values.map((column) => names[column] || `${fileName(uri)}:${column}`),
    dataStart: data[0].start,
  };
}
