// The records that pass between the rounds.
//
// A seed, from the lowest bit: its place in its chunk's span (27 bits), its orientation, and a hash of its letters
// that is the same on both strands. Seeds of unlike orientation meet on the reverse strand.
// A seed that is a whole window has seven more bits before its hash: the letter before it on the forward strand and
// on the reverse strand (three bits each), and whether it lies inside its chunk, clear of the edges.
//
// A hit is two u32: the place in x, with `WHOLE_HIT` if the seeds were whole windows, and the place in y.
import { MIXER } from "../sampling";

export const PLACE_BITS: u64 = 27;
export const PLACE_MASK: u32 = (1 << 27) - 1;
export const HASH_SHIFT: u64 = 28;

export const LETTER_SHIFT: u64 = 28;
export const LETTER_BITS: u64 = 3;
export const LETTER_MASK: u64 = 7;
/** Stands for a letter that matches nothing, and for the edge of the chunk. A run begins after either. */
export const NO_LETTER: u64 = 4;
export const INSIDE: u64 = (<u64>1) << 34;
export const WHOLE_HASH_SHIFT: u64 = 35;

export const WHOLE_HIT: u32 = 1 << 31;

// @inline
export function mix(value: u64): u64 {
  const product = (value ^ (value >> 32)) * MIXER;
  return product ^ (product >> 32);
}

/** Takes the bits of the hash that a seed has no room for. */
// @inline
export function bucketOf(hash: u64, buckets: u32): u32 {
  return <u32>(((hash >> 36) * <u64>buckets) >> 28);
}
