// What a kernel needs in order to be built at both widths. scripts/pair-vectors.ts says how the wide build is made.

/** 32 in the wide build, where `v128` stands for that many bytes within a function that is marked as paired. */
export const VECTOR_BYTES: usize = 16;

export function vectorBytes(): usize {
  return VECTOR_BYTES;
}

/** Offsets into a table as `lookUp` takes them for the 16 bytes from `start` on. Those that lie elsewhere become -1. */
// @inline
export function indexesFrom(offsets: v128, start: usize): v128 {
  const within = i8x16.sub(offsets, i8x16.splat(<i8>start));
  return v128.or(within, i8x16.gt_u(within, i8x16.splat(15)));
}

/**
 * The table's bytes at indexes from 0 to 15, and 0 for a negative one. For those the relaxed swizzle gives the same in
 * one instruction, and every Node that takes the wide build has it.
 */
// @inline
export function lookUp(table: v128, indexes: v128): v128 {
  if (VECTOR_BYTES == 32) return i8x16.relaxed_swizzle(table, indexes);
  else return i8x16.swizzle(table, indexes);
}

/** Scrambles a word. A kernel's `checkVectors` makes its inputs with it, and a digest that must not depend on the width. */
export function mixed(word: u32): u32 {
  const spread = (word ^ (word >> 15)) * 0x2c1b3c6d + 1;
  return ((spread ^ (spread >> 12)) * 0x297a2d39) ^ (spread >> 16);
}
