// Sorts rows of four f64 by their first three fields. None is negative, so they compare as integers.
const ROW: usize = 32;

// @inline
function precedes(a: usize, b: usize): bool {
  if (load<u64>(a) != load<u64>(b)) return load<u64>(a) < load<u64>(b);
  if (load<u64>(a, 8) != load<u64>(b, 8)) return load<u64>(a, 8) < load<u64>(b, 8);
  return load<u64>(a, 16) < load<u64>(b, 16);
}

function endOfRun(start: usize, end: usize): usize {
  let at = start + ROW;
  while (at < end && !precedes(at, at - ROW)) at += ROW;
  return min(at, end);
}

function merge(start: usize, middle: usize, end: usize, target: usize): void {
  let left = start;
  let right = middle;
  let to = target;
  for (; left < middle && right < end; to += ROW) {
    const fromRight = <usize>precedes(right, left);
    const from = select<usize>(right, left, fromRight);
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    right += ROW * fromRight;
    left += ROW * (fromRight ^ 1);
  }
  if (left < middle) memory.copy(to, left, middle - left);
  else memory.copy(to, right, end - right);
}

/** A merge sort that profits from rows already in order. Gives the table, of the two, that holds the result. */
export function sortRows(rows: usize, spare: usize, count: i32): usize {
  const bytes = <usize>count * ROW;
  let from = rows;
  let to = spare;
  while (endOfRun(from, from + bytes) < from + bytes) {
    for (let start = from; start < from + bytes; ) {
      const middle = endOfRun(start, from + bytes);
      const end = endOfRun(middle, from + bytes);
      merge(start, middle, end, to + (start - from));
      start = end;
    }
    const sorted = to;
    to = from;
    from = sorted;
  }
  return from;
}
