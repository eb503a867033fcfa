// Plain summaries of a list of numbers.

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The value, or the bound that it passes. */
export function within(least: number, most: number, value: number): number {
  return Math.max(least, Math.min(most, value));
}

/** An array of `value(i)`. Several times quicker than the typed arrays' own `map` and `from`. */
export function tabulate(length: number, value: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = value(i);
  return values;
}

/** Moves the value of this rank to its place, with none greater before it (Hoare's selection). */
function select(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[rank];
    let [i, j] = [low, high];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (pivot < values[j]) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

/** NaN for no values. */
export function median(values: ArrayLike<number>): number {
  const copy = new Float64Array(values);
  return (select(copy, copy.length >> 1) + select(copy, (copy.length - 1) >> 1)) / 2;
}

/** Pearson's r. NaN if either list is constant. */
export function correlation(xs: Float64Array, ys: Float64Array): number {
  const [meanX, meanY] = [sum(xs) / xs.length, sum(ys) / ys.length];
  let [xx, yy, xy] = [0, 0, 0];
  for (let i = 0; i < xs.length; i++) {
    const x = xs[i] - meanX;
    const y = ys[i] - meanY;
    xx += x * x;
    yy += y * y;
    xy += x * y;
  }
  return xy / Math.sqrt(xx * yy);
}
