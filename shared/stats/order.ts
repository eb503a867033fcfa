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
  for (let i = 0; i < order.length; i++) next[digits[2 * order[i]] + 1]++;
  for (let digit = 0; digit < 65_536; digit++) next[digit + 1] += next[digit];
  for (let i = 0; i < order.length; i++) sorted[next[digits[2 * order[i]]]++] = order[i];
}

function sortByComparing(values: Float64Array, order: Uint32Array): Uint32Array {
  return order.sort((a, b) => Number(values[a] > values[b]) - Number(values[a] < values[b]));
}

/**
 * The indexes `among`, from the least value to the greatest, with ties in the order given. It is a radix sort:
 * doubles sort as their bits do, once the sign bit is flipped, and the other bits too in negative numbers.
 * The upper half of the bits settles nearly all, and what it leaves is compared.
 */
export function orderBy(values: Float64Array, among: Uint32Array = indexes(values.length)): Uint32Array {
  const order = among.slice();
  if (order.length < RADIX_LEAST) return sortByComparing(values, order);
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  const keys = new Int32Array(values.length);
  for (let i = 0; i < keys.length; i++) {
    const upper = values[i] === 0 ? 0 : words[2 * i + 1];
    keys[i] = upper ^ ((upper >> 31) | (1 << 31));
  }
  const [digits, spare, next] = [new Uint16Array(keys.buffer), new Uint32Array(order.length), new Uint32Array(65_537)];
  sortByDigit(digits, order, spare, next);
  sortByDigit(digits.subarray(1), spare, order, next);
  for (let start = 0, end = 1, sorted = true; start < order.length; start = end++, sorted = true) {
    for (; end < order.length && keys[order[end]] === keys[order[start]]; end++)
      sorted &&= values[order[end - 1]] <= values[order[end]];
    if (!sorted) sortByComparing(values, order.subarray(start, end));
  }
  return order;
}
