// Bit-parallel edit distance after Wu and Manber, with the read's window across the word and the guide as
// the text. Bit i of level k is set if the guide so far can end before the window's base i with k edits or fewer.
// A base beyond the read's end matches nothing, and substituting for it costs what deleting would.
import { highOf, lengthOf, lowOf } from "./guides";
import { BASE_MASKS } from "./window";

export const TOO_FAR = 4;

/** Where the best alignments of the last `editDistance` end. */
export let ends: u64 = 0;

// @inline
function matchesOf(low: u32, high: u32): u64 {
  return load<u64>(BASE_MASKS + <usize>(((low & 1) << 3) | ((high & 1) << 4)));
}

/** A level after one more base: by a match, or from the level below by a deletion, substitution or insertion. */
// @inline
function advance(level: u64, matches: u64, below: u64, belowAfter: u64): u64 {
  return (((level & matches) | below | belowAfter) << 1) | below;
}

/** The guide's least distance from any of the `starts`, or TOO_FAR if that is over 3. */
export function editDistance(guide: usize, starts: u64): i32 {
  let zero = starts;
  let one = zero | (zero << 1);
  let two = one | (one << 1);
  let three = two | (two << 1);
  let low = lowOf(guide);
  let high = highOf(guide);
  for (let left = lengthOf(guide); left > 0; left--) {
    const matches = matchesOf(low, high);
    const nextZero = (zero & matches) << 1;
    const nextOne = advance(one, matches, zero, nextZero);
    const nextTwo = advance(two, matches, one, nextOne);
    three = advance(three, matches, two, nextTwo);
    if (!three) return TOO_FAR;
    zero = nextZero;
    one = nextOne;
    two = nextTwo;
    low >>= 1;
    high >>= 1;
  }
  ends = zero ? zero : one ? one : two ? two : three;
  return <i32>(zero == 0) + <i32>(one == 0) + <i32>(two == 0);
}
