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

/** 0, 1, 2 and so on. */
export function indexes(length: number): Uint32Array {
  const all = new Uint32Array(length);
  for (let i = 0; i < length; i++) all[i] = i;
  return all;
}

/** For fewer values than this, clearing the tables of a radix sort takes longer than comparing them. */
const RADIX_LEAST = 2000;

function sortByDigit(digits: Uint16Array, order: Uint32Array, sorted: Uint32Array, next: Uint32Array): void {
  next.fill(0);
  for (let i = 0; i < order.length; i++) next[digits[4 * order[i]] + 1]++;
  for (let digit = 0; digit < 65_536; digit++) next[digit + 1] += next[digit];
  for (let i = 0; i < order.length; i++) sorted[next[digits[4 * order[i]]]++] = order[i];
}

/**
 * The indexes `among`, from the least value to the greatest, with ties in the order given. It is a radix sort:
 * doubles sort as their bits do, once the sign bit is flipped, and the other bits too in negative numbers.
 */
export function orderBy(values: Float64Array, among: Uint32Array = indexes(values.length)): Uint32Array {
  if (among.length < RADIX_LEAST)
    return among.toSorted((a, b) => Number(values[a] > values[b]) - Number(values[a] < values[b]));
  const keys = new Float64Array(values.length);
  for (let i = 0; i < keys.length; i++) keys[i] = values[i] + 0;
  const words = new Int32Array(keys.buffer);
  for (let i = 0; i < words.length; i += 2) {
    const negative = words[i + 1] >> 31;
    words[i] ^= negative;
    words[i + 1] ^= negative | (1 << 31);
  }
  let [order, spare] = [among.slice(), new Uint32Array(among.length)];
  const next = new Uint32Array(65_537);
  for (let digit = 0; digit < 4; digit++) {
    sortByDigit(new Uint16Array(keys.buffer).subarray(digit), order, spare, next);
    [order, spare] = [spare, order];
  }
  return order;
}
