// What some rows show of a column of numbers, and how two such columns compare.
import { type DecimalMark, isText, parseNumber } from "../../../formats/tables/cells.ts";
import { countBelow } from "../../../stats/order.ts";
import { log } from "../../../stats/portable-math.ts";
import { sum, tabulate } from "../../../stats/summaries.ts";

export interface Profile {
  /** By row, and NaN where there is none. */
  values: Float64Array;
  /** Without those. */
  sorted: Float64Array;
  /** By row: centred, at length 1, and 0 where there is no value. */
  ranks: Float64Array;
  isWhole: boolean;
  hasText: boolean;
  /** No value is below the one above it, or none is greater. */
  isOrdered: boolean;
  /** Shares of the values. */
  negative: number;
  zero: number;
  /** The median size of the values that are not 0, and how far the middle four fifths of those sizes spread, in logarithms. */
  level: number;
  logSpread: number;
  /** The last decimal place that is written. */
  step: number;
}

function quantile(sorted: Float64Array, share: number): number {
  return sorted[Math.round(share * (sorted.length - 1))] ?? 0;
}

/** Centres a vector and brings it to length 1, with 0 for NaN. */
export function standardised(values: Float64Array): Float64Array {
  const present = values.filter(Number.isFinite);
  const mean = sum(present) / present.length;
  const centred = tabulate(values.length, (i) => values[i] - mean || 0);
  const length = Math.sqrt(dot(centred, centred));
  return tabulate(values.length, (i) => centred[i] / length || 0);
}

export function profileOf(cells: string[], decimal: DecimalMark): Profile {
  const values = tabulate(cells.length, (i) => parseNumber(cells[i], decimal));
  const present = values.filter(Number.isFinite);
  const sorted = present.toSorted();
  const sizes = sorted.filter(Boolean).map(Math.abs).sort();
  const descending = sorted.map((value) => -value).reverse();
  const rankOf = (value: number): number => countBelow(sorted, value) - countBelow(descending, -value);
  const decimals = (cell: string): number => (cell.includes(decimal) ? cell.length - 1 - cell.indexOf(decimal) : 0);
  return {
    values,
    sorted,
    ranks: standardised(tabulate(cells.length, (i) => (Number.isFinite(values[i]) ? rankOf(values[i]) : Number.NaN))),
    isWhole: sorted.every(Number.isInteger),
    hasText: cells.some((cell, i) => Number.isNaN(values[i]) && isText(cell)),
    isOrdered:
      present.every((value, i) => value === sorted[i]) || present.every((value, i) => value === -descending[i]),
    negative: countBelow(sorted, 0) / sorted.length,
    zero: 1 - sizes.length / sorted.length,
    level: quantile(sizes, 0.5),
    logSpread: sizes.length > 0 ? log(quantile(sizes, 0.9) / quantile(sizes, 0.1)) : 0,
    step: Number(`1e-${Math.max(...cells.map(decimals))}`),
  };
}

/** Of two standardised vectors, their correlation. */
export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** How many times the greater is the lesser. */
export function ratio(a: number, b: number): number {
  return a === b ? 1 : Math.max(a / b, b / a);
}

export function isConstant({ sorted }: Profile): boolean {
  return sorted[0] === sorted[sorted.length - 1];
}

/** Only 0 and 1, with so many ones that counts would have a 2 among them. */
export function isFlag({ sorted, isWhole, zero }: Profile): boolean {
  return isWhole && sorted[0] === 0 && sorted[sorted.length - 1] === 1 && zero <= 0.7;
}

/** The greatest difference between two distributions (Kolmogorov and Smirnov). */
function distance(a: Float64Array, b: Float64Array): number {
  let most = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const value = Math.min(a[i], b[j]);
    while (a[i] === value) i++;
    while (b[j] === value) j++;
    most = Math.max(most, Math.abs(i / a.length - j / b.length));
  }
  return most;
}

/** A column with next to nothing in it could be of either kind. */
export function differInWholeness(a: Profile, b: Profile): boolean {
  return a.isWhole !== b.isWhole && [a, b].every(({ sorted, zero }) => sorted.length * (1 - zero) >= 4);
}

export function differInSign(a: Profile, b: Profile): boolean {
  const [none, some] = a.negative < b.negative ? [a, b] : [b, a];
  return none.negative === 0 && none.zero < 1 && some.negative >= 0.15 && some.negative * none.sorted.length >= 5;
}

/** Their values could have been drawn from one distribution. */
export function areAlike(a: Profile, b: Profile): boolean {
  const count = Math.min(a.sorted.length, b.sorted.length);
  if (count === 0 || differInWholeness(a, b) || differInSign(a, b)) return false;
  if (Math.max(a.zero, b.zero) < 0.5 && ratio(a.level, b.level) > 1.5 + 10 / Math.sqrt(count)) return false;
  return distance(a.sorted, b.sorted) <= Math.min(0.8, 0.1 + 2.2 / Math.sqrt(count));
}

/** Samples differ in depth by less than this, and coordinates differ from counts by more. */
export const MOST_DEPTH_RATIO = 500;

/** `a` could be a count of so few reads, beside `b`, that many genes have none. */
export function isThinned(a: Profile, b: Profile): boolean {
  const isLower = a.level <= b.level && (a.level === 0 || b.level <= MOST_DEPTH_RATIO * a.level);
  return a.isWhole && b.isWhole && a.negative === 0 && a.zero > Math.max(0.1, b.zero) && isLower;
}

/** Alike but for depth, which scales a sample's values or shifts their logarithms. */
export function differInDepth(a: Profile, b: Profile): boolean {
  if (differInWholeness(a, b) || isConstant(a) || isConstant(b)) return false;
  const spreadOf = ({ sorted }: Profile): number => quantile(sorted, 0.9) - quantile(sorted, 0.1);
  const shift = Math.abs(quantile(a.sorted, 0.5) - quantile(b.sorted, 0.5));
  const mayBeLogs = !a.isWhole && Math.max(a.negative, b.negative) < 0.35;
  if (mayBeLogs && ratio(spreadOf(a), spreadOf(b)) <= 1.8 && shift <= 10) return true;
  const hasLikeShape = !differInSign(a, b) && ratio(a.logSpread + 0.3, b.logSpread + 0.3) <= 2;
  return hasLikeShape && ratio(a.level, b.level) <= MOST_DEPTH_RATIO;
}

/** Whether some run of other columns has this one as its sum, mean, median, least, greatest or standard deviation. */
export function isDerived(column: Profile, others: Profile[]): boolean {
  const rows = [...column.values.keys()].filter((row) => Number.isFinite(column.values[row]));
  const follows = (run: Profile[]): boolean => {
    const matches = new Array<number>(6).fill(0);
    let telling = 0;
    for (const row of rows) {
      const values = new Float64Array(run.map((other) => other.values[row]).filter(Number.isFinite)).sort();
      const { length } = values;
      const tolerance = column.step / 2 + (run[0].isWhole ? 0 : length * run[0].step) / 2 + 1e-9 * column.level;
      if (!(values[length - 1] - values[0] > 8 * tolerance)) continue;
      const total = sum(values);
      const squares = values.reduce((a, b) => a + (b - total / length) ** 2, 0);
      const middle = (values[length >> 1] + values[(length - 1) >> 1]) / 2;
      [total, total / length, middle, values[0], values[length - 1], Math.sqrt(squares / (length - 1))].forEach(
        (value, i) => {
          matches[i] += Number(Math.abs(value - column.values[row]) <= tolerance && value !== 0);
        },
      );
      if (++telling > Math.max(...matches) + 1) return false;
      if (telling === 24) break;
    }
    return telling >= 6;
  };
  // Summaries stand beside the samples, so runs begin and end near the edges.
  const edges = [...new Array(others.length + 1).keys()].filter((at) => at < 10 || at > others.length - 10);
  return edges.some((start) => edges.some((end) => end - start >= 2 && follows(others.slice(start, end))));
}

/** Small counts tie too often for `isDerived`, which allows for rounding. */
export function isGreatest(column: Profile, others: Profile[]): boolean {
  const greatest = (row: number): number => Math.max(...others.map(({ values }) => values[row] || 0));
  return column.zero < 0.9 && column.values.every((value, row) => value === greatest(row));
}

/** Whether every row adds up to 0. */
export function areCentred(columns: Profile[]): boolean {
  const tolerance = columns.reduce((total, { step, level }) => total + step / 2 + 1e-7 * level, 0);
  if (columns[0].values.length < 8 || !columns.every(({ negative, isWhole }) => negative > 0 && !isWhole)) return false;
  const sums = columns[0].values.map((_, row) => columns.reduce((total, { values }) => total + (values[row] || 0), 0));
  return sums.filter((total) => Math.abs(total) <= tolerance).length >= 0.9 * sums.length;
}
