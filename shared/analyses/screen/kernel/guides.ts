// A guide is 12 bytes: two bit planes, then its length above its number. Base i is bit i of each plane,
// and (high, low) is 00 for A, 01 for C, 10 for T and 11 for G, which are bits 2 and 1 of their ASCII codes.

export const GUIDE_BYTES: usize = 12;

// An outcome is the guide's number times 4 plus its distance. These are mirrored in ../matching/outcome.ts.
export const UNMATCHED = -1;
export const AMBIGUOUS = -2;
export const RECOMBINED = -3;

// @inline
export function lowOf(guide: usize): u32 {
  return load<u32>(guide);
}

// @inline
export function highOf(guide: usize): u32 {
  return load<u32>(guide, 4);
}

// @inline
export function numberOf(guide: usize): i32 {
  return load<i32>(guide, 8) & 0xffffff;
}

// @inline
export function lengthOf(guide: usize): i32 {
  return load<u8>(guide, 11);
}

// @inline
export function lowBits(count: i32): u64 {
  return ((<u64>1) << count) - 1;
}

// @inline
export function copyGuide(to: usize, guide: usize): void {
  const last = load<u32>(guide, 8);
  store<u64>(to, load<u64>(guide));
  store<u32>(to, last, 8);
}

/** The indexes take their memory from the space that the caller lends while they are built. */
let free: usize = 0;

export function lend(address: usize): void {
  free = address;
}

/** Zeroed, and aligned to a cache line. */
export function take(bytes: usize): usize {
  const address = (free + 63) & ~63;
  free = address + bytes;
  const missing = <i32>(free >> 16) + 1 - memory.size();
  if (missing > 0) memory.grow(missing);
  memory.fill(address, 0, bytes);
  return address;
}
