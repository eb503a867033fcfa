// The order in which k-mers compete to be a window's minimizer. It is the same on both strands.
//
// To hash every k-mer would cost more than all the rest of a comparison. So a few letters around the middle, which
// can be tested for a word of k-mers at once, put some k-mers before all others. Nearly every window has one of
// these preferred k-mers, and the others then need no hash.
import { base, bitsAt, mirror, stride } from "../planes";
import { MIXER } from "../sampling";

/** The k-mers that one word decides on. */
export const SPAN: i32 = 48;
const SPAN_MASK: u64 = ((<u64>1) << SPAN) - 1;
const MOST_TESTS: i32 = 4;
export const NOT_PREFERRED: u64 = (<u64>1) << 62;

/** k. It is odd, so that the middle letter gives a k-mer its orientation, and at most 31. */
export let seedLength: i32 = 0;
/** The k-mers in a window, and its letters. */
export let windowSeeds: i32 = 0;
export let windowLength: i32 = 0;
/** One k-mer in 2 ^ tests is preferred. */
let tests: i32 = 0;

export function setMinimizers(length: i32, window: i32, preferenceTests: i32): void {
  seedLength = length;
  windowLength = window;
  windowSeeds = window - length + 1;
  tests = preferenceTests;
}

/** The bits for the places from `at` up to `end`, as far as a word has them. */
// @inline
export function spanMask(at: i32, end: i32): u64 {
  return end - at < SPAN ? ((<u64>1) << (end - at)) - 1 : SPAN_MASK;
}

/** Bit i is set if the k-mer at `at` + i has, at each tested distance from its middle, a purine and a pyrimidine. */
// @inline
export function preferredFrom(at: i32): u64 {
  const first = at + (seedLength >> 1) - MOST_TESTS;
  const pyrimidines = bitsAt(base + stride, first) ^ bitsAt(base + 2 * stride, first);
  let kept = SPAN_MASK;
  for (let distance = 1; distance <= tests; distance++)
    kept &= (pyrimidines >> (MOST_TESTS - distance)) ^ (pyrimidines >> (MOST_TESTS + distance));
  return kept;
}

// @inline
export function orientationAt(at: i32): u64 {
  return bitsAt(base + 2 * stride, at + (seedLength >> 1)) & 1;
}

/** As `rankAt`, for a loop that keeps the two planes of the letters, k, and the mirror of k-mers in registers. */
// @inline
export function rankIn(low: usize, high: usize, length: i32, seedMirror: i32, at: i32): u64 {
  // Arithmetic picks the strand, since a branch on it could not be predicted.
  const flipped = 0 - <i32>(bitsAt(high, at + (length >> 1)) & 1);
  const from = at + (flipped & (seedMirror - 2 * at));
  const mask = ((<u64>1) << length) - 1;
  return (~((bitsAt(low, from) & mask) | ((bitsAt(high, from) & mask) << 32)) * MIXER) >> 2;
}

/** The rank of a k-mer among those that are as preferred as it is. */
// @inline
export function rankAt(at: i32): u64 {
  return rankIn(base + stride, base + 2 * stride, seedLength, mirror - seedLength + 1, at);
}

// @inline
export function orderAt(at: i32): u64 {
  return rankAt(at) | (preferredFrom(at) & 1 ? 0 : NOT_PREFERRED);
}

/** The first k-mer from `from` up to `end` whose order is below `bound`, or else `end`. */
export function firstBelow(from: i32, end: i32, bound: u64): i32 {
  for (let at = from; at < end; at += SPAN) {
    const preferred = preferredFrom(at);
    for (let left = spanMask(at, end) & (bound > NOT_PREFERRED ? SPAN_MASK : preferred); left; left &= left - 1) {
      const place = at + <i32>ctz(left);
      if ((rankAt(place) | (preferred & left & (0 - left) ? 0 : NOT_PREFERRED)) < bound) return place;
    }
  }
  return end;
}
