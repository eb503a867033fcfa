// Sequences as bit planes: bit i of each plane belongs to letter i, so one XOR compares a word of letters.
//
// Plane 0 is set where the letter can match. DNA has two more planes, bits 1 and 2 of the ASCII code, of which
// the second flips between complements. Protein has five more, bits 0 to 4. Where plane 0 is clear, plane 1
// tells the wall between two records (set) from a letter that matches nothing, such as N (clear).

/** The letters that one unaligned load gives, whichever bit it starts at. */
export const WORD: i32 = 56;
export const WORD_MASK: u64 = ((<u64>1) << WORD) - 1;

export let base: usize = 0;
export let stride: usize = 0;
export let protein: bool = false;
/** Counts the calls of `setPlanes`, so that what is remembered of earlier sequences can be dropped. */
export let generation: i32 = 0;
/** The places of a letter and of its complement on the reverse strand add up to this. */
export let mirror: i32 = 0;
let masksLowerCase: bool = false;

export function setPlanes(address: usize, planeBytes: usize, isProtein: bool): void {
  base = address;
  stride = planeBytes;
  protein = isProtein;
  generation++;
}

export function maskLowerCase(masks: bool): void {
  masksLowerCase = masks;
}

/** Only the low `WORD` bits are meaningful. */
// @inline
export function bitsAt(plane: usize, at: i32): u64 {
  return load<u64>(plane + <usize>(at >> 3)) >> <u64>(at & 7);
}

/** The words at an address and `WORD` letters later, side by side. */
// @inline
export function twoWords(address: usize): v128 {
  return v128.load64_lane(address + WORD / 8, v128.load64_zero(address), 1);
}

/** Bit i is set unless the letters at x + i and y + i match. */
// @inline
export function differences(x: i32, y: i32): u64 {
  let plane = base;
  let found = ~(bitsAt(plane, x) & bitsAt(plane, y));
  plane += stride;
  found |= bitsAt(plane, x) ^ bitsAt(plane, y);
  plane += stride;
  found |= bitsAt(plane, x) ^ bitsAt(plane, y);
  if (protein) {
    for (let more = 0; more < 3; more++) {
      plane += stride;
      found |= bitsAt(plane, x) ^ bitsAt(plane, y);
    }
  }
  return found & WORD_MASK;
}

/** The differences among the `WORD` letters before x and y, with the nearest in the top bit. */
// @inline
export function differencesBefore(x: i32, y: i32): u64 {
  return differences(x - WORD, y - WORD) << (64 - WORD);
}

// @inline
export function eitherIsWall(x: i32, y: i32): bool {
  const walls = (~bitsAt(base, x) & bitsAt(base + stride, x)) | (~bitsAt(base, y) & bitsAt(base + stride, y));
  return (walls & 1) != 0;
}

// @inline
function lanesOf(letters: v128, letter: i8): v128 {
  return i8x16.eq(letters, i8x16.splat(letter));
}

/** Keeps the bits below `at`, and clears some beyond the new ones. */
// @inline
function appendBits(plane: usize, at: i32, bits: u64, merge: bool): void {
  const address = plane + <usize>(at >> 3);
  const shift = <u64>(at & 7);
  store<u64>(address, merge ? (<u64>load<u8>(address) & (((<u64>1) << shift) - 1)) | (bits << shift) : bits);
}

// @inline
function asciiBit(low: v128, high: v128, bit: i32): u64 {
  return <u64>(<u32>(i8x16.bitmask(i16x8.shl(low, 7 - bit)) | (i8x16.bitmask(i16x8.shl(high, 7 - bit)) << 16)));
}

// @inline
function matchable(text: v128): u64 {
  const lower = v128.or(text, i8x16.splat(32));
  if (protein) return <u64>i8x16.bitmask(v128.andnot(i8x16.gt_s(lower, i8x16.splat(96)), lanesOf(lower, 120)));
  // Codes that differ in one bit are tested together: C and G, and T and U, which also share the bits that are kept.
  const strong = lanesOf(v128.or(lower, i8x16.splat(4)), 103);
  const weak = v128.or(lanesOf(lower, 97), lanesOf(v128.or(lower, i8x16.splat(1)), 117));
  return <u64>i8x16.bitmask(v128.or(strong, weak));
}

// @inline
function packWord(text: usize, count: i32, at: i32, merge: bool): i32 {
  const low = v128.load(text);
  const high = v128.load(text, 16);
  let known = (matchable(low) | (matchable(high) << 16)) & (((<u64>1) << count) - 1);
  if (masksLowerCase) known &= ~asciiBit(low, high, 5);
  appendBits(base, at, known, merge);
  appendBits(base + stride, at, asciiBit(low, high, 1) & known, merge);
  appendBits(base + 2 * stride, at, asciiBit(low, high, 2) & known, merge);
  if (protein) {
    appendBits(base + 3 * stride, at, asciiBit(low, high, 0) & known, merge);
    appendBits(base + 4 * stride, at, asciiBit(low, high, 3) & known, merge);
    appendBits(base + 5 * stride, at, asciiBit(low, high, 4) & known, merge);
  }
  return <i32>popcnt(known);
}

/** Appends letters at position `from`, or a wall if `text` is 0. Says how many of them can match. */
export function pack(text: usize, count: i32, from: i32): i32 {
  const codeBits: usize = protein ? 5 : 2;
  if (text == 0) {
    for (let plane: usize = 0; plane <= codeBits; plane++)
      appendBits(base + plane * stride, from, plane == 1 ? 1 : 0, true);
    return 0;
  }
  // Up to the next byte boundary bits are merged in. From there on, whole words are simply stored.
  const head = min(count, -from & 7);
  let total = head > 0 ? packWord(text, head, from, true) : 0;
  for (let done = head; done < count; done += 32)
    total += packWord(text + done, min(32, count - done), from + done, false);
  return total;
}

/** Appends `count` bytes of bits to a plane, at any place. It may write 16 bytes more, and one before `source`. */
export function pasteBits(source: usize, count: usize, plane: usize, at: i32): void {
  const to = base + plane * stride + <usize>(at >> 3);
  const shift = at & 7;
  store<u8>(source - 1, (<u32>load<u8>(to)) << (8 - shift));
  for (let done: usize = 0; done <= count; done += 16) {
    const carried = i64x2.shr_u(v128.load(source + done - 1), 8 - shift);
    v128.store(to + done, v128.or(i64x2.shl(v128.load(source + done), shift), carried));
  }
}

/** Each nibble with its bits reversed. Both are loaded, since V8 would build a constant anew in every round of a loop. */
const NIBBLES = memory.data<u8>([0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15], 16);
const BACKWARD = memory.data<u8>([15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0], 16);

/** Writes the reverse complement of `count` bytes of each DNA plane. It may write 15 bytes more. */
export function reverseStrand(from: usize, to: usize, count: usize): void {
  const backward = v128.load(BACKWARD);
  const lowNibble = v128.load8_splat(BACKWARD);
  mirror = 8 * <i32>(from + to + count) - 1;
  for (let plane: usize = 0; plane < 3; plane++) {
    const start = base + plane * stride;
    const lowBits = v128.xor(v128.load(NIBBLES), i8x16.splat(plane == 2 ? 15 : 0));
    const highBits = i16x8.shl(lowBits, 4);
    for (let done: usize = 0; done < count; done += 16) {
      const bytes = i8x16.swizzle(v128.load(start + from + count - done - 16), backward);
      const high = i8x16.swizzle(highBits, v128.and(bytes, lowNibble));
      const low = i8x16.swizzle(lowBits, v128.and(i16x8.shr_u(bytes, 4), lowNibble));
      v128.store(start + to + done, v128.or(high, low));
    }
  }
}
