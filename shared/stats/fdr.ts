/**
 * Benjamini-Hochberg q-values, in the order of the p-values. `tested` may exceed their number
 * if those given are the smallest of all that were tested; the result is then an upper bound.
 */
export function benjaminiHochberg(pValues: Float64Array, tested = pValues.length): Float64Array {
  const sorted = pValues.toSorted();
  const adjusted = new Float64Array(sorted.length);
  let least = 1;
  for (let i = sorted.length - 1; i >= 0; i--) {
    least = Math.min(least, (sorted[i] * tested) / (i + 1));
    adjusted[i] = least;
  }
  return pValues.map((p) => adjusted[countBelow(sorted, p)]);
}

/** How many of the sorted values are less than `value`. */
export function countBelow(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
