// Chooses the columns of a matrix that hold its values, or stops with both readings.

import { InputError } from "../../../base/errors.ts";
import { groupBy } from "../../../base/group-by.ts";
import { plural } from "../../../base/units.ts";
import { excerpt } from "../../../formats/text.ts";
import { cellsIn, countDistinct, decimalMarkOf, type Excerpt, lacksNames } from "./columns.ts";
import {
  familyOf,
  isAnnotation,
  isShortAnnotation,
  listHeadings,
  namesDescription,
  namesRows,
  namesSummary,
  sampleColumnsFlag,
  unitOf,
} from "./headings.ts";
import { profileOf } from "./profile.ts";
import { type Column, judgeColumns } from "./sample-block.ts";

/** Of a wider table, so many columns are examined at each end, where annotation stands, and so many between. */
const EXAMINED = 24;

function toExamine(headings: string[], columns: number[]): number[] {
  if (columns.length <= 3 * EXAMINED) return columns;
  const sizes = new Map<string | undefined, number>();
  const families = columns.map((column) => familyOf(headings[column]));
  for (const family of families) sizes.set(family, (sizes.get(family) ?? 0) + 1);
  const isRare = (i: number): boolean => 10 * (sizes.get(families[i]) as number) < columns.length;
  const stride = Math.ceil(columns.length / EXAMINED);
  let rare = 0;
  return columns.filter(
    (_, i) => i < EXAMINED || i >= columns.length - EXAMINED || i % stride === 0 || (isRare(i) && rare++ < EXAMINED),
  );
}

function describeReading({ headings }: Excerpt, samples: number[], numeric: number[]): string {
  const [names, all] = [samples, numeric].map((columns) => columns.map((column) => headings[column]));
  return `  ${plural(names.length, "sample")}, ${excerpt(names[0])} to ${excerpt(names[names.length - 1])}: ${sampleColumnsFlag(names, all)}`;
}

function chooseReading(table: Excerpt, doubt: string, readings: number[][], numeric: number[]): InputError {
  const lines = readings.filter(({ length }) => length > 0).map((samples) => describeReading(table, samples, numeric));
  return new InputError(`${table.uri}: ${doubt}. Choose a reading:\n${lines.join("\n")}`);
}

/** Counts beside TPM, say, move together, and only their headings tell them apart. */
function checkUnits(table: Excerpt, samples: number[], numeric: number[]): void {
  const groups = [...groupBy(samples, (column) => unitOf(table.headings[column])).values()];
  const sets = groups.filter(({ length }) => length > 1);
  if (sets.length > 1)
    throw chooseReading(table, "the columns hold more than one measure of each sample", sets.slice(0, 6), numeric);
}

export interface Choice {
  samples: number[];
  /** No column of numbers was left out, and each showed enough values. Further rows would hardly change that. */
  isSettled: boolean;
}

/** `numeric` has every column of numbers but `name`. If that has numbers too, it may turn out to be a sample. */
export function chooseSamples(table: Excerpt, name: number, numeric: number[], isNameNumeric: boolean): Choice {
  const { uri, headings } = table;
  const hasAnnotation =
    headings.filter(
      (heading, column) => (column < EXAMINED || column >= headings.length - EXAMINED) && isAnnotation(heading),
    ).length >= 2;
  const isKnown = (column: number): boolean => isAnnotation(headings[column]);
  const open = numeric.filter((column) => !isKnown(column));
  if (open.length === 0) {
    const what = listHeadings(numeric.map((column) => headings[column]));
    throw new InputError(`${uri} has no samples: ${what} describe its genes. Give a table of the values themselves.`);
  }
  const hints = (column: number): boolean =>
    [namesSummary, namesDescription].some((names) => names(headings[column])) ||
    (hasAnnotation && isShortAnnotation(headings[column]));
  // A matrix may be made of scores or means, and then its headings say so.
  const suspects = new Set(open.filter(hints));
  if (open.length === suspects.size) suspects.clear();
  const unsuspected = open.filter((column) => !suspects.has(column));
  checkUnits(
    table,
    unsuspected.filter((column) => unitOf(headings[column])),
    numeric,
  );

  const mayBeSample = isNameNumeric && !namesRows(headings[name]);
  const examined = [
    ...(mayBeSample ? [name] : []),
    ...toExamine(headings, unsuspected),
    ...[...suspects].slice(0, EXAMINED),
  ];
  const decimal = decimalMarkOf(table, examined, () => {});
  const columns = examined
    .sort((a, b) => a - b)
    .map(
      (at): Column => ({
        at,
        heading: headings[at],
        family: familyOf(headings[at]) ?? (unitOf(headings[at]) || undefined),
        isSuspect: suspects.has(at),
        ...profileOf(cellsIn(table, at), decimal),
      }),
    );
  const verdicts = new Map(
    judgeColumns(columns, numeric.filter(isKnown)).map((verdict, i) => [columns[i].at, verdict]),
  );
  const namesRepeat = mayBeSample && countDistinct(cellsIn(table, name)) < 0.8 * table.rows.length;
  if (namesRepeat || (verdicts.get(name) === "sample" && !columns[0].isOrdered))
    throw lacksNames(uri, table.rows[0][name]);

  const verdictOf = (column: number): string =>
    verdicts.get(column) ?? (suspects.has(column) ? "annotation" : "sample");
  // A run of annotation that reaches beyond what was examined may go on.
  const isDoubtful = (column: number, i: number): boolean =>
    verdictOf(column) === "doubtful" ||
    (verdictOf(column) === "annotation" &&
      [i - 1, i + 1].some((k) => k in unsuspected && !verdicts.has(unsuspected[k])));
  const doubtful = [
    ...unsuspected.filter(isDoubtful),
    ...[...suspects].filter((column) => verdictOf(column) === "doubtful"),
  ];
  const samples = open.filter((column) => verdictOf(column) === "sample");
  if (doubtful.length > 0 || samples.length === 0) {
    const unclear = doubtful.length > 0 ? doubtful : open;
    const subject = `${listHeadings(unclear.map((column) => headings[column]))} ${unclear.length > 1 ? "are samples" : "is a sample"}`;
    const all = [...samples, ...unclear].sort((a, b) => a - b);
    throw chooseReading(table, `the values do not show whether ${subject} or annotation`, [samples, all], numeric);
  }
  checkUnits(table, samples, numeric);
  const isTelling = columns.every(({ sorted, zero }) => sorted.length * (1 - zero) >= 16);
  return { samples, isSettled: isTelling && samples.length === numeric.length };
}
