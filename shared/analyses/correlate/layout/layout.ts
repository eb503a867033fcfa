// Tells what a table holds and how it is written: records, a long table, a matrix or one sample.
import { InputError } from "../../../base/errors.ts";
import { plural } from "../../../base/units.ts";
import { type DecimalMark, isNumber } from "../../../formats/tables/cells.ts";
import { canBeProbed, type LargeTable } from "../../../formats/tables/large-table.ts";
import { type Head, headRows, readHead, sampleRows } from "../../../formats/tables/table-head.ts";
import { excerpt } from "../../../formats/text.ts";
import { fileName } from "../../../storage/uri.ts";
import { decimalMarkOf, type Excerpt, findNameColumn, findStandIn, holdsText } from "./columns.ts";
import { familyOf, isAnnotation, isShortAnnotation, measureRank, unitOf } from "./headings.ts";
import { type Fields, findLongFields, findRecordFields, namesRecordFields } from "./long-table.ts";
import { type Named, namedColumns, type Rules } from "./named-columns.ts";
import { checkOrientation } from "./orientation.ts";
import { chooseSamples } from "./sample-columns.ts";

/** All that a thread needs to parse a line. Its numbers are those of cells. */
export interface Grid {
  delimiter: string;
  decimal: DecimalMark;
  width: number;
  name: number;
  /** Names a row whose name is missing. */
  standIn?: number;
  values: Uint32Array;
  /** Only in records and long tables, which have one value on a line. */
  patient?: number;
  reference?: number;
}

/** How a file was understood. Files that were understood alike have the same. */
export interface Reading {
  kind: "records" | "matrix" | "sample";
  how: string;
  ignored: string[];
  /** A gene may have several values for a patient without that being worth a warning. */
  mayRepeat?: boolean;
  /** The headings of a matrix's values, if they may be measures of one sample rather than samples. */
  measures?: string[];
}

export interface Layout {
  grid: Grid;
  /** The headings of the values. */
  columns: string[];
  /** The bytes before the first line of data. */
  dataStart: number;
  reading: Reading;
}

type Warn = (message: string) => void;
/** A layout, before the place and the decimal mark of its values are known. */
type Choice = Pick<Layout, "columns" | "reading"> & {
  cells: Omit<Grid, "delimiter" | "decimal" | "width">;
  isSettled: boolean;
};

const PLAIN_RECORD = /^\w[^,;\t\n]*,r[1-4],[^,\n]+,[-\d.]+\r?\n/;
const RECORDS: Reading = {
  kind: "records",
  how: "records of gene, reference, patient and value",
  ignored: [],
  mayRepeat: true,
};
const PLAIN_RECORDS: Layout = {
  grid: { delimiter: ",", decimal: ".", width: 4, name: 0, reference: 1, patient: 2, values: Uint32Array.of(3) },
  columns: ["value"],
  dataStart: 0,
  reading: RECORDS,
};
const STAR_HEADINGS = ["gene", "unstranded", "forward", "reverse"];
const SAMPLED = { cells: 30_000, leastRows: 32, mostRows: 400 };

function unreadable(uri: string, { opening }: Head): InputError {
  if (/^!series_matrix_table_begin/.test(opening.above)) {
    const series = /GSE\d+/.exec(fileName(uri))?.[0] ?? "GSE...";
    return new InputError(
      `${uri} is a GEO series without values, as is usual for RNA-seq. They are in its supplementary files: Rscript -e 'GEOquery::getGEOSuppFiles("${series}")'`,
    );
  }
  return new InputError(
    `${uri} is neither a matrix of numbers nor records such as G1234,r2,P1200,0.75. It begins with ${excerpt(opening.text.trim())}.`,
  );
}

/** GCT states its version and its shape, and version 1.3 also how many columns and rows describe the others. */
function gctAnnotation({ opening }: Head): { columns: number; rows: number } | undefined {
  const version = /^"?#1\.([23])\b/.exec(opening.above)?.[1];
  const [, , columns = 0, rows = 0] = opening.text.match(/\d+/g)?.map(Number) ?? [];
  return version === undefined ? undefined : version === "2" ? { columns: 1, rows: 0 } : { columns, rows };
}

function excerptOf(uri: string, { delimiter, header }: Head, rows: string[][]): Excerpt {
  const isStar = rows[0].length === 4 && (rows[0][0] === "N_unmapped" || /ReadsPerGene/.test(fileName(uri)));
  const headings = header ?? (isStar ? STAR_HEADINGS : rows[0].map((_, column) => `column ${column + 1}`));
  return { uri, delimiter, headings, hasHeader: header !== undefined || isStar, rows };
}

function headingsBut({ headings }: Excerpt, used: (number | undefined)[]): string[] {
  const isUsed = new Set(used);
  return headings.filter((heading, column) => heading !== "" && !isUsed.has(column));
}

function longChoice(table: Excerpt, { value, ...cells }: Fields): Choice {
  const [gene, patient, values] = [cells.name, cells.patient, value].map((column) => excerpt(table.headings[column]));
  const how = `a line for each value, with genes in ${gene}, samples in ${patient} and values in ${values}`;
  const ignored = table.hasHeader ? headingsBut(table, [value, ...Object.values(cells)]) : [];
  const reading: Reading = cells.reference ? { ...RECORDS, ignored } : { kind: "records", how, ignored };
  return {
    cells: { ...cells, values: Uint32Array.of(value) },
    columns: [table.headings[value]],
    reading,
    isSettled: true,
  };
}

/** Tools write several measures of one sample, under headings that say what they are. */
function findMeasure({ headings }: Excerpt, numeric: number[]): number | undefined {
  const isOther = (heading: string): boolean =>
    measureRank(heading) < 0 && !unitOf(heading) && !isAnnotation(heading) && !isShortAnnotation(heading);
  const measures = numeric.length > 20 ? [] : numeric.filter((column) => measureRank(headings[column]) >= 0);
  const others = numeric
    .map((column) => headings[column])
    .filter((heading) => measures.length > 0 && (isOther(heading) || familyOf(heading)));
  if (others.length > (measures.length > 1 ? 2 : 1)) return undefined;
  return measures.sort((a, b) => measureRank(headings[a]) - measureRank(headings[b]))[0];
}

function matrixChoice(
  table: Excerpt,
  rules: Rules,
  named: Named,
  described: number | undefined,
  rowCount: number,
): Choice | undefined {
  const { uri, headings, rows } = table;
  const texts = [...headings.keys()].filter((column) => holdsText(table, column));
  const name = named.name ?? (described === undefined ? findNameColumn(table, texts) : 0);
  const isOut = new Set([name, ...texts]);
  const isFilled = (column: number): boolean =>
    (table.hasHeader && headings[column] !== "") || rows.some((row) => isNumber(row[column]));
  const isRowNumber = (column: number): boolean =>
    column < name && /^(|x|unnamed: 0|column 1)$/i.test(headings[column]);
  const numeric = [...headings.keys()].filter(
    (column) => !isOut.has(column) && isFilled(column) && !isRowNumber(column),
  );
  if (numeric.length === 0) return undefined;

  const choose = (): { samples: number[]; isSettled: boolean } => {
    const given = (samples: number[]) => ({ samples, isSettled: true });
    if (named.value !== undefined) return given([named.value]);
    if (named.samples)
      return given(named.samples.filter((column) => !isOut.has(column) && isFilled(column) && !isRowNumber(column)));
    if (described !== undefined)
      return given([...headings.keys()].filter((column) => column > described && isFilled(column)));
    // Genes differ in scale, so their values say nothing of which columns are genes.
    if (rules.transpose) return given(numeric.filter((column) => !isAnnotation(headings[column])));
    const measure = findMeasure(table, numeric);
    if (measure !== undefined) return given([measure]);
    if (named.name === undefined) checkOrientation(table, name, numeric, rowCount);
    return chooseSamples(table, name, numeric, named.name === undefined && !texts.includes(name));
  };
  const { samples, isSettled } = choose();
  if (samples.length === 0) return undefined;
  const isSample = new Set(samples);
  const standIn = findStandIn(
    table,
    [...headings.keys()].filter((column) => column !== name && !isSample.has(column)),
  );
  const cells = { name, standIn, values: Uint32Array.from(samples) };
  const ignored = headingsBut(table, [name, ...samples]);
  const columns = samples.map((column) => (table.hasHeader && headings[column]) || `${fileName(uri)}:${column}`);
  const source = headings[name] === "" || !table.hasHeader ? `column ${name + 1}` : excerpt(headings[name]);
  if (samples.length === 1 && !rules.transpose) {
    return {
      cells,
      columns: [table.hasHeader ? headings[samples[0]] : ""],
      reading: { kind: "sample", how: `one sample in a file, with genes in ${source}`, ignored },
      isSettled,
    };
  }
  const [row, column] = rules.transpose ? ["sample", "gene"] : ["gene", "sample"];
  const range = `${plural(samples.length, column)} in columns, ${excerpt(columns[0])} to ${excerpt(columns[columns.length - 1])}`;
  const mayBeMeasures = samples.length <= 12 && !named.samples && !columns.every(familyOf);
  const how = `a row for each ${row}, named in ${source}, and ${range}`;
  return {
    cells,
    columns,
    reading: { kind: "matrix", how, ignored, measures: mayBeMeasures ? columns : undefined },
    isSettled,
  };
}

/** Undefined for a file with no data. */
export async function readLayout(source: LargeTable, rules: Rules, warn: Warn): Promise<Layout | undefined> {
  const { file, text } = source;
  // Records come in tens of thousands of files, nearly all written the same way.
  if (text && PLAIN_RECORD.test(text.toString("latin1", 0, 256)) && !text.includes(34)) return PLAIN_RECORDS;
  const head = await readHead(source, warn);
  if (head === undefined) return undefined;
  const gct = gctAnnotation(head);
  head.lines = head.lines.slice(Math.max(0, (gct?.rows ?? 0) - head.skippedRows));
  if (head.lines.length === 0 && namesRecordFields(head.opening.text)) return undefined;
  if (head.lines.length === 0) throw unreadable(file.uri, head);

  const lineBytes = head.lines[0].bytes.length;
  const count = Math.min(
    SAMPLED.mostRows,
    Math.max(SAMPLED.leastRows, Math.floor(SAMPLED.cells / (head.header?.length ?? 1))),
  );
  const rowCount = head.isAll ? head.lines.length : ((file.compression === "none" ? 1 : 3) * file.size) / lineBytes;
  const choose = (table: Excerpt): Choice => {
    const records = gct ? undefined : findRecordFields(table);
    const named = records ? {} : namedColumns(table, rules, warn);
    const fields = records ?? (gct ? undefined : findLongFields(table, named, rules.isAlone));
    const choice = fields ? longChoice(table, fields) : matrixChoice(table, rules, named, gct?.columns, rowCount);
    if (choice === undefined) throw unreadable(file.uri, head);
    return choice;
  };
  const judge = (rows: string[][]): [Excerpt, Choice] => {
    const table = excerptOf(file.uri, head, rows);
    return [table, choose(table)];
  };
  // Looking further costs requests or, in gzip, inflating. That is spared where the first rows leave no room for doubt.
  const first = (): [Excerpt, Choice] | undefined => {
    if (head.isAll || (canBeProbed(source) && rules.isAlone)) return undefined;
    try {
      const judged = judge(headRows(head, count));
      return judged[1].isSettled && (!canBeProbed(source) || judged[1].reading.kind !== "matrix") ? judged : undefined;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  const [table, { cells, columns, reading }] = first() ?? judge(await sampleRows(source, head, count));
  if (reading.kind === "matrix" && !table.hasHeader)
    warn(`${file.uri} has no header, so its columns were named by number.`);
  const decimal = decimalMarkOf(table, [...cells.values], warn);
  const skipped = head.skippedRows > 0 && !gct ? `, below ${plural(head.skippedRows, "row")} of text` : "";
  const grid = { ...cells, delimiter: head.delimiter, decimal, width: table.headings.length };
  return { grid, columns, dataStart: head.lines[0].start, reading: { ...reading, how: reading.how + skipped } };
}
