// CRC-32 without carry-less multiplication. x^300 + x^155 + x^117 + x^89 + 1 is a multiple of the CRC's polynomial,
// and stays one if every exponent is multiplied by 128. So a vector of the message can be removed by adding it to
// the vectors 145, 183, 211 and 300 places after it, until only the last 300 are left.

const TAIL_BYTES: usize = 300 * 16;

// @inline
function addedTo(at: usize): v128 {
  const near = v128.xor(v128.load(at - 145 * 16), v128.load(at - 183 * 16));
  return v128.xor(near, v128.xor(v128.load(at - 211 * 16), v128.load(at - TAIL_BYTES)));
}

/**
 * Leaves at `scratch + count - 4800` the 4,800 bytes whose CRC, from a register of zeros, is that of the `count`
 * bytes at `data` continued from `crc`. `count` is a multiple of 16 over 4,800, and 4,800 zeros precede `scratch`.
 */
export function foldForCrc(data: usize, count: usize, crc: u32, scratch: usize): void {
  const folded = count - TAIL_BYTES;
  v128.store(scratch, v128.xor(v128.load(data), i32x4(~crc, 0, 0, 0)));
  for (let at: usize = 16; at < folded; at += 16)
    v128.store(scratch + at, v128.xor(v128.load(data + at), addedTo(scratch + at)));
  // The tail receives, and passes nothing on. It is filled from its end, so that what it reads of itself is zeros.
  memory.fill(scratch + folded, 0, TAIL_BYTES);
  for (let at = count - 16; at >= folded; at -= 16)
    v128.store(scratch + at, v128.xor(v128.load(data + at), addedTo(scratch + at)));
}
