// Tables with one value on each line, beside the names of its gene and its patient.
import { InputError } from "../../../base/errors.ts";
import { isNumber } from "../../../formats/tables/cells.ts";
import { columnKey } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import { cellsIn, countDistinct, type Excerpt, headingsBut, holdsText } from "./columns.ts";
import type { Reading, Roles } from "./grid.ts";
import {
  areGenes,
  familyOf,
  isAnnotation,
  isSampleName,
  listHeadings,
  measureRank,
  namesGenes,
  namesRows,
  namesSamples,
} from "./headings.ts";
import type { Named } from "./named-columns.ts";

interface Fields {
  name: number;
  patient: number;
  reference?: number;
}

export const RECORDS: Reading = {
  kind: "records",
  how: "records of gene, reference, patient and value",
  ignored: [],
  mayRepeat: true,
};

const RECORD_FIELDS = ["gene", "reference", "patient", "value"];
const MOST_COLUMNS = 40;

export function namesRecordFields(line: string): boolean {
  return RECORD_FIELDS.every((field) => line.toLowerCase().includes(field));
}

function rolesOf(table: Excerpt, fields: Fields, value: number): Roles {
  const [genes, samples, values] = [fields.name, fields.patient, value].map((column) =>
    excerpt(table.headings[column]),
  );
  const how = `a line for each value, with genes in ${genes}, samples in ${samples} and values in ${values}`;
  const ignored = table.hasHeader ? headingsBut(table, new Set([value, ...Object.values(fields)])) : [];
  const reading: Reading = fields.reference === undefined ? { kind: "records", how, ignored } : { ...RECORDS, ignored };
  return {
    cells: { ...fields, values: Uint32Array.of(value) },
    columns: [table.headings[value]],
    reading,
    isSettled: true,
  };
}

/** Records are gene, reference, patient and value, in that order unless the header has those names. */
export function recordRoles(table: Excerpt): Roles | undefined {
  if (table.headings.length > MOST_COLUMNS) return undefined;
  const [name, reference, patient, value] = RECORD_FIELDS.map((field) => table.headings.map(columnKey).indexOf(field));
  if (![name, reference, patient, value].includes(-1)) return rolesOf(table, { name, reference, patient }, value);
  const [first, second] = table.rows;
  const at = first.findIndex((cell, column) => column > 0 && /^r\d$/i.test(cell));
  if (at < 0 || at > 2 || first.length < at + 3 || first[at + 3] || isNumber(second?.[at])) return undefined;
  return rolesOf(table, { name: at - 1, reference: at, patient: at + 1 }, at + 2);
}

function namesIn(table: Excerpt, column: number): number {
  return countDistinct(cellsIn(table, column));
}

function repeats(table: Excerpt, column: number): boolean {
  return namesIn(table, column) <= 0.75 * table.rows.length;
}

/** Whether two columns tell the rows apart together, as neither does alone. */
function formKey(table: Excerpt, a: number, b: number): boolean {
  const pairs = countDistinct(table.rows.map((row) => `${row[a]}\n${row[b]}`));
  return Math.max(namesIn(table, a), namesIn(table, b)) <= 0.75 * pairs && pairs >= 0.3 * table.rows.length;
}

/** Text, or whole numbers that a heading or their place shows to be names. */
function holdsNames(table: Excerpt, column: number, all: number[]): boolean {
  const heading = table.headings[column];
  if (holdsText(table, column)) return true;
  if (!cellsIn(table, column).every((cell) => /^\d+$/.test(cell))) return false;
  if (namesRows(heading) || /^(sample|patient|subject)/i.test(heading)) return !familyOf(heading);
  return all.length === 3 && column !== all[2] && measureRank(table.headings[all[2]]) >= 0 && repeats(table, column);
}

/** The column that goes with `name`, if no heading says so. A few rows of a long file may show no gene twice. */
function findPartner(table: Excerpt, name: number, labels: number[], mustBeLong: boolean): number | undefined {
  const others = labels.filter((column) => column !== name);
  if (mustBeLong && others.length === 1 && labels.some((column) => repeats(table, column))) return others[0];
  return others
    .filter((column) => formKey(table, name, column))
    .sort((a, b) => namesIn(table, b) - namesIn(table, a))[0];
}

/** Which of two columns has the genes, by its heading or its names. */
function orient(table: Excerpt, a: number, b: number): Fields {
  const { uri, headings } = table;
  const signs = (genes: number, samples: number): number =>
    [
      namesGenes(headings[genes]),
      areGenes(cellsIn(table, genes)),
      namesSamples(headings[samples]),
      cellsIn(table, samples).every(isSampleName),
    ].filter(Boolean).length;
  if (signs(a, b) !== signs(b, a)) return signs(a, b) > signs(b, a) ? { name: a, patient: b } : { name: b, patient: a };
  throw new InputError(
    `${uri} has a line for each gene and sample, and either of ${listHeadings([headings[a], headings[b]])} may name the genes. Choose one: --gene-column ${a + 1} or --gene-column ${b + 1}.`,
  );
}

function findValue({ uri, headings }: Excerpt, choices: number[]): number {
  if (choices.length === 1) return choices[0];
  const flags = choices.map((column) => `--value-column ${excerpt(headings[column])}`).join(" or ");
  throw new InputError(`${uri} has a line for each gene and sample, and several values on it. Choose one: ${flags}.`);
}

/** `isAlone` says that no other file can add samples, so that this one must have several. */
export function longRoles(table: Excerpt, named: Named, isAlone: boolean): Roles | undefined {
  const { headings } = table;
  if (headings.length > MOST_COLUMNS || named.samples) return undefined;
  const all = [...headings.keys()].filter(
    (column) => column !== named.value && (headings[column] || holdsText(table, column)),
  );
  const labels = all.filter((column) => [named.name, named.patient].includes(column) || holdsNames(table, column, all));
  const numeric = all.filter((column) => !labels.includes(column) && !isAnnotation(headings[column]));
  const measures =
    named.value === undefined ? numeric.filter((column) => measureRank(headings[column]) >= 0) : [named.value];
  const values = measures.length > 0 ? measures : numeric;
  const isMatrix = named.value === undefined && numeric.filter((column) => isSampleName(headings[column])).length > 1;
  if (labels.length < 2 || values.length === 0 || isMatrix) return undefined;

  const headed = named.patient ?? labels.find((column) => column !== named.name && namesSamples(headings[column]));
  const others = labels.filter((column) => column !== headed);
  const headedBy = (names: (heading: string) => boolean) => others.find((column) => names(headings[column]));
  const name = named.name ?? headedBy(namesGenes) ?? headedBy(namesRows) ?? others[0];
  const hasOneValue = values.length === 1 || measures.length > 0;
  const patient =
    headed ?? (hasOneValue ? findPartner(table, name, labels, isAlone && numeric.length <= 2) : undefined);
  if (patient === undefined || !(hasOneValue || formKey(table, name, patient))) return undefined;
  const fields = (named.name ?? named.patient) === undefined ? orient(table, name, patient) : { name, patient };
  return rolesOf(table, fields, findValue(table, values));
}
