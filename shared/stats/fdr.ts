import { orderBy } from "./order.ts";

/**
 * Benjamini-Hochberg q-values, in the order of the p-values. `tested` may exceed their number
 * if those given are the smallest of all that were tested; the result is then an upper bound.
 */
export function benjaminiHochberg(pValues: Float64Array, tested = pValues.length): Float64Array {
  const order = orderBy(pValues);
  const qValues = new Float64Array(order.length);
  let least = 1;
  for (let i = order.length - 1; i >= 0; i--) {
    least = Math.min(least, (pValues[order[i]] * tested) / (i + 1));
    qValues[order[i]] = least;
  }
  return qValues;
}
