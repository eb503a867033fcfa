// The header of a deflate block (RFC 1951, sections 3.2.6 and 3.2.7), and the search for one in the middle of a stream.
// A place in the input is 8 times its byte's address, plus its place in that byte.
import { buildCopies } from "./copies";
import { buildCode, CODE_LENGTHS, DISTANCE_CODE, DISTANCES, IS_UNKNOWN, LITERAL_CODE, LITERALS } from "./huffman";

const END_OF_BLOCK: usize = 256;
const LONGEST_CODE: u32 = 15;

/** The length of each literal's code, and then of each distance's. */
const LENGTHS: usize = memory.data(320 + 144);
const LENGTH_ORDER: usize = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
/** For four lengths of three bits each, the share of all bit strings that their codes begin, out of 128. */
const SHARES: usize = memory.data(2 << 12, 2);

/** How far a header has been read. */
export let cursor: u32 = 0;
let literals: u32 = 0;
let distances: u32 = 0;

/** At least 57 bits. */
// @inline
export function bitsAt(bit: u32): u64 {
  return load<u64>(bit >> 3) >> (bit & 7);
}

function take(count: u32): u32 {
  const value = <u32>bitsAt(cursor) & ((1 << count) - 1);
  cursor += count;
  return value;
}

function readLengths(bit: u32): bool {
  cursor = bit;
  literals = take(5) + 257;
  distances = take(5) + 1;
  memory.fill(LENGTHS, 0, 19);
  for (let i: u32 = 0, count = take(4) + 4; i < count; i++)
    store<u8>(LENGTHS + load<u8>(LENGTH_ORDER + i), <u8>take(3));
  if (!buildCode(DISTANCE_CODE, CODE_LENGTHS, LENGTHS, 19)) return false;
  const total = literals + distances;
  let filled: u32 = 0;
  while (filled < total) {
    const entry = load<u32>(DISTANCE_CODE + (<u32>bitsAt(cursor) & 127) * 4);
    const symbol = entry >> 16;
    if (entry & IS_UNKNOWN || (symbol == 16 && filled == 0)) return false;
    cursor += entry & 63;
    if (symbol < 16) {
      store<u8>(LENGTHS + filled++, <u8>symbol);
      continue;
    }
    const repeats = symbol == 16 ? 3 + take(2) : symbol == 17 ? 3 + take(3) : 11 + take(7);
    memory.fill(LENGTHS + filled, symbol == 16 ? load<u8>(LENGTHS + filled - 1) : 0, repeats);
    filled += repeats;
  }
  return filled == total;
}

function buildCodes(): bool {
  if (!buildCode(LITERAL_CODE, LITERALS, LENGTHS, literals)) return false;
  if (!buildCode(DISTANCE_CODE, DISTANCES, LENGTHS + literals, distances)) return false;
  buildCopies();
  return true;
}

/** Builds the codes that a dynamic block states from `bit` on. False if they are not valid. */
export function readCodes(bit: u32): bool {
  return readLengths(bit) && buildCodes();
}

export function buildFixedCodes(): void {
  literals = 288;
  distances = 32;
  for (let symbol: u32 = 0; symbol < 320; symbol++) {
    store<u8>(LENGTHS + symbol, symbol >= 288 ? 5 : symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
  }
  buildCodes();
}

/** The share of all bit strings that begin with none of these codes, out of 2^15. */
function unusedShare(lengths: usize, symbols: u32): i32 {
  let unused = 1 << LONGEST_CODE;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const length: i32 = load<u8>(lengths + symbol);
    if (length > 0) unused -= (1 << LONGEST_CODE) >> length;
  }
  return unused;
}

function fillShares(): void {
  for (let four: i32 = 1; four < 1 << 12; four++) {
    const others: i32 = load<u16>(SHARES + <usize>(four >> 3) * 2);
    const own: i32 = (128 >> (four & 7)) & 127;
    store<u16>(SHARES + <usize>four * 2, <u16>(others + own));
  }
}

/** Whether the code in which a dynamic block at `bit` would state its lengths leaves no bit string unused. */
// @inline
function hasCompleteLengthCode(bit: u32): bool {
  const count: u64 = ((bitsAt(bit) >> 13) & 15) + 4;
  const lengths = bitsAt(bit + 17) & (((<u64>1) << (count * 3)) - 1);
  let used: u32 = 0;
  for (let shift: u64 = 0; shift < 60; shift += 12) used += load<u16>(SHARES + (<usize>(lengths >> shift) & 4095) * 2);
  return used == 128;
}

/** Compressors write codes that leave no bit string unused, but for a lone distance. Chance very seldom does. */
function hasCompleteCodes(bit: u32): bool {
  if (!readLengths(bit + 3)) return false;
  if (load<u8>(LENGTHS + END_OF_BLOCK) == 0 || unusedShare(LENGTHS, literals) != 0) return false;
  const spare = unusedShare(LENGTHS + literals, distances);
  return spare == 0 || spare == 1 << 14 || spare == 1 << 15;
}

/**
 * The first bit from `from` up to `to` at which a gzip member, a dynamic block or a stored block seems to start,
 * or else `to`. Zeros pad a stored block's three bits to a byte, so it is taken to start three bits before one.
 * A fixed block has no header to be known by. 1,024 bytes after `to` must be readable.
 */
export function findStart(from: u32, to: u32): u32 {
  if (load<u16>(SHARES + 2) == 0) fillShares();
  for (let at: u32 = from >> 3; at * 8 < to; at++) {
    const bits = load<u64>(at);
    const isMember = (<u32>bits & 0xe0ffffff) == 0x088b1f;
    const isStored = (bits & 0xe0) == 0 && <u16>((bits >> 8) ^ (bits >> 24)) == 0xffff;
    // For all eight bits at once: the type is 2, and neither count of codes is 30 or 31, whose upper four bits are set.
    const fourSet = bits & (bits >> 1) & (bits >> 2) & (bits >> 3);
    const dynamic = <u32>(~(bits >> 1) & (bits >> 2) & ~(fourSet >> 4) & ~(fourSet >> 9)) & 255;
    for (let left = dynamic | <u32>isMember | ((<u32>isStored) << 5); left != 0; left &= left - 1) {
      const bit: u32 = at * 8 + <u32>ctz(left);
      const isStart = !(dynamic & left & -left) || (hasCompleteLengthCode(bit) && hasCompleteCodes(bit));
      if (isStart && bit >= from) return min(bit, to);
    }
  }
  return to;
}
