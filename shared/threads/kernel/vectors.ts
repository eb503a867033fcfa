// What a kernel needs in order to be built at both widths. scripts/pair-vectors.ts says how the wide build is made.

/** 32 in the wide build, where `v128` stands for that many bytes within a function that is marked as paired. */
export const VECTOR_BYTES: usize = 16;

export function vectorBytes(): usize {
  return VECTOR_BYTES;
}

/** Scrambles a word. A kernel's `checkVectors` makes its inputs with it, and a digest that must not depend on the width. */
export function mixed(word: u32): u32 {
  const spread = (word ^ (word >> 15)) * 0x2c1b3c6d + 1;
  return ((spread ^ (spread >> 12)) * 0x297a2d39) ^ (spread >> 16);
}
