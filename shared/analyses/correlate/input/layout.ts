// Tells from a file's first lines whether it holds records or a matrix, and how it is written.
import { InputError } from "../../../base/errors.ts";
import { formatSome } from "../../../base/units.ts";
import type { DecimalMark } from "../../../formats/tables/cells.ts";
import { columnKey } from "../../../formats/tables/table.ts";
import { excerpt, isLegacyText } from "../../../formats/text.ts";
import { fileName } from "../../../storage/uri.ts";
import { isComment, isMissing } from "./cells.ts";
import { decimalMarkOf, filledCells, headEnd, isNumber, type Row, rowsOf, type Warn } from "./head.ts";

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

const RECORD_FIELDS = ["gene", "reference", "patient", "value"];
const PLAIN_RECORD = /^\w[^,;\t\n]*,r[1-4],[^,\n]+,[-\d.]+\r?\n/;
const PLAIN_RECORDS: Layout = {
  grid: { kind: "records", delimiter: ",", decimal: ".", width: 4, used: Uint32Array.of(0, 1, 2, 3) },
  columns: [],
  dataStart: 0,
};
const CORNER = /^$|^x$|^u?id$|...id$|gene|name|probe|symbol|sample|patient|feature|transcript|protein|ref/;
/** Headings of columns that describe a gene with a number, as in cBioPortal's files. */
const ANNOTATION = /^(entrez(gene)?(id)?|(ncbi)?geneid|hgncid|(gene|transcript)?length)$/;
/** featureCounts puts these before its counts, and some are numbers. */
const FEATURE_COUNTS = "Chr,Start,End,Strand,Length";

/** The first column with names: empty columns and the row numbers that R and pandas add are passed over. */
function nameColumn(data: Row[]): number {
  const first = data.reduce((least, { cells }) => Math.min(least, cells.findIndex(Boolean)), data[0].cells.length);
  const from = Number(data[0].cells[first]);
  const numbered = from <= 1 && data.every(({ cells }, i) => cells[first] === String(from + i));
  const next = data[0].cells[first + 1] ?? "";
  return numbered && !isNumber(next) && !isMissing(next) && !/^r\d$/i.test(next) ? first + 1 : first;
}

/** Genes may be named by whole numbers. If the first column has others, the names are in the first column of text. */
function checkNames(uri: string, data: Row[], first: number): number {
  const cells = data.map((row) => row.cells[first] ?? "");
  if (!cells.every((cell) => isNumber(cell) || isMissing(cell)) || !cells.some((cell) => /[.,]\d/.test(cell)))
    return first;
  const name = data[0].cells.findIndex((cell) => !isNumber(cell) && !isMissing(cell));
  if (name >= 0) return name;
  throw new InputError(
    `${uri} has values, such as ${excerpt(cells[0])}, where the names of its rows should be. Add a first column of names.`,
  );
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

function holdsValues({ cells }: Row): boolean {
  const rest = cells.slice(1);
  return rest.some(isNumber) && rest.every((cell) => isNumber(cell) || isMissing(cell));
}

/** Samples may be named by number, so only a row with a name that is no label, and unlikely names, is taken as data. */
function looksLikeData(uri: string, row: Row, warn: Warn): boolean {
  if (!holdsValues(row)) return false;
  const [name, ...rest] = row.cells;
  const isLabel = CORNER.test(columnKey(name)) && !/\d/.test(name);
  const unlikelyNames = new Set(rest).size < rest.length || rest.some((cell) => !/^\d*$/.test(cell));
  if (!isLabel && (unlikelyNames || rest.length === 1)) return true;
  if (!isLabel || unlikelyNames)
    warn(`${uri}: the line that begins with ${excerpt(name)} was taken as the header. If it is a gene, add a header.`);
  return false;
}

/** The header's cells, one for each cell of the data, and the rows of data. */
function splitHeader(uri: string, rows: Row[], comment: Row | undefined, warn: Warn): { names: string[]; data: Row[] } {
  const [{ cells }, ...data] = rows;
  // R's write.table leaves out the cell above the names.
  const lacksCorner = data[0]?.cells.length === cells.length + 1 && data.some((row) => row.cells.at(-1) !== "");
  if (lacksCorner) return { names: ["", ...cells], data };
  // A header may begin with #.
  const above = comment?.cells.length === cells.length && filledCells(comment) > 1 ? comment : undefined;
  const followsHeader = above && holdsValues(rows[0]) && !holdsValues(above);
  if (!followsHeader && !looksLikeData(uri, rows[0], warn)) return { names: cells, data };
  if (above) return { names: above.cells, data: rows };
  if (cells.length > 2) warn(`${uri} has no header, so its columns were named by number.`);
  const stem = cells.length > 2 ? fileName(uri) : uri.split(/[/\\]/).slice(-2).join("/");
  return { names: cells.map((_, column) => `${stem}:${column}`), data: rows };
}

function valueColumns(uri: string, names: string[], data: Row[], among: number[], warn: Warn): number[] {
  const texts: string[] = [];
  const columns = among.filter((column) => {
    if (ANNOTATION.test(columnKey(names[column]))) {
      texts.push(excerpt(names[column]));
      return false;
    }
    if (data.some(({ cells }) => isNumber(cells[column]))) return true;
    const hasText = data.some(({ cells }) => !isMissing(cells[column] ?? "") && !/^[+-]?inf/i.test(cells[column]));
    if (hasText) texts.push(excerpt(names[column]));
    return !hasText && names[column] !== "";
  });
  if (texts.length > 0 && columns.length > 0)
    warn(`${uri}: columns of text or annotation were left out: ${formatSome(texts)}.`);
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
  const first = gct ? 0 : nameColumn(data);
  const name = gct ? 0 : checkNames(uri, data, first);
  const described = gct?.columns ?? (names.slice(1, 6).join() === FEATURE_COUNTS ? 5 : 0);
  const values = valueColumns(
    uri,
    names,
    data,
    [...names.keys()].slice(first + described + Number(name === first)).filter((column) => column !== name),
    warn,
  );
  if (values.length === 0) throw unreadable();
  const decimal = decimalMarkOf(uri, data, values, delimiter, warn);
  return {
    grid: { kind: "matrix", delimiter, decimal, width: names.length, used: Uint32Array.from([name, ...values]) },
    columns: values.map((column) => names[column] || `${fileName(uri)}:${column}`),
    dataStart: data[0].start,
  };
}
