// A matrix with a row for each sample can be correlated as it stands, and gives nonsense.
import { InputError } from "../../../base/errors.ts";
import { parseNumber } from "../../../formats/tables/cells.ts";
import { excerpt } from "../../../formats/text.ts";
import { median, tabulate } from "../../../stats/summaries.ts";
import { cellsIn, type Excerpt } from "./columns.ts";
import { areGenes, isSampleId, isSampleName, namesRows, namesSamples } from "./headings.ts";
import { dot, profileOf } from "./profile.ts";

const COMPARED = 24;

function share(names: string[], test: (name: string) => boolean): number {
  return names.filter(test).length / names.length;
}

/** How closely neighbours among some lists of cells rise and fall together. */
function likeness(lists: string[][]): number {
  const ranks = lists.slice(0, COMPARED).map((cells) => profileOf(cells, ".").ranks);
  return median(tabulate(ranks.length - 1, (i) => dot(ranks[i], ranks[i + 1])));
}

/** Each gene has a level of its own, so samples resemble each other more than genes do. */
function rowsAreAlike(table: Excerpt, values: number[]): boolean {
  if (table.rows.length < 3 || values.length < 8) return false;
  const some = values.slice(0, 200);
  const plain = (cell = ""): string => String(parseNumber(cell) || parseNumber(cell, ","));
  const rows = likeness(table.rows.slice(0, COMPARED).map((row) => some.map((column) => plain(row[column]))));
  return (
    rows > 0.5 && rows > likeness(some.slice(0, COMPARED).map((column) => cellsIn(table, column).map(plain))) + 0.2
  );
}

function whyTransposed(table: Excerpt, name: number, values: number[]): string | undefined {
  const [headings, names] = [values.map((column) => table.headings[column]), cellsIn(table, name)];
  if (values.length < 2 || areGenes(names) || share(headings, isSampleId) > 0.5) return undefined;
  if (areGenes(headings)) return `its columns are named as genes are, such as ${excerpt(headings[0])}`;
  if (share(names, isSampleId) > 0.8) return `its rows are named as samples are, such as ${excerpt(names[0])}`;
  if (share(headings, isSampleName) > 0.8) return undefined;
  const corner = table.headings[name];
  const hasSampleRows = namesSamples(corner) || share(names, (one) => isSampleName(one) && /^\D/.test(one)) > 0.8;
  const isWide = values.length > table.rowCount && !(corner && namesRows(corner) && !/^(id|x)$/i.test(corner));
  if ((hasSampleRows && values.length > table.rowCount) || ((hasSampleRows || isWide) && rowsAreAlike(table, values)))
    return `its rows, such as ${excerpt(names[0])}, look more like samples than its columns do`;
  return undefined;
}

export function checkOrientation(table: Excerpt, name: number, values: number[], flag: string): void {
  const reason = whyTransposed(table, name, values);
  if (reason === undefined) return;
  throw new InputError(
    `${table.uri} seems to have a row for each sample: ${reason}. Choose a reading:\n  genes in columns: ${flag}\n  genes in rows: --gene-column ${name + 1}`,
  );
}
