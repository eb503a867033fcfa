// A copy is a literal, or a length with its distance, found with one look-up where the two codes would take two in turn.
// In reads, literals and matches follow each other at random, and a branch between them is mostly mispredicted.
// So a literal is a match of one byte, taken from a table of all bytes. A copy is 64 bits:
//   0-5 the bits that it takes   8-13 those before the distance's extra bits   16-24 its length   27-31 flags
//   32-63 its least distance or, for a literal, its address in that table, in units and negated
import {
  DISTANCE_BITS,
  DISTANCE_CODE,
  decodeSlowly,
  ENDS_BLOCK,
  IS_MATCH,
  IS_UNKNOWN,
  LITERAL_BITS,
  LITERAL_CODE,
} from "./huffman";

/** In the table, `copyAt` must be asked. From `copyAt`, there is no copy: the block ends, or is damaged. */
export const NO_COPY: u32 = 1 << 27;
export const IS_END: u32 = 1 << 28;
/** The quick bytes may not be enough: the match is longer, or may overlap itself within one. */
export const NEEDS_CARE: u32 = 1 << 29;
const FROM_OUTPUT: u32 = 1 << 31;

export const COPY_BITS: u32 = 11;
export const COPIES: usize = memory.data(8 << 11, 64);
const ALL_BYTES: usize = memory.data(2 * 256 + 64, 2);

/** In units of the output. */
let allBytes: u32 = 0;
let vectorLength: u32 = 0;
let quickLength: u32 = 0;

/** What is copied whatever a match's length. */
// @inline
export function quickBytes<Unit>(): usize {
  return sizeof<Unit>() == 1 ? 48 : 64;
}

/** Call it once, before all else. */
export function setUnit(bytes: u32): void {
  allBytes = <u32>ALL_BYTES / bytes;
  vectorLength = 16 / bytes;
  quickLength = <u32>(bytes == 1 ? quickBytes<u8>() : quickBytes<u16>()) / bytes;
  for (let byte: u32 = 0; byte < 256; byte++) store<u8>(ALL_BYTES + byte * bytes, <u8>byte);
}

// @inline
function literalCopy(symbol: u32): u64 {
  return ((<u64>-(allBytes + (symbol >> 16))) << 32) | (1 << 16) | ((symbol & 63) * 0x101);
}

// @inline
function matchCopy(symbol: u32, far: u32, bits: u32): u64 {
  const length = (symbol >> 16) + ((bits & ((1 << symbol) - 1)) >> ((symbol >> 8) & 15));
  const least = far >> 16;
  const care = select<u32>(NEEDS_CARE, 0, length > select<u32>(quickLength, least, least >= vectorLength));
  return ((<u64>least) << 32) | FROM_OUTPUT | care | (length << 16) | ((symbol & 63) * 0x101 + (far & 0xf3f));
}

// @inline
function entryAt(code: usize, indexBits: u32, bits: u32): u32 {
  return load<u32>(code + (bits & ((1 << indexBits) - 1)) * 4);
}

/** The copy at the start of `bits`, however long its codes are. */
export function copyAt(bits: u64): u64 {
  let symbol = entryAt(LITERAL_CODE, LITERAL_BITS, <u32>bits);
  if (symbol & IS_UNKNOWN) symbol = decodeSlowly(LITERAL_CODE, <u32>bits);
  if (symbol & (IS_UNKNOWN | ENDS_BLOCK)) return NO_COPY | (symbol & ENDS_BLOCK ? IS_END | (symbol & 63) : 0);
  if (!(symbol & IS_MATCH)) return literalCopy(symbol);
  let far = entryAt(DISTANCE_CODE, DISTANCE_BITS, <u32>(bits >> symbol));
  if (far & IS_UNKNOWN) far = decodeSlowly(DISTANCE_CODE, <u32>(bits >> symbol));
  return far & IS_UNKNOWN ? NO_COPY : matchCopy(symbol, far, <u32>bits);
}

/** The copy at the start of `bits`, if each of its two codes is in its own table. */
// @inline
export function shortCopyAt(bits: u32): u64 {
  const symbol = entryAt(LITERAL_CODE, LITERAL_BITS, bits);
  const far = entryAt(DISTANCE_CODE, DISTANCE_BITS, bits >> symbol) & <u32>(<i32>(symbol << 19) >> 31);
  const copy = select<u64>(matchCopy(symbol, far, bits), literalCopy(symbol), symbol & IS_MATCH);
  return select<u64>(NO_COPY, copy, (symbol | far) & (IS_UNKNOWN | ENDS_BLOCK));
}

/** Tabulates the copies whose codes fit in COPY_BITS, once a block's two codes are built. */
export function buildCopies(): void {
  for (let bits: u32 = 0; bits < 1 << COPY_BITS; bits++) {
    const copy = shortCopyAt(bits);
    store<u64>(COPIES + bits * 8, select<u64>(NO_COPY, copy, ((<u32>copy >> 8) & 63) > COPY_BITS));
  }
}
