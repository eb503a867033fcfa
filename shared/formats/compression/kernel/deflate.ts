// Inflates a deflate stream (RFC 1951), stopping and going on wherever input or room runs out.
import { buildCopies, COPIES, COPY_BITS, copyAt, fillAllBytes, IS_END, NEEDS_CARE, NO_COPY } from "./copies";
import { buildCode, CODE_LENGTHS, DISTANCE_CODE, DISTANCES, IS_UNKNOWN, LITERAL_CODE, LITERALS } from "./huffman";

// Mirrored in ../inflater.ts.
const PAUSED = 0;
const ENDED = 1;
const DAMAGED = 2;

const BETWEEN_BLOCKS = 0;
const STORED = 1;
const CODED = 2;

const LENGTHS: usize = memory.data(320 + 144);
const LENGTH_ORDER: usize = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);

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
  fillAllBytes();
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

function buildCodes(literals: u32, distances: u32): bool {
  if (!buildCode(LITERAL_CODE, LITERALS, LENGTHS, literals)) return false;
  if (!buildCode(DISTANCE_CODE, DISTANCES, LENGTHS + literals, distances)) return false;
  buildCopies();
  return true;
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
  return buildCodes(literals, total - literals);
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
  return buildCodes(288, 32);
}

// @inline
function copyCarefully(to: usize, from: usize, length: u32): void {
  if (to - from >= 16) for (let at: usize = 48; at < length; at += 16) v128.store(to + at, v128.load(from + at));
  else if (to - from == 1) for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load8_splat(from));
  else for (let at: usize = 0; at < length; at++) store<u8>(to + at, load<u8>(from + at));
}

/**
 * Makes `first`, and then copies from the table until one is not in it or a limit is passed. False if one reaches
 * back too far. A copy takes 48 bits at most. The loop calls nothing, so that its state stays in registers.
 */
function makeCopies(first: u64, inputLimit: usize, outputLimit: usize): bool {
  const earliest = history;
  let input: usize = (bitPosition >> 3) + 1;
  let count: u32 = 8 - (bitPosition & 7);
  let bits = load<u64>(input - 1) >> (bitPosition & 7);
  let to = output;
  let copy = first;
  do {
    // A refill leaves all 64 bits valid, so enough remain to look up the next copy without waiting for another.
    bits |= load<u64>(input) << count;
    input += (63 - count) >> 3;
    count = (count | 56) - (<u32>copy & 63);
    const rest = bits >> copy;
    const distance = <i32>(copy >> 32) + <i32>((bits ^ (rest << copy)) >> (copy >> 8));
    if (distance > <i32>(to - earliest)) return false;
    const length = (<u32>copy >> 16) & 511;
    const from = (to & <usize>(<i32>copy >> 31)) - <usize>distance;
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    v128.store(to, v128.load(from, 32), 32);
    if (<u32>copy & NEEDS_CARE) copyCarefully(to, from, length);
    to += length;
    bits = rest;
    copy = load<u64>((<u32>bits & ((1 << COPY_BITS) - 1)) * 8, COPIES);
  } while (!(<u32>copy & NO_COPY) && input < inputLimit && to < outputLimit);
  bitPosition = <u32>input * 8 - count;
  output = to;
  return true;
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
      const copy = copyAt(load<u64>(bitPosition >> 3) >> (bitPosition & 7));
      if (!(copy & NO_COPY) && makeCopies(copy, inputLimit, outputLimit)) continue;
      if (!(copy & IS_END)) return DAMAGED;
      bitPosition += <u32>copy & 63;
    }
    if (isLastBlock) return ENDED;
    phase = BETWEEN_BLOCKS;
  }
  return PAUSED;
}
