// The order of many doubles, and the false discovery rates that follow from it.

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;
/** For fewer values than this, clearing the table of a radix sort takes longer than comparing them. */
const RADIX_LEAST = 64;

/** It lies outside the heap, which frees nothing during a sort and all of it between two. */
const next = changetype<StaticArray<i32>>(memory.data((DIGITS + 1) * 4, 4));

/** A double's bits, changed so that they sort as the doubles do. The two zeros are one, and NaN is last. */
// @inline
function keyOf(value: f64): u64 {
  const bits = reinterpret<i64>(value + 0);
  return Number.isNaN(value) ? u64.MAX_VALUE : bits ^ ((bits >> 63) | i64.MIN_VALUE);
}

/** Entries hold 32 bits of a key above an index. */
function sortByDigit(from: Uint64Array, to: Uint64Array, shift: u64): void {
  memory.fill(changetype<usize>(next), 0, (DIGITS + 1) * 4);
  for (let i = 0; i < from.length; i++) next[(<i32>(from[i] >> shift) & (DIGITS - 1)) + 1]++;
  for (let digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
  for (let i = 0; i < from.length; i++) to[next[<i32>(from[i] >> shift) & (DIGITS - 1)]++] = from[i];
}

/** Sorts by the upper half of the keys if `skipped` is 0, and by the lower if it is 32. */
function sortByHalf(values: Float64Array, order: Uint32Array, skipped: u64): void {
  const entries = new Uint64Array(order.length);
  const sorted = new Uint64Array(order.length);
  for (let i = 0; i < order.length; i++) entries[i] = (((keyOf(values[order[i]]) << skipped) >> 32) << 32) | order[i];
  sortByDigit(entries, sorted, 32);
  sortByDigit(sorted, entries, 32 + DIGIT_BITS);
  sortByDigit(entries, sorted, 32 + 2 * DIGIT_BITS);
  for (let i = 0; i < order.length; i++) order[i] = <u32>sorted[i];
}

function sortByInsertion(values: Float64Array, order: Uint32Array, start: i32, end: i32): void {
  for (let i = start + 1; i < end; i++) {
    const index = order[i];
    let at = i;
    for (; at > start && keyOf(values[order[at - 1]]) > keyOf(values[index]); at--) order[at] = order[at - 1];
    order[at] = index;
  }
}

/** The indexes `among`, from the least value to the greatest, with ties in the order given. */
export function orderBy(values: Float64Array, among: Uint32Array): Uint32Array {
  const order = among.slice();
  // The upper half of the bits settles nearly all.
  sortByHalf(values, order, 0);
  for (let start = 0, end = 1; start < order.length; start = end++) {
    const first = keyOf(values[order[start]]);
    let differences: u64 = 0;
    for (; end < order.length && (keyOf(values[order[end]]) ^ first) >> 32 == 0; end++)
      differences |= keyOf(values[order[end]]) ^ first;
    if (differences == 0) continue;
    if (end - start < RADIX_LEAST) sortByInsertion(values, order, start, end);
    else sortByHalf(values, order.subarray(start, end), 32);
  }
  return order;
}

/** 0, 1, 2 and so on. */
export function indexes(length: i32): Uint32Array {
  const all = new Uint32Array(length);
  for (let i = 0; i < length; i++) all[i] = i;
  return all;
}

export function benjaminiHochberg(pValues: Float64Array, tested: f64): Float64Array {
  const order = orderBy(pValues, indexes(pValues.length));
  const qValues = new Float64Array(order.length);
  let least: f64 = 1;
  for (let i = order.length - 1; i >= 0; i--) {
    least = min(least, (pValues[order[i]] * tested) / (i + 1));
    qValues[order[i]] = least;
  }
  return qValues;
}
