// Arithmetic on whole columns of numbers.
import { sum } from "./summaries.ts";

function asDoubles(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : new Float64Array(values);
}

export function pick(column: ArrayLike<number>, places: Uint32Array): Float64Array {
  const values = asDoubles(column);
  const picked = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++) picked[i] = values[places[i]];
  return picked;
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

/** The values that are not NaN. */
export function known(values: Float64Array): Float64Array {
  return Number.isNaN(sum(values)) ? values.filter((value) => !Number.isNaN(value)) : values;
}
