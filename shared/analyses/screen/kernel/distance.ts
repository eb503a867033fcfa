// Bit-parallel edit distance after Wu and Manber, with the read's view across the word and the guide as
// the text. Bit i of level k is set if the guide so far can end before the view's base i with k edits or fewer.
// A base beyond the read's end matches nothing, and substituting for it costs what deleting would.
import { highOf, lengthOf, lowBits, lowOf } from "./guides";

export const TOO_FAR = 4;

/** Where the best alignments of the last `editDistance` end. */
export let ends: u64 = 0;

// @inline
function matchesOf(view: usize, low: u32, high: u32): u64 {
  const differing = (load<u64>(view) ^ -(<u64>low & 1)) | (load<u64>(view, 8) ^ -(<u64>high & 1));
  return load<u64>(view, 16) & ~differing;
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

/** How many of the guide's bases differ from the view's, from `start` on. */
// @inline
export function hammingDistance(view: usize, guide: usize, start: u64): i32 {
  return popcnt(mismatches(view, guide, start, 0) & <u32>lowBits(lengthOf(guide)));
}

// @inline
function fourWords(a: usize, b: usize, c: usize, d: usize, at: usize): v128 {
  return i32x4(load<i32>(a + at), load<i32>(b + at), load<i32>(c + at), load<i32>(d + at));
}

// @inline
function advanceFour(level: v128, matches: v128, below: v128, belowAfter: v128): v128 {
  const moving = v128.or(v128.and(level, matches), v128.or(below, belowAfter));
  return v128.or(i32x4.add(moving, moving), below);
}

/**
 * `editDistance` for four pairs of a view's address and a guide, 16 bytes each, where every alignment ends within
 * 31 bases. Past its end a guide matches everything, which keeps its distance as it is.
 */
// @inline
export function fourEditDistances(pairs: usize, longestGuide: i32): v128 {
  const a = load<usize>(pairs);
  const b = load<usize>(pairs, 16);
  const c = load<usize>(pairs, 32);
  const d = load<usize>(pairs, 48);
  const low = fourWords(a, b, c, d, 0);
  const high = fourWords(a, b, c, d, 8);
  const called = fourWords(a, b, c, d, 16);
  let guideLow = fourWords(pairs, pairs + 16, pairs + 32, pairs + 48, 4);
  let guideHigh = fourWords(pairs, pairs + 16, pairs + 32, pairs + 48, 8);
  let left = i32x4.shr_u(fourWords(pairs, pairs + 16, pairs + 32, pairs + 48, 12), 24);
  let zero = fourWords(a, b, c, d, 24);
  let one = v128.or(zero, i32x4.shl(zero, 1));
  let two = v128.or(one, i32x4.shl(one, 1));
  let three = v128.or(two, i32x4.shl(two, 1));
  const ones = i32x4.splat(-1);
  for (let step = 0; step < longestGuide; step++) {
    left = i32x4.add(left, ones);
    const lowDiffers = v128.xor(low, i32x4.shr_s(i32x4.shl(guideLow, 31), 31));
    const highDiffers = v128.xor(high, i32x4.shr_s(i32x4.shl(guideHigh, 31), 31));
    const matches = v128.or(v128.andnot(called, v128.or(lowDiffers, highDiffers)), i32x4.shr_s(left, 31));
    const nextZero = i32x4.shl(v128.and(zero, matches), 1);
    const nextOne = advanceFour(one, matches, zero, nextZero);
    const nextTwo = advanceFour(two, matches, one, nextOne);
    three = advanceFour(three, matches, two, nextTwo);
    zero = nextZero;
    one = nextOne;
    two = nextTwo;
    guideLow = i32x4.shr_u(guideLow, 1);
    guideHigh = i32x4.shr_u(guideHigh, 1);
  }
  const none = i32x4.splat(0);
  const empty = i32x4.add(
    i32x4.add(i32x4.eq(zero, none), i32x4.eq(one, none)),
    i32x4.add(i32x4.eq(two, none), i32x4.eq(three, none)),
  );
  return i32x4.neg(empty);
}
