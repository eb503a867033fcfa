// Tables with one value on each line, beside the names of its gene and its patient.
import { InputError } from "../../../base/errors.ts";
import { isNumber } from "../../../formats/tables/cells.ts";
import { columnKey } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import { cellsIn, countDistinct, type Excerpt, holdsText } from "./columns.ts";
import {
  familyOf,
  isAnnotation,
  isSampleName,
  listHeadings,
  measureRank,
  namesRows,
  namesSamples,
} from "./headings.ts";
import type { Named } from "./named-columns.ts";

export interface Fields {
  name: number;
  patient: number;
  value: number;
  reference?: number;
}

const RECORD_FIELDS = ["gene", "reference", "patient", "value"];
const MOST_COLUMNS = 40;

export function namesRecordFields(line: string): boolean {
  return RECORD_FIELDS.every((field) => line.toLowerCase().includes(field));
}

/** Records are gene, reference, patient and value, in that order unless the header has those names. */
export function findRecordFields(table: Excerpt): Fields | undefined {
  if (table.headings.length > MOST_COLUMNS) return undefined;
  const [name, reference, patient, value] = RECORD_FIELDS.map((field) => table.headings.map(columnKey).indexOf(field));
  if (![name, reference, patient, value].includes(-1)) return { name, reference, patient, value };
  const [first, second] = table.rows;
  const at = first.findIndex((cell, column) => column > 0 && /^r\d$/i.test(cell));
  if (at < 0 || at > 2 || first.length < at + 3 || first[at + 3] || isNumber(second?.[at])) return undefined;
  return { name: at - 1, reference: at, patient: at + 1, value: at + 2 };
}

function repeats(table: Excerpt, column: number): boolean {
  return countDistinct(cellsIn(table, column)) <= 0.75 * table.rows.length;
}

/** Whether the two columns tell the rows apart together, as neither does alone. */
function formKey(table: Excerpt, a: number, b: number): boolean {
  const pairs = countDistinct(table.rows.map((row) => `${row[a]}\n${row[b]}`));
  return (
    [a, b].every((column) => countDistinct(cellsIn(table, column)) <= 0.75 * pairs) && pairs >= 0.3 * table.rows.length
  );
}

function findValue(table: Excerpt, numeric: number[]): number {
  const measures = numeric.filter((column) => measureRank(table.headings[column]) >= 0);
  const choices = measures.length > 0 ? measures : numeric;
  if (choices.length === 1) return choices[0];
  const flags = choices.map((column) => `--value-column ${excerpt(table.headings[column])}`);
  throw new InputError(
    `${table.uri} has a line for each gene and sample, and several values on it. Choose one: ${flags.join(" or ")}.`,
  );
}

/** `isAlone` says that no other file can add samples, so that this one must have several. */
export function findLongFields(table: Excerpt, named: Named, isAlone: boolean): Fields | undefined {
  const { uri, headings } = table;
  if (headings.length < 3 || headings.length > MOST_COLUMNS) return undefined;
  const all = [...headings.keys()].filter((column) => headings[column] !== "" || holdsText(table, column));
  const free = all.filter((column) => ![named.name, named.patient, named.value].includes(column));
  const headed = named.patient ?? free.find((column) => namesSamples(headings[column]));
  const isLabel = (column: number): boolean =>
    holdsText(table, column) ||
    (namesRows(headings[column]) && column < headings.length - 1) ||
    (all.length === 3 &&
      column < all[2] &&
      (isAlone || headed !== undefined) &&
      repeats(table, column) &&
      !familyOf(headings[column]));
  const labels = free.filter((column) => column !== headed && isLabel(column));
  const numeric = free.filter((column) => column !== headed && !isLabel(column) && !isAnnotation(headings[column]));
  const hasValue = named.value !== undefined || numeric.some((column) => measureRank(headings[column]) >= 0);
  if ((numeric.length === 0 && !hasValue) || (numeric.length > 1 && !hasValue && headed === undefined))
    return undefined;
  if (named.value === undefined && numeric.filter((column) => isSampleName(headings[column])).length > 1)
    return undefined;

  const genes = named.name === undefined ? labels : [named.name];
  if (genes.length === 0) return undefined;
  const nameAmong = (columns: number[]): number =>
    columns.find((column) => headings[column] !== "" && namesRows(headings[column])) ?? columns[0];
  const complete = (name: number, patient: number): Fields => ({
    name,
    patient,
    value: named.value ?? findValue(table, numeric),
  });
  if (headed !== undefined) {
    const name = nameAmong(genes);
    return numeric.length <= 1 || hasValue || formKey(table, name, headed) ? complete(name, headed) : undefined;
  }

  const name = nameAmong(genes);
  const partners = labels.filter((column) => column !== name);
  // In a long file, a few rows from here and there may show no gene twice.
  const patients = partners.filter(
    (column) =>
      formKey(table, name, column) ||
      (isAlone && partners.length === 1 && (repeats(table, column) || repeats(table, name))),
  );
  if (patients.length === 0) return undefined;
  const count = (column: number): number => countDistinct(cellsIn(table, column));
  const patient = patients.reduce((best, column) => (count(column) > count(best) ? column : best));
  const isGeneFirst =
    named.name !== undefined ||
    (table.hasHeader && namesRows(headings[name])) ||
    cellsIn(table, patient).every(isSampleName);
  if (isGeneFirst) return complete(name, patient);
  if (cellsIn(table, name).every(isSampleName)) return complete(patient, name);
  throw new InputError(
    `${uri} has a line for each gene and sample, and either of ${listHeadings([headings[name], headings[patient]])} may name the genes. Choose one: --gene-column ${name + 1} or --gene-column ${patient + 1}.`,
  );
}
