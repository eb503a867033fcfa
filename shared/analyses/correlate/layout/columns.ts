// A table's columns as some of its rows show them: which hold text, and which names the rows.
import { InputError } from "../../../base/errors.ts";
import {
  type DecimalMark,
  detectDecimalMark,
  isMissing,
  isNumber,
  isText,
  parseNumber,
} from "../../../formats/tables/cells.ts";
import { columnKey } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import { isAnnotation, namesRows } from "./headings.ts";

/** Some rows of a table. */
export interface Excerpt {
  uri: string;
  delimiter: string;
  /** "column 2" and so on, where there is no header. */
  headings: string[];
  hasHeader: boolean;
  rows: string[][];
  /** Of the whole table. It may be an estimate. */
  rowCount: number;
}

/** Annotation stands within so many columns of an end. */
const EDGE_COLUMNS = 50;

export function cellsIn({ rows }: Excerpt, column: number): string[] {
  return rows.map((row) => row[column] ?? "");
}

export function headingsBut({ headings }: Excerpt, used: Set<number>): string[] {
  return headings.filter((heading, column) => heading !== "" && !used.has(column));
}

/** The column that a flag names by its heading, or by its number from 1. */
export function findNamed({ headings }: Excerpt, name: string): number | undefined {
  return [
    headings.indexOf(name),
    headings.findIndex((heading) => columnKey(heading) === (columnKey(name) || undefined)),
    /^\d+$/.test(name) && Number(name) <= headings.length ? Number(name) - 1 : -1,
  ].find((column) => column >= 0);
}

/** A sample with a few words among its numbers is not text: those must be reported, each in its line. */
export function holdsText(table: Excerpt, column: number): boolean {
  const { headings, rows } = table;
  // Deep inside a wide table, the first cell that is filled tells enough.
  const isDeep = Math.min(column, headings.length - column) > EDGE_COLUMNS;
  if (isDeep ? isNumber(rows.find((row) => row[column])?.[column]) : !rows.some((row) => isText(row[column])))
    return false;
  const cells = cellsIn(table, column);
  const [texts, numbers] = [cells.filter(isText), new Set(cells.filter(isNumber))];
  return texts.length > 0 && (numbers.size === 0 || new Set(texts).size > numbers.size);
}

export function countDistinct(cells: string[]): number {
  return new Set(cells.filter((cell) => !isMissing(cell))).size;
}

function holdsChromosomes(table: Excerpt, column: number): boolean {
  const cells = cellsIn(table, column);
  const heading = table.headings[column];
  if (countDistinct(cells) === cells.length) return false;
  if (isAnnotation(heading) && !namesRows(heading)) return true;
  return 2 * cells.filter((cell) => /^(chr[\dXYM]+T?(;|$)|\d\d?$)/i.test(cell)).length > cells.length;
}

/** As R and pandas number the rows that they save. */
function holdsRowNumbers(table: Excerpt, column: number): boolean {
  const numbers = cellsIn(table, column).map(Number);
  return numbers[0] <= 1 && numbers.every((number, i) => i === 0 || number > numbers[i - 1]);
}

/** The first column that tells the rows apart. Genes may be named by whole numbers, but only in the first column. */
export function findNameColumn(table: Excerpt, texts: number[]): number {
  const { uri, headings, rows } = table;
  const counts = texts.map((column) => countDistinct(cellsIn(table, column)));
  const text = texts.find((column, i) => {
    const least = (namesRows(headings[column]) ? 0.05 : 0.6) * Math.max(...counts);
    return counts[i] >= least && !holdsChromosomes(table, column);
  });
  const first = headings.findIndex((_, column) => rows.some((row) => row[column]));
  const cells = cellsIn(table, first);
  if (texts[0] === first) {
    if (text === undefined) throw lacksNames(uri, cells[0]);
    return text;
  }
  const isWhole = !cells.some((cell) => isNumber(cell) && /[.,]\d/.test(cell));
  if (text === undefined) {
    if (isWhole) return first;
    throw lacksNames(uri, cells[0]);
  }
  if (!isWhole || (text === first + 1 && holdsRowNumbers(table, first))) return text;
  if (namesRows(headings[first])) return first;
  const isId = (cell: string): boolean => !cell.includes(" ");
  const textNames =
    namesRows(headings[text]) || (cellsIn(table, text).every(isId) && 2 * counts[texts.indexOf(text)] > rows.length);
  return textNames ? text : first;
}

export function lacksNames(uri: string, value: string): InputError {
  return new InputError(
    `${uri} has values, such as ${excerpt(value)}, where the names of its rows should be. Add a first column of names or, if those are names, say --gene-column 1.`,
  );
}

/** The column whose cell names a row that has no name of its own, as an Entrez ID does for a blank symbol. */
export function findStandIn(table: Excerpt, used: Set<number>): number | undefined {
  const isId = (column: number): boolean => table.headings[column] !== "" && namesRows(table.headings[column]);
  return [...table.headings.keys()].find(
    (column) => !used.has(column) && isId(column) && 2 * countDistinct(cellsIn(table, column)) > table.rows.length,
  );
}

/** Whole numbers below 1,000 beside others with three decimals are how counts look with points between thousands. */
function markOfPoints({ uri, delimiter }: Excerpt, numbers: string[], warn: (message: string) => void): DecimalMark {
  const [dotted, small] = [/^[1-9]\d{0,2}\.\d{3}$/, /^\d{1,3}$/].map((form) =>
    numbers.filter((cell) => form.test(cell)),
  );
  const couldBeCounts =
    dotted.length + small.length === numbers.length && 4 * small.filter(Number).length > dotted.length;
  if (dotted.length === 0 || !couldBeCounts) return ".";
  // Counts that pass a thousand also come near it.
  const areCounts = delimiter !== "," && 10 * small.filter(({ length }) => length === 3).length > dotted.length;
  const reading = areCounts
    ? `${parseNumber(dotted[0], ",")}. If its point is a decimal mark, give every value its decimals`
    : "a decimal. If its point marks thousands, save it without";
  warn(`${uri}: ${excerpt(dotted[0])} was read as ${reading}.`);
  return areCounts ? "," : ".";
}

export function decimalMarkOf(table: Excerpt, columns: number[], warn: (message: string) => void): DecimalMark {
  function* cells(): Generator<string> {
    for (const row of table.rows) for (const column of columns) yield row[column] ?? "";
  }
  const shown = detectDecimalMark(cells());
  if (shown) return shown;
  const grouped = table.rows.flatMap((row) =>
    columns.filter((column) => row[column]?.includes(",")).map((column) => row[column]),
  );
  if (grouped.length === 0) return markOfPoints(table, [...cells()].filter(isNumber), warn);
  // No thousands begin with 0, and spreadsheets separate with semicolons where the comma is the decimal mark.
  if (grouped.some((cell) => /^-?0,/.test(cell))) return ",";
  const mark = table.delimiter === ";" ? "," : ".";
  const reading = `${excerpt(grouped[0])} was read as ${parseNumber(grouped[0], mark)}`;
  warn(`${table.uri}: ${reading}. If that is wrong, save it with points.`);
  return mark;
}
