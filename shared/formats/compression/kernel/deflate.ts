// Inflates a deflate stream (RFC 1951), stopping and going on wherever input or room runs out.
// A unit of the output is a byte, or has 16 bits so that a marker can stand for a byte that is not known.
import { COPIES, COPY_BITS, copyAt, IS_END, NEEDS_CARE, NO_COPY, quickBytes, shortCopyAt } from "./copies";
import { bitsAt, buildFixedCodes, cursor, readCodes } from "./header";

// Mirrored in ../decoder.ts.
const PAUSED = 0;
const ENDED = 1;
const DAMAGED = 2;
const AT_STOP = 3;

const BETWEEN_BLOCKS = 0;
const STORED = 1;
const CODED = 2;

/** The next input bit, as 8 times its byte's address plus its place in that byte. */
export let bitPosition: u32 = 0;
export let output: usize = 0;
/** The earliest byte that a match may copy. */
let history: usize = 0;
let phase = BETWEEN_BLOCKS;
let isLastBlock = false;
let storedBytes: u32 = 0;
/** A run of fixed blocks builds their codes once. */
let hasFixedCodes = false;

export function setPositions(bit: u32, next: usize, earliest: usize): void {
  bitPosition = bit;
  output = next;
  history = earliest;
}

/** The next bit begins a block, and the codes may have been overwritten. */
export function expectBlock(): void {
  phase = BETWEEN_BLOCKS;
  hasFixedCodes = false;
}

function beginBlock(): bool {
  const bits = <u32>bitsAt(bitPosition);
  const kind = (bits >> 1) & 3;
  isLastBlock = (bits & 1) == 1;
  bitPosition += 3;
  phase = kind == 0 ? STORED : CODED;
  if (kind == 0) {
    const at = (bitPosition + 7) >> 3;
    bitPosition = 8 * (at + 4);
    storedBytes = load<u16>(at);
    return (load<u16>(at, 2) ^ storedBytes) == 0xffff;
  }
  if (kind == 1) {
    if (!hasFixedCodes) buildFixedCodes();
    hasFixedCodes = true;
    return true;
  }
  hasFixedCodes = false;
  if (kind != 2) return false;
  const isValid = readCodes(bitPosition);
  bitPosition = cursor;
  return isValid;
}

function copyStored<Unit>(inputLimit: usize, outputLimit: usize): void {
  const from: usize = bitPosition >> 3;
  const count = min(<usize>storedBytes, min(inputLimit - from, (outputLimit - output) / sizeof<Unit>()));
  if (sizeof<Unit>() == 1) memory.copy(output, from, count);
  else for (let at: usize = 0; at < count; at += 8) v128.store(output + 2 * at, v128.load8x8_u(from + at));
  output += count * sizeof<Unit>();
  bitPosition += <u32>count * 8;
  storedBytes -= <u32>count;
}

// @inline
function copyCarefully<Unit>(to: usize, from: usize, bytes: u32): void {
  if (to - from >= 16)
    for (let at = quickBytes<Unit>(); at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
  else if (to - from == sizeof<Unit>())
    for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, v128.load_splat<Unit>(from));
  else for (let at: usize = 0; at < bytes; at += sizeof<Unit>()) store<Unit>(to + at, load<Unit>(from + at));
}

/**
 * Makes `first`, and then copies from the table until one is not in it or a limit is passed. False if one reaches
 * back too far. A copy takes 48 bits at most. The loop calls nothing, so that its state stays in registers.
 */
function makeCopies<Unit>(first: u64, inputLimit: usize, outputLimit: usize): bool {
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
    const distance = (<i32>(copy >> 32) + <i32>((bits ^ (rest << copy)) >> (copy >> 8))) * sizeof<Unit>();
    if (distance > <i32>(to - earliest)) return false;
    const bytes = ((<u32>copy >> 16) & 511) * sizeof<Unit>();
    const from = (to & <usize>(<i32>copy >> 31)) - <usize>distance;
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    v128.store(to, v128.load(from, 32), 32);
    if (sizeof<Unit>() == 2) v128.store(to, v128.load(from, 48), 48);
    if (<u32>copy & NEEDS_CARE) copyCarefully<Unit>(to, from, bytes);
    to += bytes;
    bits = rest;
    copy = load<u64>((<u32>bits & ((1 << COPY_BITS) - 1)) * 8, COPIES);
    if (<u32>copy & NO_COPY) {
      bits |= load<u64>(input) << count;
      copy = shortCopyAt(<u32>bits);
      if (<u32>copy & NO_COPY) break;
    }
  } while (<i32>((input - inputLimit) & (to - outputLimit)) < 0);
  bitPosition = <u32>input * 8 - count;
  output = to;
  return true;
}

function decode<Unit>(inputLimit: usize, outputLimit: usize, stopBit: u32): i32 {
  while (bitPosition >> 3 < inputLimit && output < outputLimit) {
    if (phase == BETWEEN_BLOCKS) {
      if (bitPosition >= stopBit) return AT_STOP;
      if (!beginBlock()) return DAMAGED;
      continue;
    }
    if (phase == STORED) {
      copyStored<Unit>(inputLimit, outputLimit);
      if (storedBytes > 0) continue;
    } else {
      const copy = copyAt(bitsAt(bitPosition));
      if (!(copy & NO_COPY) && makeCopies<Unit>(copy, inputLimit, outputLimit)) continue;
      if (!(copy & IS_END)) return DAMAGED;
      bitPosition += <u32>copy & 63;
    }
    phase = BETWEEN_BLOCKS;
    if (isLastBlock) return ENDED;
  }
  return PAUSED;
}

/**
 * Stops soon after either limit, or before a block that starts at `stopBit` or later.
 * 1,024 bytes after the one limit must be readable, and after the other writable.
 */
export function inflate(unitBytes: i32, inputLimit: usize, outputLimit: usize, stopBit: u32): i32 {
  return unitBytes == 1 ? decode<u8>(inputLimit, outputLimit, stopBit) : decode<u16>(inputLimit, outputLimit, stopBit);
}
