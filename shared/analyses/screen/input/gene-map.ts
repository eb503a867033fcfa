// Joins a count table to the library, or the plain list of guides and genes, that -g names beside it.
import { InputError } from "../../../base/errors.ts";
import { groupBy } from "../../../base/group-by.ts";
import { formatCount, formatSome, plural } from "../../../base/units.ts";
import { contentOf, findColumn, type RawTable, tableOf } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import type { CountTable } from "./count-table.ts";
import {
  type Annotation,
  type ColumnChoice,
  findNameColumns,
  GENE_HEADINGS,
  geneInId,
  NO_GENE,
} from "./guide-names.ts";
import { parseLibrary } from "./library.ts";

export interface Joined {
  /** The table with the map's genes. A guide that the map gives several genes has a row for each. */
  table: CountTable;
  /** For each of those rows, its number in the table as it was, and its cells in the map. */
  sourceOfRow: Uint32Array;
  map: Annotation;
  how: string;
}

const HEADER_ROWS = 50;

function isSequence(cell = ""): boolean {
  return /^[ACGTU]{12,}$/i.test(cell);
}

function keyOf(cell = ""): string {
  return isSequence(cell) ? cell.toUpperCase().replaceAll("U", "T") : cell;
}

async function readRows(raw: RawTable, choice: ColumnChoice, warn: (message: string) => void): Promise<string[][]> {
  const content = await contentOf(raw);
  if (/^\s*([#;].*\s+)*>/.test(content.text.slice(0, 4096))) {
    const { ids, genes, sequences, sequenceOfRow } = await parseLibrary(raw, choice, warn);
    return [["ID", "sequence", "gene"], ...ids.map((id, row) => [id, sequences[sequenceOfRow[row]], genes[row]])];
  }
  const { rows, warnings } = await tableOf(content);
  for (const message of warnings) warn(message);
  return rows;
}

/** The two columns that share the most values. Of equals the table's IDs win, which may tell two rows of one sequence apart. */
function findKeys(table: CountTable, rows: string[][]): { keys: string[]; column: number; shared: number } {
  const sequences = table.cells[0].flatMap((cell, at) =>
    isSequence(cell) && cell !== table.ids[0] ? [table.cells.map((cells) => cells[at])] : [],
  );
  const width = Math.max(...rows.slice(0, HEADER_ROWS).map(({ length }) => length));
  const candidates = [table.ids, ...sequences].flatMap((written) => {
    const keys = written.map(keyOf);
    const counted = new Set(keys.filter(Boolean));
    return Array.from({ length: width }, (_, column) => ({
      keys,
      column,
      shared: new Set(rows.map((cells) => keyOf(cells[column])).filter((key) => counted.has(key))).size,
    }));
  });
  return candidates.reduce((best, next) => (next.shared > best.shared ? next : best));
}

/** The header is a row above the first counted guide that names the genes' column, or else the only row above it. */
function cutAtHeader(rows: string[][], first: number): { header: string[]; body: string[][] } {
  const above = rows.slice(0, Math.min(first, HEADER_ROWS));
  const wide = above.filter((cells) => cells.filter(Boolean).length >= Math.min(2, rows[first].length));
  const header =
    wide.findLast((cells) => findColumn(cells, GENE_HEADINGS) >= 0) ??
    wide.find((cells) => !cells.some((cell) => isSequence(cell) || /\d$/.test(cell))) ??
    [];
  const body = rows.slice(rows.indexOf(header) + 1);
  // R writes no heading above the row names.
  return {
    header:
      header.length > 0 && rows[first].length === header.length + 1 && rows[first].at(-1) ? ["", ...header] : header,
    body,
  };
}

export async function joinGeneMap(
  table: CountTable,
  raw: RawTable,
  choice: ColumnChoice,
  warn: (message: string) => void,
): Promise<Joined> {
  const { uri } = raw;
  const rows = await readRows(raw, choice, warn);
  const { keys, column, shared } = findKeys(table, rows);
  const counted = new Set(keys);
  if (2 * shared < Math.min(counted.size, rows.length - 1) || shared === 0) {
    throw new InputError(
      `${uri} has ${shared === 0 ? "none" : `only ${formatCount(shared)}`} of the ${plural(counted.size, "guide")} of ${table.uri}, by ID or by sequence. The counts begin with ${excerpt(keys[0])}, and the library ends with ${excerpt(rows[rows.length - 1].join(", "))}. Is it the library that was counted?`,
    );
  }
  const first = rows.findIndex((cells) => cells[column] && counted.has(keyOf(cells[column])));
  const { header, body } = cutAtHeader(rows, first);
  const others = rows[first].flatMap((cell, at) => (at === column || isSequence(cell) ? [] : at));
  const { id, gene } = findNameColumns(
    uri,
    header,
    body,
    others,
    { geneColumn: choice.geneColumn, ...(!isSequence(rows[first][column]) && { idColumn: column + 1 }) },
    warn,
  );
  const geneIn = (cells: string[]): string => (gene >= 0 ? (cells[gene] ?? "") : geneInId(cells[id] ?? ""));
  if (gene < 0 && (id < 0 || id === column))
    throw new InputError(
      `${uri} has no column of genes. It begins with ${excerpt(rows[0].join(", "))}. Name the column with --gene-column.`,
    );
  if (gene < 0)
    warn(`${uri} has no column of genes, so they are taken from the guide IDs. --gene-column names the column.`);

  const entriesOf = groupBy(body, (cells) => keyOf(cells[column]));
  const rowsOf = groupBy(keys.keys(), (row) => keys[row]);
  const joined = keys.flatMap((key, row) => {
    const [entries, sharers] = [(key && entriesOf.get(key)) || [[]], rowsOf.get(key) as number[]];
    // A table that repeats a guide as often as the map does was counted from it, row for row.
    if (entries.length === sharers.length) return { row, entry: entries[sharers.indexOf(row)] };
    return [...new Map(entries.map((entry) => [geneIn(entry), { row, entry }])).values()];
  });
  const unlisted = keys.filter((key) => !entriesOf.has(key));
  if (unlisted.length > 0)
    warn(`${uri} does not list ${plural(unlisted.length, "guide")} of ${table.uri}: ${formatSome(unlisted, 3)}.`);
  const uncounted = [...entriesOf.keys()].filter((key) => key !== "" && !counted.has(key));
  if (uncounted.length > 0)
    warn(`${table.uri} has no row for ${plural(uncounted.length, "guide")} of ${uri}: ${formatSome(uncounted, 3)}.`);

  const heading = (at: number): string => (header[at] ? `"${header[at]}"` : `column ${at + 1}`);
  return {
    table: {
      ...table,
      ids: joined.map(({ row }) => table.ids[row]),
      genes: joined.map(({ row, entry }) => (entry.length > 0 ? geneIn(entry) : table.genes[row] || NO_GENE)),
      cells: joined.map(({ row }) => table.cells[row]),
      counts: table.counts.map((counts) => Float64Array.from(joined, ({ row }) => counts[row])),
    },
    sourceOfRow: Uint32Array.from(joined, ({ row }) => row),
    map: { uri, header, cells: joined.map(({ entry }) => entry) },
    how: `a map of guides to genes, joined to the counts by ${heading(column)}, with genes from ${heading(gene < 0 ? id : gene)}`,
  };
}
