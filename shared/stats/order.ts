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

function countDigits(digits: Uint16Array, order: Uint32Array, next: Uint32Array): void {
  for (let i = 0; i < order.length; i++) next[digits[2 * order[i]] + 1]++;
}

function accumulate(counts: Uint32Array): void {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
}

function sortByDigit(digits: Uint16Array, order: Uint32Array, sorted: Uint32Array, next: Uint32Array): void {
  countDigits(digits, order, next.fill(0));
  accumulate(next);
  for (let i = 0; i < order.length; i++) sorted[next[digits[2 * order[i]]]++] = order[i];
}

/** The upper halves of doubles, with the sign bit flipped, and in negative numbers the other bits too. They sort alike. */
function keysOf(values: Float64Array): Int32Array {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  const keys = new Int32Array(values.length);
  for (let i = 0; i < keys.length; i++) {
    const upper = values[i] === 0 ? 0 : words[2 * i + 1];
    keys[i] = upper ^ ((upper >> 31) | (1 << 31));
  }
  return keys;
}

function sortByComparing(values: Float64Array, order: Uint32Array): Uint32Array {
  return order.sort((a, b) => Number(values[a] > values[b]) - Number(values[a] < values[b]));
}

/**
 * The indexes `among`, from the least value to the greatest, with ties in the order given. It is a radix sort on the
 * upper half of the bits, which settles nearly all. What it leaves is compared.
 */
export function orderBy(values: Float64Array, among: Uint32Array = indexes(values.length)): Uint32Array {
  const order = among.slice();
  if (order.length < RADIX_LEAST) return sortByComparing(values, order);
  const keys = keysOf(values);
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
