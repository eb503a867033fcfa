// Rows that are not genes: the counters that tools add, and totals.
import type { Matrix } from "../input/sheets.ts";

const COUNTER =
  /^(__[a-z_]+|N_(unmapped|multimapping|noFeature|ambiguous)|no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique|Unassigned_\w+|(grand |column )?(totals?|sums?)([ _.](counts?|reads))?:?|lib(rary)?[ _.]size)$/i;
/** So many samples show a total beyond doubt. */
const WATCHED = 3;
const LEAST_GENES = 10;

export function isCounter(name: string): boolean {
  return COUNTER.test(name);
}

/** Of the first samples of some rows of a file: their sums, and the row that has the most of them. */
export interface Totals {
  rows: number;
  sums: number[];
  peak: { gene: string; values: number[] };
}

const sizeOf = (values: number[]): number => values.reduce((a, b) => a + b, 0);

export function totalsOf({ genes, patients: { length }, values, transposed }: Matrix): Totals | undefined {
  if (transposed || length < WATCHED || genes.length === 0) return undefined;
  const sums = new Array<number>(WATCHED).fill(0);
  let [peak, most] = [0, Number.NEGATIVE_INFINITY];
  for (let row = 0; row < genes.length; row++) {
    let size = 0;
    for (let k = 0; k < WATCHED; k++) {
      sums[k] += values[row * length + k] || 0;
      size += values[row * length + k] || 0;
    }
    if (size > most) [peak, most] = [row, size];
  }
  const peakValues = sums.map((_, k) => values[peak * length + k] || 0);
  return { rows: genes.length, sums, peak: { gene: genes[peak], values: peakValues } };
}

export function addTotals(a: Totals | undefined, b: Totals): Totals {
  if (a === undefined) return b;
  const peak = sizeOf(b.peak.values) > sizeOf(a.peak.values) ? b.peak : a.peak;
  return { rows: a.rows + b.rows, sums: a.sums.map((sum, k) => sum + b.sums[k]), peak };
}

/** The row that is the sum of all others, whatever it is called. */
export function totalRow({ rows, sums, peak }: Totals): string | undefined {
  const isHalf = (value: number, k: number): boolean => value > 0 && Math.abs(2 * value - sums[k]) <= 1e-4 * value;
  return rows > LEAST_GENES && peak.values.every(isHalf) ? peak.gene : undefined;
}
