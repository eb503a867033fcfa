// Settles ties by how well the read around a guide fits the vector.

import { AMBIGUOUS, lengthOf, numberOf } from "../guides";
import { flanksInUse, usePlace } from "../places";
import { fillView, firstWindow, offsetsOf, readLength, readStart, startOf, WINDOW_BYTES, windowsEnd } from "../views";
import { editDistance, ends, hammingDistance } from "./distance";
import { firstFind, nextFind, placeOf } from "./finds";

const FLANK_BASES = 8;
const LETTER_N = 78;
const LETTER_T = 84;
const LETTER_U = 85;

/** The fit of flanks of which over a quarter differ, and that of a guide which a longer one has beaten. */
const MISFIT = 0;
const OVERRULED = -1;
const VIEW: usize = memory.data(64, 16);

// What `compareFlanks` has found.
let compared = 0;
let differing = 0;

/** Compares bases `from` to `to` of the 16 around a guide. A zero byte is padding, and no base of the read. */
function compareFlanks(entry: usize, start: i32, end: i32, from: i32, to: i32): void {
  compared = 0;
  differing = 0;
  for (let i = from; i < to; i++) {
    const at = (i < FLANK_BASES ? start : end) - FLANK_BASES + i;
    const expected = load<u8>(flanksInUse() + <usize>i);
    if (at < 0 || at >= readLength(entry) || expected == LETTER_N) continue;
    const letter = load<u8>(readStart(entry) + <usize>at) & ~32;
    if (letter == 0) continue;
    compared++;
    differing += <i32>((letter == LETTER_U ? LETTER_T : letter) != expected);
  }
}

/** Whether the vector is on at least one side of these bases, or is not known on either. */
export function hasFlank(entry: usize, start: i32, end: i32): bool {
  if (i8x16.all_true(i8x16.eq(v128.load(flanksInUse()), i8x16.splat(<i8>LETTER_N)))) return true;
  compareFlanks(entry, start, end, FLANK_BASES, 2 * FLANK_BASES);
  if (compared > 0 && 4 * differing <= compared) return true;
  const comparedAfter = compared;
  compareFlanks(entry, start, end, 0, FLANK_BASES);
  return compared > 0 ? 4 * differing <= compared : comparedAfter == 0;
}

/**
 * Matches less mismatches. Where a longer guide matches `overhang` bases more, those must be the vector's for this one
 * to stand. They then speak for both guides alike, and are left out.
 */
function fitAt(entry: usize, start: i32, end: i32, overhang: i32): i32 {
  compareFlanks(entry, start, end, FLANK_BASES, FLANK_BASES + min(overhang, FLANK_BASES));
  if (compared - differing < overhang) return OVERRULED;
  compareFlanks(entry, start, end, 0, 2 * FLANK_BASES);
  const telling = compared - overhang;
  return 4 * differing > telling ? MISFIT : telling - 2 * differing;
}

/** How much longer than this exact find the longest is that also begins at the view's base `at`. */
function overhangAt(entry: usize, find: usize, at: u64): i32 {
  let longest = 0;
  for (let other = firstFind(entry); other; other = nextFind(other)) {
    if (placeOf(other) == placeOf(find) && hammingDistance(VIEW, other, at) == 0)
      longest = max(longest, lengthOf(other));
  }
  return longest - lengthOf(find);
}

/** The best fit over all of the find's alignments that have this distance. */
function fitOf(entry: usize, find: usize, distance: i32): i32 {
  usePlace(placeOf(find));
  let best = distance == 0 ? OVERRULED : MISFIT;
  for (let window = firstWindow; window < windowsEnd; window += WINDOW_BYTES) {
    fillView(VIEW, entry, window);
    for (let starts = offsetsOf(window); starts; starts &= starts - 1) {
      if (editDistance(VIEW, find, starts & -starts) != distance) continue;
      const overhang = distance == 0 ? overhangAt(entry, find, ctz(starts)) : 0;
      for (let rest = ends; rest; rest &= rest - 1) {
        const end = startOf(window) + <i32>ctz(rest);
        if (end <= readLength(entry)) best = max(best, fitAt(entry, startOf(window) + <i32>ctz(starts), end, overhang));
      }
    }
  }
  return best;
}

/** The number of the one guide among a read's finds that fits better than all others, or AMBIGUOUS. */
export function bestFitting(entry: usize, distance: i32): i32 {
  let winner: usize = 0;
  let best = OVERRULED;
  for (let find = firstFind(entry); find; find = nextFind(find)) {
    const fit = fitOf(entry, find, distance);
    if (fit > best) winner = find;
    else if (fit == best && winner && numberOf(winner) != numberOf(find)) winner = 0;
    best = max(best, fit);
  }
  return winner ? numberOf(winner) : AMBIGUOUS;
}
