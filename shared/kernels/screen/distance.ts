// Bit-parallel edit distance after Wu and Manber, with the read's view across the word and the guide as
// the text. Bit i of level k is set if the guide so far can end before the view's base i with k edits or fewer.
// A base beyond the read's end matches nothing, and substituting for it costs what deleting would.
import { highOf, lengthOf, lowOf } from "./guides";

export const TOO_FAR = 4;

/** Where the best alignments of the last `editDistance` end. */
export let ends: u64 = 0;

// @inline
function matchesOf(view: usize, low: u32, high: u32): u64 {
  return load<u64>(view + <usize>(((low & 1) << 3) | ((high & 1) << 4)), 32);
}

/** A level after one more base: by a match, or from the level below by a deletion, substitution or insertion. */
// @inline
function advance(level: u64, matches: u64, below: u64, belowAfter: u64): u64 {
  return (((level & matches) | below | belowAfter) << 1) | below;
}

/** The guide's least distance from any of the `starts`, or TOO_FAR if that is over 3. */
// @inline
export function editDistance(view: usize, guide: usize, starts: u64): i32 {
  let zero = starts;
  let one = zero | (zero << 1);
  let two = one | (one << 1);
  let three = two | (two << 1);
  let low = lowOf(guide);
  let high = highOf(guide);
  for (let left = lengthOf(guide); left > 0; left--) {
    const matches = matchesOf(view, low, high);
    const nextZero = (zero & matches) << 1;
    const nextOne = advance(one, matches, zero, nextZero);
    const nextTwo = advance(two, matches, one, nextOne);
    three = advance(three, matches, two, nextTwo);
    zero = nextZero;
    one = nextOne;
    two = nextTwo;
    low >>= 1;
    high >>= 1;
  }
  ends = zero ? zero : one ? one : two ? two : three;
  return <i32>(zero == 0) + <i32>(one == 0) + <i32>(two == 0) + <i32>(three == 0);
}

/**
 * Whether the guide is within one edit, in constant time for each start: its first mismatch on the start's diagonal
 * must be a substitution, or the last mismatch on the diagonal above (an insertion) or below (a deletion).
 */
// @inline
export function withinOneEdit(view: usize, guide: usize, starts: u64): bool {
  const all = <u32>(((<u64>1) << lengthOf(guide)) - 1);
  let found = false;
  for (let rest = starts; rest; rest &= rest - 1) {
    const start = ctz(rest);
    const same = mismatches(view, guide, start, 0) & all;
    const upToFirst = same ^ (same - 1);
    const substituted = same & ~upToFirst;
    const inserted = mismatches(view, guide, start + 1, 0) & all & ~(upToFirst >> 1);
    const deleted = mismatches(view, guide, start, 1) & all & ~upToFirst;
    found = <bool>(<i32>found | <i32>(min(substituted, min(inserted, deleted)) == 0));
  }
  return found;
}

/** Bit i is set if the guide's base i differs from the view's base start + i - lag. */
// @inline
export function mismatches(view: usize, guide: usize, start: u64, lag: u32): u32 {
  const low = <u32>(load<u64>(view) >> start);
  const high = <u32>(load<u64>(view, 8) >> start);
  const called = <u32>(load<u64>(view, 16) >> start);
  return ((low << lag) ^ lowOf(guide)) | ((high << lag) ^ highOf(guide)) | ~(called << lag);
}
