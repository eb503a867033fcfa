// Plain summaries of a list of numbers.

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** NaN for no values. */
export function median(values: ArrayLike<number>): number {
  const sorted = new Float64Array(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** 0 if all values are equal, and near 1 if one of them holds everything. */
export function giniIndex(values: ArrayLike<number>): number {
  const sorted = new Float64Array(values).sort();
  let total = 0;
  let weighted = 0;
  for (let i = 0; i < sorted.length; i++) {
    total += sorted[i];
    weighted += (2 * i + 1 - sorted.length) * sorted[i];
  }
  return total === 0 ? 0 : weighted / (sorted.length * total);
}

/** Pearson's r. NaN if either list is constant. */
export function correlation(xs: Float64Array, ys: Float64Array): number {
  const [meanX, meanY] = [sum(xs) / xs.length, sum(ys) / ys.length];
  let [xx, yy, xy] = [0, 0, 0];
  for (let i = 0; i < xs.length; i++) {
    xx += (xs[i] - meanX) ** 2;
    yy += (ys[i] - meanY) ** 2;
    xy += (xs[i] - meanX) * (ys[i] - meanY);
  }
  return xy / Math.sqrt(xx * yy);
}
