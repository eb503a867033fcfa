// Arithmetic on whole columns of numbers. A screen's statistics make dozens of passes over its guides, and each would be
// over before its own loop was compiled. So they share these few.
import { sum } from "./summaries.ts";

/** Indexes into a column. */
export type Places = Uint32Array;

function asDoubles(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : new Float64Array(values);
}

export function pick(column: ArrayLike<number>, places: Places): Float64Array {
  const values = asDoubles(column);
  const picked = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) picked[i] = values[places[i]];
  return picked;
}

/** Those of the places whose value is more than `above` and at most `most`. */
export function placesWithin(values: Float64Array, places: Places, above: number, most: number): Places {
  const kept = new Uint32Array(places.length);
  let count = 0;
  for (let i = 0; i < places.length; i++) {
    kept[count] = places[i];
    count += Number(values[places[i]] > above) & Number(values[places[i]] <= most);
  }
  return kept.subarray(0, count);
}

/** Those of the places whose value is not 0. */
export function placesOfNonzero(values: Float64Array, places: Places): Places {
  const kept = new Uint32Array(places.length);
  let count = 0;
  for (let i = 0; i < places.length; i++) {
    kept[count] = places[i];
    count += Number(values[places[i]] !== 0);
  }
  return kept.subarray(0, count);
}

/** Adds an amount to the values at these places. */
export function addAt(values: Float64Array, places: Places, amount: number): void {
  for (let i = 0; i < places.length; i++) values[places[i]] += amount;
}

function addTo(sums: Float64Array, values: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < sums.length; i++) sums[i] += factor * values[i];
  return sums;
}

/** For each place, the sum over the columns. */
export function totals([first, ...others]: ArrayLike<number>[]): Float64Array {
  return others.reduce<Float64Array>((sums, values) => addTo(sums, asDoubles(values), 1), new Float64Array(first));
}

/** a - b */
export function differences(a: ArrayLike<number>, b: ArrayLike<number>): Float64Array {
  return addTo(new Float64Array(a), asDoubles(b), -1);
}

/** a / b */
export function ratios(a: Float64Array, b: Float64Array): Float64Array {
  const quotients = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) quotients[i] = a[i] / b[i];
  return quotients;
}

/** The values that are not NaN. */
export function known(values: Float64Array): Float64Array {
  return Number.isNaN(sum(values)) ? values.filter((value) => !Number.isNaN(value)) : values;
}
