// Arithmetic on columns of doubles. A missing count is NaN, here and in all that follows.

/** Indexes into a column. */
export type Places = Uint32Array;

// @inline
export function isKnown(value: f64): bool {
  return !Number.isNaN(value);
}

// @inline
export function orZero(value: f64): f64 {
  return isKnown(value) ? value : 0;
}

// @inline
export function square(value: f64): f64 {
  return value * value;
}

/** The value, or the bound that it passes. */
// @inline
export function within(least: f64, most: f64, value: f64): f64 {
  return max(least, min(most, value));
}

/** How many of the sorted values are less than `value`. */
export function countBelow(sorted: Float64Array, value: f64): i32 {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Those of the places at which `flags` is set. */
export function flagged(flags: Uint8Array, places: Places): Places {
  const kept = new Uint32Array(places.length + 1);
  let count = 0;
  for (let i = 0; i < places.length; i++) {
    kept[count] = places[i];
    count += flags[places[i]];
  }
  return kept.subarray(0, count);
}

/** The places in groups, each in the order given. `groupOf` is by place. */
export function grouped(places: Places, groupOf: Uint32Array, groupCount: i32): Places[] {
  const sizes = new Int32Array(groupCount);
  for (let i = 0; i < places.length; i++) sizes[groupOf[places[i]]]++;
  const groups = new Array<Places>(groupCount);
  for (let group = 0; group < groupCount; group++) groups[group] = new Uint32Array(sizes[group]);
  for (let i = places.length - 1; i >= 0; i--) groups[groupOf[places[i]]][--sizes[groupOf[places[i]]]] = places[i];
  return groups;
}

export function joined(lists: Places[]): Places {
  let length = 0;
  for (let i = 0; i < lists.length; i++) length += lists[i].length;
  const all = new Uint32Array(length);
  for (let i = 0, at = 0; i < lists.length; i++) for (let j = 0; j < lists[i].length; j++) all[at++] = lists[i][j];
  return all;
}

/** Values that are collected for their median. Nothing is freed in this kernel, so one of these serves many times. */
export class Bag {
  private readonly values: Float64Array;
  private size: i32 = 0;

  constructor(capacity: i32) {
    this.values = new Float64Array(capacity);
  }

  // @inline
  add(value: f64): void {
    this.values[this.size++] = value;
  }

  /** NaN for no values. It empties the bag. */
  takeMedian(): f64 {
    const size = this.size;
    this.size = 0;
    return size == 0 ? Number.NaN : (this.select(size >> 1, size) + this.select((size - 1) >> 1, (size >> 1) + 1)) / 2;
  }

  takeMedianAt(column: Float64Array, places: Places): f64 {
    for (let i = 0; i < places.length; i++) this.add(column[places[i]]);
    return this.takeMedian();
  }

  /** The median distance from the median. It empties the bag. */
  takeDeviation(): f64 {
    const size = this.size;
    const centre = this.takeMedian();
    for (let i = 0; i < size; i++) this.add(abs(this.values[i] - centre));
    return this.takeMedian();
  }

  /** Among the first `count` values, moves that of this rank to its place, with none greater before it. */
  private select(rank: i32, count: i32): f64 {
    const values = this.values;
    for (let low = 0, high = count; high - low > 1; ) {
      const pivot = values[(low + high) >> 1];
      const less = this.moveForward(low, high, pivot, false);
      if (rank < less) high = less;
      else low = this.moveForward(less, high, pivot, true);
      if (rank >= less && rank < low) break;
    }
    return values[rank];
  }

  /** Puts the values below the pivot first, or those not above it, and gives where they end. It has no branch. */
  // @inline
  private moveForward(start: i32, end: i32, pivot: f64, withEqual: bool): i32 {
    const values = this.values;
    let next = start;
    for (let i = start; i < end; i++) {
      const value = values[i];
      values[i] = values[next];
      values[next] = value;
      next += <i32>(withEqual ? !(value > pivot) : value < pivot);
    }
    return next;
  }
}
