// Finds where a table's header and values begin, after a preamble of any length, and samples its rows.
import { KIB, MIB } from "../../../base/units.ts";
import { isNumber, isText } from "../../../formats/tables/cells.ts";
import { blocksOf, type LargeTable, sampleText } from "../../../formats/tables/large-table.ts";
import { declaredDelimiter, detectDelimiter, LF, readRow, skipNotes } from "../../../formats/tables/rows.ts";
import { columnKey, tableText } from "../../../formats/tables/table.ts";
import { decodeText, excerpt } from "../../../formats/text.ts";

interface Line {
  bytes: Buffer;
  start: number;
  /** The comment or empty line just above it, if that is what is there. */
  above?: Buffer;
}

export interface Head {
  delimiter: string;
  /** One for each cell of a row. */
  header?: string[];
  /** Rows of text between the header and the values, which describe the columns. */
  skippedRows: number;
  /** The lines of data that have been read, and whether they are all that the table has. */
  lines: Line[];
  isAll: boolean;
  /** The file's first line that is no comment, and the comment above it. */
  opening: { text: string; above: string };
}

/** So many lines at the end of the head show the table's shape, or fewer if they are long. */
const SHAPE = { lines: 64, bytes: 256 * KIB, leastLines: 3 };
/** Of lines that are not marked as comments. */
const MOST_PREAMBLE = { lines: 100_000, bytes: 16 * MIB };
/** A file that cannot be probed is sampled this far. */
const MOST_STREAMED_BYTES = 32 * MIB;
const NUMBER_CELL = /[\t,;|] *"?-?[\d.]+(e[+-]?\d+)?"?\s*([\t,;|]|$)| [-\d.]+ +[-\d.]+\s*$/i;
const CORNER = /^$|^x$|^u?id$|...id$|gene|name|probe|symbol|sample|patient|feature|transcript|protein|ref/;

function linesIn(block: Buffer, offset = 0): Line[] {
  const lines: Line[] = [];
  for (let from = 0, at = skipNotes(block, 0); at < block.length; at = skipNotes(block, from)) {
    const above = at > from + 1 ? block.subarray(block.lastIndexOf(LF, at - 2) + 1, at) : undefined;
    from = block.indexOf(LF, at) + 1 || block.length;
    lines.push({ bytes: block.subarray(at, from), start: offset + at, above });
  }
  return lines;
}

/** A line with an open quotation mark is cut all the same. Whoever parses it will say where it is. */
function cellsOf({ bytes }: Pick<Line, "bytes">, delimiter: string): string[] {
  const text = decodeText(bytes);
  try {
    return readRow(text, delimiter).cells;
  } catch {
    return readRow(text.replaceAll('"', ""), delimiter).cells;
  }
}

function shapeLines(lines: Line[]): Line[] {
  const longest = Math.max(...lines.slice(-SHAPE.lines).map(({ bytes }) => bytes.length));
  return lines.slice(-Math.min(SHAPE.lines, Math.max(SHAPE.leastLines, Math.floor(SHAPE.bytes / longest))));
}

/** Reads on until the last lines hold numbers. */
async function readLines(table: LargeTable): Promise<{ lines: Line[]; isAll: boolean }> {
  let lines: Line[] = [];
  let [lastLine, size, isFull] = [Buffer.alloc(0), 0, false];
  for await (const { bytes, offset } of blocksOf(table)) {
    if (isFull) return { lines, isAll: false };
    const start = skipNotes(bytes, 0);
    const found = start < bytes.length ? linesIn(Buffer.from(bytes), offset) : [];
    if (start === 0 && lines.length === 0 && found.length > 0) found[0].above = lastLine;
    lastLine = Buffer.from(bytes.subarray(bytes.lastIndexOf(LF, -2) + 1));
    if (found.length === 0) continue;
    // Lines hold on to their block, so a few among gigabytes of blanks count for all of it.
    [lines, size] = [lines.concat(found), size + bytes.length];
    const last = shapeLines(lines);
    const numeric = last.filter((line) => NUMBER_CELL.test(line.bytes.toString("latin1", 0, 4 * KIB))).length;
    const isTooLong = lines.length > MOST_PREAMBLE.lines || size > MOST_PREAMBLE.bytes;
    const isLong = lines.length > SHAPE.lines || size > MIB;
    isFull = lines.length > SHAPE.leastLines && (isTooLong || (isLong && 2 * numeric > last.length));
  }
  return { lines, isAll: true };
}

/** The number of cells of the rows that hold the most numbers, how many of those are filled, and which hold numbers. */
function shapeOf(rows: string[][]): { cells: number; width: number; numeric: number[] } {
  const some = (row: string[]): string[] => row.slice(0, 50).concat(row.slice(50).slice(-50));
  const numbers = new Map<number, number>();
  for (const row of rows) numbers.set(row.length, (numbers.get(row.length) ?? 0) + some(row).filter(isNumber).length);
  const [cells] = [...numbers].reduce((best, next) => (next[1] >= best[1] ? next : best));
  const alike = rows.filter((row) => row.length === cells);
  const width = Math.max(...alike.map((row) => row.findLastIndex(Boolean) + 1));
  const columns = Array.from({ length: Math.min(width, 100) }, (_, i) => (i < 50 ? i : width - i + 49));
  const below = alike.slice(alike.length > 1 ? 1 : 0).slice(-16);
  const numeric = columns.filter((column) => {
    const filled = below.map((row) => row[column]).filter(Boolean);
    const texts = filled.filter(isText).length;
    return texts === 0 ? filled.length > 0 : filled.filter(isNumber).length > texts;
  });
  return { cells, width, numeric };
}

/** Whether a first row that has numbers where the others do is data, as opposed to samples that are named by number. */
function isData(row: string[], others: string[][], numeric: number[], doubt: () => void): boolean {
  if (numeric.some((column) => isText(row[column]))) return false;
  if (row.some((cell, column) => isText(cell) && others.some((other) => other[column] === cell))) return true;
  const numbers = numeric.filter((column) => column > 0).map((column) => row[column]);
  const unlikelyNames = new Set(numbers).size < numbers.length || numbers.some((cell) => !/^\d*$/.test(cell));
  const isWord = (name: string): boolean => /^[a-z][a-z_ .]*$/.test(name);
  const isLabel = CORNER.test(columnKey(row[0])) || (isWord(row[0]) && !others.some(([name]) => isWord(name)));
  if (isLabel && !/[a-z]\d/i.test(row[0])) {
    if (unlikelyNames) doubt();
    return false;
  }
  const steps = numbers.slice(1).map((cell, i) => Number(cell) - Number(numbers[i]));
  const inOrder = steps.length > 1 && steps.every((step) => step === 1 || (step > 0 && steps.length > 4));
  if (unlikelyNames || !inOrder) return true;
  doubt();
  return false;
}

/** Undefined if the file has nothing but comments. If no row holds a number, `lines` is empty. */
export async function readHead(table: LargeTable, warn: (message: string) => void): Promise<Head | undefined> {
  const { uri } = table.file;
  const { lines, isAll } = await readLines(table);
  if (lines.length === 0) return undefined;
  const textOf = (some: Line[]): string => tableText(uri, Buffer.concat(some.map(({ bytes }) => bytes)), warn);
  const opening = { text: textOf(lines.slice(0, 1)), above: lines[0].above?.toString() ?? "" };
  const last = shapeLines(lines);
  const delimiter = declaredDelimiter(opening.text) ?? detectDelimiter(textOf(last));
  const rows = last.map((line) => cellsOf(line, delimiter));
  const { cells, width, numeric } = shapeOf(rows);
  const from = (index: number, row?: string[], skippedRows = 0): Head => {
    // R's write.table leaves out the cell above the names.
    const header = row?.length === cells - 1 && width === cells ? ["", ...row] : row;
    return { delimiter, header, skippedRows, lines: lines.slice(index), isAll, opening };
  };
  const fits = (row: string[]): boolean => row.length >= Math.max(2, width - 1) && row.length <= cells + 1;
  const isFilled = (row: string[]): boolean => fits(row) && 2 * row.filter((cell, i) => cell || i === 0).length > width;
  const holdsValues = (row: string[]): boolean =>
    row.length >= width && 2 * numeric.filter((column) => isText(row[column])).length < numeric.length;

  // Of the rows of text above the values, the header is the one that tells the columns apart best.
  let header: { row: string[]; names: number; at: number; until: number } | undefined;
  let firstNumbers: number | undefined;
  for (const [index, line] of lines.entries()) {
    const row = cellsOf(line, delimiter);
    if (row.length >= Math.min(3, width) && row.slice(1, 100).some(isNumber) && !row.slice(1, 100).some(isText))
      firstNumbers ??= index;
    if (!isFilled(row)) continue;
    if (!holdsValues(row)) {
      // With one column of values, a damaged first value looks like a second header, and must not be passed over.
      if (numeric.length === 1 && header?.until === index) break;
      const names = new Set(row).size + Number(row.length < cells);
      const isBetter = header?.until !== index || names > header.names || (names === header.names && width <= 3);
      header = { ...(header && !isBetter ? header : { row, names, at: index }), until: index + 1 };
      continue;
    }
    if (header) break;
    const comment = line.above && cellsOf({ bytes: line.above }, delimiter);
    const hasNoText = !numeric.some((column) => isText(row[column]));
    if (comment && isFilled(comment) && !holdsValues(comment) && hasNoText) return from(index, comment);
    const doubt = (): void =>
      warn(
        `${uri}: the line that begins with ${excerpt(row[0])} was taken as the header. If it is data, add a header.`,
      );
    const others = rows.filter((_, i) => last[i] !== line);
    if (!isData(row, others, numeric, doubt)) return from(index + 1, row);
    return from(Math.min(index, firstNumbers ?? index), comment && isFilled(comment) ? comment : undefined);
  }
  if (header && numeric.length > 0) return from(header.until, header.row, header.until - header.at - 1);
  return from(firstNumbers ?? lines.length);
}

function evenly<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, i) => items[Math.floor((i * (items.length - 1)) / (count - 1))]);
}

export function headRows({ lines, delimiter }: Head, count: number): string[][] {
  return evenly(lines, count).map((line) => cellsOf(line, delimiter));
}

/** About `count` rows from all through the table, in order. Of ordinary gzip, they are from its first 32 MiB of text. */
export async function sampleRows(table: LargeTable, head: Head, count: number): Promise<string[][]> {
  if (head.isAll) return headRows(head, count);
  const { lines } = head;
  const bytes = count * (lines[lines.length - 1].bytes.length + 8);
  const { texts } = await sampleText(
    table,
    lines[0].start,
    Math.min(bytes, MOST_STREAMED_BYTES / 2),
    MOST_STREAMED_BYTES,
  );
  const places = texts.map((text) => linesIn(text));
  const share = Math.max(2, Math.ceil(count / places.length));
  const spread = [lines[0], ...places.flatMap((some) => evenly(some, share)).slice(1)];
  return headRows({ ...head, lines: spread }, count);
}
