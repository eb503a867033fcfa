// Reads counts that another tool, or an earlier run, has made.
import { InputError } from "../../../base/errors.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatCount, formatSome, plural } from "../../../base/units.ts";
import { type DecimalMark, detectDecimalMark, isNumber, parseNumber } from "../../../formats/tables/cells.ts";
import { columnKey, parseTable, type RawTable, type Table } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import { known } from "../../../stats/columns.ts";
import { sum, tabulate } from "../../../stats/summaries.ts";
import { type Annotation, type ColumnChoice, findNameColumns, type GuideNames, isMissing } from "./guide-names.ts";

/** Names are as the table has them, and may be empty or repeated. */
export interface CountTable extends GuideNames, Annotation {
  /** For each of the columns asked for, its counts by row. A missing count is NaN. */
  counts: Float64Array[];
  /** Which columns were taken for what. */
  how: string;
}

const HEADER_ROWS = 50;
const DIGITS = /^\d+$/;

function findSample(header: string[], name: string): number[] {
  const matching = (same: (heading: string) => boolean): number[] =>
    header.flatMap((heading, column) => (same(heading) ? column : []));
  const exact = matching((heading) => heading === name || heading === `'${name}`);
  return exact.length > 0 ? exact : matching((heading) => heading !== "" && columnKey(heading) === columnKey(name));
}

function findHeader({ uri, rows }: Table, samples: string[]): { at: number; header: string[]; columns: number[] } {
  // Samples may be named by numbers, but a row below one with counts is no header.
  const firstCounts = rows.findIndex(
    (row, i) => i > 0 && row.length > 2 && isNumber(row.at(-1)) && rows[i - 1].filter(Boolean).length > 1,
  );
  const top = rows.slice(
    0,
    Math.min(
      HEADER_ROWS,
      firstCounts < 0 ? HEADER_ROWS : firstCounts + Number(samples.some((name) => !isNumber(name))),
    ),
  );
  const hits = top.map((row) => samples.filter((name) => findSample(row, name).length > 0).length);
  const most = Math.max(...hits);
  const at =
    most > 0
      ? hits.indexOf(most)
      : Math.max(
          0,
          top.findIndex((row) => row.filter(Boolean).length > 1),
        );
  if (at === rows.length - 1)
    throw new InputError(`${uri} has a header and no counts. Check that it was copied whole.`);
  // R writes no heading above the row names.
  const unnamed = rows[at + 1].length === rows[at].length + 1 && rows[at + 1].at(-1) !== "";
  const header = unnamed ? ["", ...rows[at]] : rows[at];
  const columns = samples.map((name) => {
    const found = findSample(header, name);
    if (found.length === 1) return found[0];
    const cause =
      found.length === 0
        ? `no column ${name}. Its columns are ${formatSome(header.filter(Boolean), 20)}`
        : `two columns named ${name}. Rename one`;
    throw new InputError(`${uri} has ${cause}.`);
  });
  return { at, header, columns };
}

/**
 * Where no cell tells, counts are whole: 1.234 is over a thousand, unless its column writes thousands without a mark.
 * Other columns may do so all the same, since a spreadsheet formats each by itself.
 */
function guessDecimalMark(uri: string, columns: string[][], warn: (message: string) => void): DecimalMark {
  const isMarked = (cell: string): boolean => /\d[.,]\d/.test(cell);
  const cells = columns.filter((column) => column.some(isMarked)).flat();
  const marked = cells.find(isMarked);
  if (marked === undefined) return ".";
  const groups = !cells.some((cell) => /^\d{4,}$/.test(cell)) && columns.flat().some((cell) => DIGITS.test(cell));
  const decimal = marked.includes(".") === groups ? "," : ".";
  warn(
    `${uri} has counts such as ${marked}, which was read as ${parseNumber(marked, decimal)}. If that is wrong, save it without separators between thousands.`,
  );
  return decimal;
}

function checkMissing(uri: string, samples: string[], counts: Float64Array[], warn: (message: string) => void): void {
  const missing = counts.map((column) => column.length - known(column).length);
  const empty = missing.indexOf(counts[0].length);
  if (empty >= 0) throw new InputError(`${uri} has no counts in the column ${samples[empty]}. Leave that sample out.`);
  const where = samples.flatMap((name, i) => (missing[i] > 0 ? `${formatCount(missing[i])} in ${name}` : []));
  if (where.length === 0) return;
  warn(
    `${uri} lacks ${plural(sum(missing), "count")} (${formatSome(where)}). They are taken as unknown, and those guides are judged by the other samples. If they stand for no reads, write 0.`,
  );
}

export async function parseCountTable(
  raw: RawTable,
  samples: string[],
  choice: ColumnChoice,
  warn: (message: string) => void,
): Promise<CountTable> {
  const { uri } = raw;
  const table = await parseTable(raw);
  for (const message of table.warnings) warn(message);
  const { at, header, columns } = findHeader(table, samples);
  const last = table.rows[table.rows.length - 1];
  const total = last.some((cell) => /^(grand )?(totals?|sum):?$/i.test(cell)) ? last : undefined;
  if (total) warn(`${uri} ends with a row of totals, which is left out.`);
  const repeatsHeader = (row: string[]): boolean => row.every((cell, column) => cell === table.rows[at][column]);
  const isData = (row: string[], i: number): boolean =>
    i > at &&
    row !== total &&
    !row.every(isMissing) &&
    !repeatsHeader(row) &&
    !(row[0].startsWith("#") && !isNumber(row[columns[0]]));
  const rows = table.rows.filter(isData);
  if (rows.length === 0) throw new InputError(`${uri} has a header and no counts. Check that it was copied whole.`);
  if (rows.length > LIMITS.guides)
    throw new InputError(`${uri} has more than ${formatCount(LIMITS.guides)} guides, which is the limit.`);

  const lineOf = (i: number): number => table.lines[table.rows.indexOf(rows[i])];
  function* cells(): Generator<string> {
    for (const row of rows) for (const column of columns) yield row[column] ?? "";
  }
  const cellsIn = (column: number): string[] => rows.map((row) => (column < 0 ? "" : (row[column] ?? "")));
  const arePlain = rows.every((row) => columns.every((column) => DIGITS.test(row[column])));
  const decimal = arePlain ? "." : (detectDecimalMark(cells()) ?? guessDecimalMark(uri, columns.map(cellsIn), warn));
  const counts = columns.map((column) =>
    tabulate(rows.length, (i) => {
      const cell = rows[i][column] ?? "";
      const count = arePlain ? Number(cell) : parseNumber(cell, decimal);
      if (count >= 0 && count <= Number.MAX_SAFE_INTEGER / LIMITS.guides) return count;
      // A workbook leaves out the empty cells at the end of a row. In text, a short line is a damaged one.
      if (column >= rows[i].length && table.delimiter !== undefined)
        throw new InputError(
          `${uri}, line ${lineOf(i)} ends before the column ${header[column]}. Check that the file was copied whole, and write NA for a count that is not known.`,
        );
      if (isMissing(cell)) return Number.NaN;
      throw new InputError(
        `${uri}, line ${lineOf(i)}: the column ${header[column]} has ${excerpt(cell)}, which is not a count. Give raw or normalised reads, and NA for a count that is not known.`,
      );
    }),
  );
  checkMissing(uri, samples, counts, warn);

  const holdsNumbers = (column: number): boolean =>
    isNumber(rows.find((row) => !isMissing(row[column] ?? ""))?.[column]);
  const free = header.flatMap((heading, column) => {
    const holdsNames = /^$|gene|entrez|sgrna|guide|(^|[ _.])id$/i.test(heading) || !holdsNumbers(column);
    return columns.includes(column) || !holdsNames || !rows.some((row) => row[column]) ? [] : column;
  });
  const { id, gene } = findNameColumns(uri, header, rows, free, choice, warn);
  if (id < 0 && gene < 0)
    throw new InputError(`${uri} has no column of guide or gene names. Add the columns sgRNA and Gene.`);
  const roles = Object.entries({ guides: id, genes: gene }).flatMap(([role, column]) =>
    column < 0 ? [] : `${role} from ${header[column] ? `"${header[column]}"` : `column ${column + 1}`}`,
  );
  const how = `a count table of ${plural(rows.length, "row")}, with ${roles.join(", ")}, and counts from ${formatSome(
    columns.map((column) => `"${header[column]}"`),
    12,
  )}`;
  // A sample may be called pool.
  const headings = header.map((heading, column) => (columns.includes(column) ? "" : heading));
  return { uri, header: headings, cells: rows, ids: cellsIn(id), genes: cellsIn(gene), counts, how };
}
