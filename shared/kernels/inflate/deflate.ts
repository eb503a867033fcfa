// Inflates a deflate stream (RFC 1951), stopping and going on wherever input or room runs out.
// In reads, literals and matches follow each other at random, and the usual branch between them is mostly
// mispredicted. Here a literal is a match of one byte, copied from a table of all bytes.
import {
  buildCode,
  CODE_LENGTHS,
  DISTANCE_BITS,
  DISTANCE_CODE,
  DISTANCES,
  decodeSlowly,
  ENDS_BLOCK,
  IS_MATCH,
  IS_UNKNOWN,
  LITERAL_BITS,
  LITERAL_CODE,
  LITERALS,
} from "./huffman";

// Mirrored in shared/formats/inflater.ts.
const PAUSED = 0;
const ENDED = 1;
const DAMAGED = 2;

const BETWEEN_BLOCKS = 0;
const STORED = 1;
const CODED = 2;

const LENGTHS: usize = memory.data(320 + 144);
const LENGTH_ORDER: usize = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
const ALL_BYTES: usize = memory.data(256 + 32);

/** The next input bit, as 8 times its byte's address plus its place in that byte. */
export let bitPosition: u32 = 0;
export let output: usize = 0;
/** The earliest byte that a match may copy. */
let history: usize = 0;
let phase = BETWEEN_BLOCKS;
let isLastBlock = false;
let storedBytes: u32 = 0;

export function setPositions(bit: u32, next: usize, earliest: usize): void {
  bitPosition = bit;
  output = next;
  history = earliest;
}

export function beginStream(): void {
  phase = BETWEEN_BLOCKS;
  isLastBlock = false;
  for (let byte: usize = 0; byte < 256; byte++) store<u8>(ALL_BYTES + byte, <u8>byte);
}

/** At least 25 bits. */
function peek(): u32 {
  return load<u32>(bitPosition >> 3) >> (bitPosition & 7);
}

function take(count: u32): u32 {
  const value = peek() & ((1 << count) - 1);
  bitPosition += count;
  return value;
}

function readCodes(): bool {
  const literals = take(5) + 257;
  const total = literals + take(5) + 1;
  memory.fill(LENGTHS, 0, 19);
  for (let i: u32 = 0, count = take(4) + 4; i < count; i++)
    store<u8>(LENGTHS + load<u8>(LENGTH_ORDER + i), <u8>take(3));
  if (!buildCode(DISTANCE_CODE, CODE_LENGTHS, LENGTHS, 19)) return false;
  for (let filled: u32 = 0; filled < total; ) {
    const entry = load<u32>(DISTANCE_CODE + (peek() & 127) * 4);
    const symbol = entry >> 16;
    if (entry & IS_UNKNOWN || (symbol == 16 && filled == 0)) return false;
    bitPosition += entry & 63;
    const repeats = symbol < 16 ? 1 : symbol == 16 ? 3 + take(2) : symbol == 17 ? 3 + take(3) : 11 + take(7);
    memory.fill(
      LENGTHS + filled,
      symbol < 16 ? <u8>symbol : symbol == 16 ? load<u8>(LENGTHS + filled - 1) : 0,
      repeats,
    );
    filled += repeats;
    if (filled > total) return false;
  }
  return (
    buildCode(LITERAL_CODE, LITERALS, LENGTHS, literals) &&
    buildCode(DISTANCE_CODE, DISTANCES, LENGTHS + literals, total - literals)
  );
}

function beginBlock(): bool {
  isLastBlock = take(1) == 1;
  const kind = take(2);
  phase = kind == 0 ? STORED : CODED;
  if (kind == 0) {
    bitPosition = (bitPosition + 7) & ~7;
    storedBytes = take(16);
    return (take(16) ^ storedBytes) == 0xffff;
  }
  if (kind != 1) return kind == 2 && readCodes();
  for (let symbol: u32 = 0; symbol < 320; symbol++) {
    store<u8>(LENGTHS + symbol, symbol >= 288 ? 5 : symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7);
  }
  return buildCode(LITERAL_CODE, LITERALS, LENGTHS, 288) && buildCode(DISTANCE_CODE, DISTANCES, LENGTHS + 288, 32);
}

/** The symbol's least value plus its extra bits. */
// @inline
function valueIn(entry: u32, bits: u32): u32 {
  const own = bits & ((1 << entry) - 1);
  return (entry >> 16) + (own >> ((entry >> 8) & 15));
}

// @inline
function copyCarefully(to: usize, from: usize, length: u32): void {
  if (to - from >= 16) for (let at: usize = 32; at < length; at += 16) v128.store(to + at, v128.load(from + at));
  else if (to - from == 1) for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load8_splat(from));
  else for (let at: usize = 0; at < length; at++) store<u8>(to + at, load<u8>(from + at));
}

/** Decodes until the block ends or a limit is passed. A symbol and its distance take 48 bits at most. */
function decode(inputLimit: usize, outputLimit: usize): i32 {
  const earliest = history;
  let input: usize = (bitPosition >> 3) + 1;
  let count: u32 = 8 - (bitPosition & 7);
  let bits = load<u64>(input - 1) >> (bitPosition & 7);
  let to = output;
  let status = PAUSED;
  do {
    // A refill leaves all 64 bits valid, so enough remain to look up the next symbol without waiting for another.
    let symbol = load<u32>((<u32>bits & ((1 << LITERAL_BITS) - 1)) * 4, LITERAL_CODE);
    bits |= load<u64>(input) << count;
    input += (63 - count) >> 3;
    count |= 56;
    if (symbol & (IS_UNKNOWN | ENDS_BLOCK)) {
      symbol = decodeSlowly(LITERAL_CODE, <u32>bits);
      if (symbol & (IS_UNKNOWN | ENDS_BLOCK)) {
        count -= symbol & 63;
        status = symbol & ENDS_BLOCK ? ENDED : DAMAGED;
        break;
      }
    }
    const value = valueIn(symbol, <u32>bits);
    bits >>= symbol;
    const ifMatch = <u32>(<i32>(symbol << 19) >> 31);
    let far = load<u32>((<u32>bits & ((1 << DISTANCE_BITS) - 1)) * 4, DISTANCE_CODE) & ifMatch;
    if (far & IS_UNKNOWN) far = decodeSlowly(DISTANCE_CODE, <u32>bits);
    const distance = valueIn(far, <u32>bits);
    bits >>= far;
    count -= (symbol + far) & 63;
    if ((far & IS_UNKNOWN) | <u32>(distance > to - earliest)) {
      status = DAMAGED;
      break;
    }
    const length = ((value - 1) & ifMatch) + 1;
    const from = select(to - distance, ALL_BYTES + value, symbol & IS_MATCH);
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    // Those 32 bytes are enough unless the match is longer, or overlaps itself within one vector.
    if (length > select<u32>(32, distance, distance - 1 >= 15)) copyCarefully(to, from, length);
    to += length;
  } while (input < inputLimit && to < outputLimit);
  bitPosition = <u32>input * 8 - count;
  output = to;
  return status;
}

/** Stops soon after either limit. 1,024 bytes after the one must be readable, and after the other writable. */
export function inflate(inputLimit: usize, outputLimit: usize): i32 {
  while (bitPosition >> 3 < inputLimit && output < outputLimit) {
    if (phase == BETWEEN_BLOCKS) {
      if (!beginBlock()) return DAMAGED;
      continue;
    }
    if (phase == STORED) {
      const count = min(<usize>storedBytes, min(inputLimit - (bitPosition >> 3), outputLimit - output));
      memory.copy(output, bitPosition >> 3, count);
      output += count;
      bitPosition += <u32>count * 8;
      storedBytes -= <u32>count;
      if (storedBytes > 0) continue;
    } else {
      const status = decode(inputLimit, outputLimit);
      if (status == DAMAGED) return DAMAGED;
      if (status == PAUSED) continue;
    }
    if (isLastBlock) return ENDED;
    phase = BETWEEN_BLOCKS;
  }
  return PAUSED;
}
