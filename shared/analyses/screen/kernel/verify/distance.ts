// Bit-parallel edit distance after Wu and Manber, with the read's view across the word and the guide as
// the text. Bit i of level k is set if the guide so far can end before the view's base i with k edits or fewer.
// A base beyond the read's end matches nothing, and substituting for it costs what deleting would.
import { VECTOR_BYTES } from "../../../../threads/kernel/vectors";
import { highOf, lengthOf, lowBits, lowOf } from "../guides";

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

/** How many of the guide's bases differ from the view's, from `start` on. */
// @inline
export function hammingDistance(view: usize, guide: usize, start: u64): i32 {
  const low = <u32>(load<u64>(view) >> start);
  const high = <u32>(load<u64>(view, 8) >> start);
  const called = <u32>(load<u64>(view, 16) >> start);
  return popcnt(((low ^ lowOf(guide)) | (high ^ highOf(guide)) | ~called) & <u32>lowBits(lengthOf(guide)));
}

/** Up to 256 pairs of a view and a guide, in columns of words. The first column takes their distances. */
export const PAIR_COLUMNS: usize = memory.data(8 * 1024, 64);
const LOW = PAIR_COLUMNS + 1024;
const HIGH = PAIR_COLUMNS + 2048;
const CALLED = PAIR_COLUMNS + 3072;
const STARTS = PAIR_COLUMNS + 4096;
const GUIDE_LOW = PAIR_COLUMNS + 5120;
const GUIDE_HIGH = PAIR_COLUMNS + 6144;
const LENGTH = PAIR_COLUMNS + 7168;

// @inline
export function setPair(pair: usize, view: usize, guide: usize): void {
  store<u32>(pair * 4, load<u32>(view), LOW);
  store<u32>(pair * 4, load<u32>(view, 8), HIGH);
  store<u32>(pair * 4, load<u32>(view, 16), CALLED);
  store<u32>(pair * 4, load<u32>(view, 24), STARTS);
  store<u32>(pair * 4, lowOf(guide), GUIDE_LOW);
  store<u32>(pair * 4, highOf(guide), GUIDE_HIGH);
  store<u32>(pair * 4, lengthOf(guide), LENGTH);
}

// @inline
function advanceLanes(level: v128, matches: v128, below: v128, belowAfter: v128): v128 {
  const moving = v128.or(v128.and(level, matches), v128.or(below, belowAfter));
  return v128.or(i32x4.add(moving, moving), below);
}

/** All ones in the lanes where a plane's lowest bit is set. */
// @inline
function spread(plane: v128): v128 {
  return i32x4.shr_s(i32x4.shl(plane, 31), 31);
}

/**
 * `editDistance` for the first `count` pairs, one in each lane, where every alignment ends within 31 bases. Past its
 * end a guide matches everything, which keeps its distance as it is.
 */
// @paired
export function editDistances(count: usize, longestGuide: i32): void {
  const none = i32x4.splat(0);
  const ones = i32x4.splat(-1);
  for (let at: usize = 0; at < count * 4; at += VECTOR_BYTES) {
    const low = v128.load(at, LOW);
    const high = v128.load(at, HIGH);
    const called = v128.load(at, CALLED);
    let guideLow = v128.load(at, GUIDE_LOW);
    let guideHigh = v128.load(at, GUIDE_HIGH);
    let left = v128.load(at, LENGTH);
    let zero = v128.load(at, STARTS);
    let one = v128.or(zero, i32x4.shl(zero, 1));
    let two = v128.or(one, i32x4.shl(one, 1));
    let three = v128.or(two, i32x4.shl(two, 1));
    for (let step = 0; step < longestGuide; step++) {
      left = i32x4.add(left, ones);
      const differing = v128.or(v128.xor(low, spread(guideLow)), v128.xor(high, spread(guideHigh)));
      const matches = v128.or(v128.andnot(called, differing), i32x4.shr_s(left, 31));
      const nextZero = i32x4.shl(v128.and(zero, matches), 1);
      const nextOne = advanceLanes(one, matches, zero, nextZero);
      const nextTwo = advanceLanes(two, matches, one, nextOne);
      three = advanceLanes(three, matches, two, nextTwo);
      zero = nextZero;
      one = nextOne;
      two = nextTwo;
      guideLow = i32x4.shr_u(guideLow, 1);
      guideHigh = i32x4.shr_u(guideHigh, 1);
    }
    const nearer = i32x4.add(i32x4.eq(zero, none), i32x4.eq(one, none));
    const farther = i32x4.add(i32x4.eq(two, none), i32x4.eq(three, none));
    v128.store(at, i32x4.sub(none, i32x4.add(nearer, farther)), PAIR_COLUMNS);
  }
}
