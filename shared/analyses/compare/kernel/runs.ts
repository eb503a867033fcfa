// How far two places agree exactly.
import { differences, differencesBefore, generation, WORD } from "./planes";

/** A run that has come this far is checked for being a tandem repeat. */
const LONG_RUN: i32 = 2048;
const LONGEST_PERIOD: i32 = 512;

/** As `runFrom`, for runs that are short or that compare a place with itself. */
// @inline
export function compareForward(x: i32, y: i32, most: i32): i32 {
  let length = 0;
  for (; length < most; length += WORD) {
    const found = differences(x + length, y + length);
    if (found) return min(most, length + <i32>ctz(found));
  }
  return most;
}

/** The number of matching letters just before x and y, up to `most`. */
// @inline
export function runBefore(x: i32, y: i32, most: i32): i32 {
  let length = 0;
  for (; length < most; length += WORD) {
    const found = differencesBefore(x - length, y - length);
    if (found) return min(most, length + <i32>clz(found));
  }
  return most;
}

// The last tandem repeat that was measured on each side: its generation, period, start and end.
const REPEATS = memory.data(32);

/** How many letters from `at` on repeat with this period. The caller pads each sequence with unmatchable letters. */
function repeatLength(side: i32, at: i32, period: i32, most: i32): i32 {
  const repeat = REPEATS + 16 * side;
  const known = load<i32>(repeat) == generation && load<i32>(repeat, 4) == period;
  if (!known || at < load<i32>(repeat, 8) || at + period >= load<i32>(repeat, 12)) {
    store<i32>(repeat, generation);
    store<i32>(repeat, period, 4);
    store<i32>(repeat, at - runBefore(at, at + period, i32.MAX_VALUE), 8);
    store<i32>(repeat, at + period + compareForward(at, at + period, i32.MAX_VALUE), 12);
  }
  return min(most, load<i32>(repeat, 12) - at);
}

/**
 * Two tandem repeats of n letters match on up to 2n diagonals, and to compare them all would take n² steps.
 * But repeats that agree for one period agree until either ends, and where they end is remembered.
 */
function longRun(x: i32, y: i32, most: i32): i32 {
  let period = 1;
  while (period <= LONGEST_PERIOD && compareForward(x, x + period, LONGEST_PERIOD) < LONGEST_PERIOD) period++;
  let length = LONG_RUN;
  if (period <= LONGEST_PERIOD) length = max(length, repeatLength(0, x, period, repeatLength(1, y, period, most)));
  return length + compareForward(x + length, y + length, most - length);
}

/** The number of matching letters from x and y on, up to `most`. */
// @inline
export function runFrom(x: i32, y: i32, most: i32): i32 {
  const length = compareForward(x, y, min(most, LONG_RUN));
  return length == LONG_RUN ? longRun(x, y, most) : length;
}
