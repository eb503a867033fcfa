// Tells what a table holds and how it is written: records, a long table, a matrix or one sample.
import { InputError } from "../../../base/errors.ts";
import { plural } from "../../../base/units.ts";
import { canBeProbed, type LargeTable } from "../../../formats/tables/large-table.ts";
import { LineFault } from "../../../formats/tables/rows.ts";
import { excerpt } from "../../../formats/text.ts";
import { fileName } from "../../../storage/uri.ts";
import { decimalMarkOf, type Excerpt } from "./columns.ts";
import type { Layout, Roles } from "./grid.ts";
import { type Head, headRows, readHead, sampleRows } from "./head.ts";
import { longRoles, namesRecordFields, RECORDS, recordRoles } from "./long-table.ts";
import { matrixRoles } from "./matrix-table.ts";
import { namedColumns, type Rules } from "./named-columns.ts";

type Warn = (message: string) => void;

const PLAIN_RECORD = /^\w[^,;\t\n]*,r[1-4],[^,\n]+,[-\d.]+\r?\n/;
const PLAIN_RECORDS: Layout = {
  grid: { delimiter: ",", decimal: ".", width: 4, name: 0, reference: 1, patient: 2, values: Uint32Array.of(3) },
  columns: ["value"],
  dataStart: 0,
  reading: RECORDS,
};
const STAR_HEADINGS = ["gene", "unstranded", "forward", "reverse"];
const SAMPLED = { cells: 12_000, leastRows: 32, mostRows: 400 };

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

function excerptOf({ file }: LargeTable, { delimiter, header, lines, isAll }: Head, rows: string[][]): Excerpt {
  const { uri, size, compression } = file;
  const isStar = rows[0].length === 4 && (rows[0][0] === "N_unmapped" || /ReadsPerGene/.test(fileName(uri)));
  const headings = header ?? (isStar ? STAR_HEADINGS : rows[0].map((_, column) => `column ${column + 1}`));
  const rowCount = isAll ? lines.length : ((compression === "none" ? 1 : 3) * size) / lines[0].bytes.length;
  return { uri, delimiter, headings, hasHeader: header !== undefined || isStar, rows, rowCount };
}

function findRoles(table: Excerpt, head: Head, rules: Rules, warn: Warn): Roles {
  const described = gctAnnotation(head)?.columns;
  const records = described === undefined && recordRoles(table);
  if (records) return records;
  const named = namedColumns(table, rules, warn);
  const long = described === undefined && longRoles(table, named, rules.isAlone);
  const roles =
    long || matrixRoles(table, { ...named, transpose: rules.transpose, isAgainst: rules.isAgainst, described });
  if (roles === undefined) throw unreadable(table.uri, head);
  return roles;
}

/** Looking further costs inflating or, for each of many files, requests. It is spared where the first rows leave no doubt. */
async function judgeRows(source: LargeTable, head: Head, rules: Rules, warn: Warn): Promise<[Excerpt, Roles]> {
  const fitting = Math.floor(SAMPLED.cells / (head.header?.length ?? 1));
  const count = Math.min(SAMPLED.mostRows, Math.max(SAMPLED.leastRows, fitting));
  const isCheap = head.isAll || (canBeProbed(source) && rules.isAlone);
  if (!isCheap) {
    const first = excerptOf(source, head, headRows(head, count));
    try {
      const roles = findRoles(first, head, rules, warn);
      if (roles.isSettled && !(canBeProbed(source) && roles.reading.kind === "matrix")) return [first, roles];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  const table = excerptOf(source, head, await sampleRows(source, head, count));
  return [table, findRoles(table, head, rules, warn)];
}

async function findLayout(source: LargeTable, rules: Rules, warn: Warn): Promise<Layout | undefined> {
  const { file, text } = source;
  // Records come in tens of thousands of files, nearly all written the same way.
  if (text && PLAIN_RECORD.test(text.toString("latin1", 0, 256)) && !text.includes(34)) return PLAIN_RECORDS;
  const head = await readHead(source, warn);
  if (head === undefined) return undefined;
  const gct = gctAnnotation(head);
  head.lines.splice(0, (gct?.rows ?? 0) - head.skippedRows);
  if (head.lines.length === 0 && namesRecordFields(head.opening.text)) return undefined;
  if (head.lines.length === 0) throw unreadable(file.uri, head);

  const [table, { cells, columns, reading }] = await judgeRows(source, head, rules, warn);
  if (reading.kind === "matrix" && !table.hasHeader)
    warn(`${file.uri} has no header, so its columns were named by number.`);
  const decimal = decimalMarkOf(table, [...cells.values], warn);
  const grid = { ...cells, delimiter: head.delimiter, decimal, width: table.headings.length };
  const skipped = head.skippedRows > 0 && !gct ? `, below ${plural(head.skippedRows, "row")} of text` : "";
  return { grid, columns, dataStart: head.lines[0].start, reading: { ...reading, how: reading.how + skipped } };
}

/** Undefined for a file with no data. */
export function readLayout(source: LargeTable, rules: Rules, warn: Warn): Promise<Layout | undefined> {
  return findLayout(source, rules, warn).catch((error) => {
    throw error instanceof LineFault ? new InputError(`${source.file.uri}: ${error.message}`) : error;
  });
}
