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
import { type Column, judgeColumns, type Verdict } from "./sample-block.ts";

/** Of a wider table, so many columns are examined at each end, where annotation stands, and so many between. */
const EXAMINED = 16;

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
  const lines = readings.map((samples) => describeReading(table, samples, numeric));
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

/** The columns with a word in their headings that annotation has. */
function findSuspects({ headings }: Excerpt, open: number[]): Set<number> {
  const outer = headings.toSpliced(EXAMINED, headings.length - 2 * EXAMINED);
  const hasAnnotation = outer.filter(isAnnotation).length >= 2;
  // Total_1 and SD_2 may be replicates, which only their values can show.
  const hints = (heading: string): boolean =>
    (hasAnnotation && isShortAnnotation(heading)) ||
    (!/^[a-z]+[-_. ]?(rep)?\d+$/i.test(heading) && (namesSummary(heading) || namesDescription(heading)));
  const suspects = open.filter((column) => hints(headings[column]));
  // A matrix may be made of scores or means, and then all its headings say so.
  return new Set(suspects.length < open.length ? suspects : []);
}

/** A verdict for each of the `open` columns, from those that are examined. */
function judge(table: Excerpt, open: number[], known: number[]): { verdicts: Map<number, Verdict>; columns: Column[] } {
  const { headings } = table;
  const suspects = findSuspects(table, open);
  const others = open.filter((column) => !suspects.has(column));
  const withUnits = others.filter((column) => unitOf(headings[column]));
  checkUnits(table, withUnits, [...open, ...known]);
  const examined = [...toExamine(headings, others), ...[...suspects].slice(0, EXAMINED)].sort((a, b) => a - b);
  const decimal = decimalMarkOf(table, examined, () => {});
  const columns = examined.map((at): Column => {
    const heading = headings[at];
    const family = familyOf(heading) ?? (unitOf(heading) || undefined);
    return { at, heading, family, isSuspect: suspects.has(at), ...profileOf(cellsIn(table, at), decimal) };
  });
  const judged = new Map(judgeColumns(columns, known).map((verdict, i) => [examined[i], verdict]));
  const verdicts = new Map(open.map((at) => [at, judged.get(at) ?? (suspects.has(at) ? "annotation" : "sample")]));
  // A run of annotation that reaches beyond what was examined may go on.
  for (const [i, at] of others.entries()) {
    const isBesideUnseen = [others[i - 1] ?? at, others[i + 1] ?? at].some((other) => !judged.has(other));
    if (judged.get(at) === "annotation" && isBesideUnseen) verdicts.set(at, "doubtful");
  }
  return { verdicts, columns };
}

/** `numeric` has every column of numbers but `name`. If that has numbers too, it may turn out to be a sample. */
export function chooseSamples(table: Excerpt, name: number, numeric: number[], isNameNumeric: boolean): Choice {
  const { uri, headings, rows } = table;
  const list = (some: number[]): string => listHeadings(some.map((column) => headings[column]));
  const byHeading = groupBy(numeric, (column) => isAnnotation(headings[column]));
  const [open, known = []] = [byHeading.get(false), byHeading.get(true)];
  if (open === undefined)
    throw new InputError(`${uri} has no samples: ${list(known)} describe its genes. Give a table of the values.`);
  const mayBeSample = isNameNumeric && !namesRows(headings[name]);
  const { verdicts, columns } = judge(table, mayBeSample ? [name, ...open] : open, known);
  const namesRepeat = mayBeSample && countDistinct(cellsIn(table, name)) < 0.8 * rows.length;
  const isOrdered = columns.some(({ at, isOrdered }) => at === name && isOrdered);
  if (namesRepeat || (verdicts.get(name) === "sample" && !isOrdered)) throw lacksNames(uri, rows[0][name]);

  const having = (...wanted: (Verdict | undefined)[]): number[] =>
    open.filter((at) => wanted.includes(verdicts.get(at)));
  const samples = having("sample");
  const unclear = samples.length > 0 ? having("doubtful") : open;
  if (unclear.length > 0) {
    const doubt = `whether ${list(unclear)} ${unclear.length > 1 ? "are samples" : "is a sample"} or annotation`;
    const readings = samples.length > 0 ? [samples, having("sample", "doubtful")] : [];
    const alone = unclear.length >= 3 || samples.length === 0 ? [unclear] : [];
    throw chooseReading(table, `the values do not show ${doubt}`, [...readings, ...alone], numeric);
  }
  checkUnits(table, samples, numeric);
  const isTelling = columns.every(({ sorted, zero }) => sorted.length * (1 - zero) >= 16);
  return { samples, isSettled: isTelling && samples.length === numeric.length };
}
