// The part of a read in which a guide can lie, as bit planes like a guide's. Bit i is the read's base at
// the window's start + i. Accepted offsets that lie far apart get windows of their own.
import { lowBits } from "./guides";

/** A window is its start in the read, how many bases it needs, and its accepted offsets as bits. */
export const WINDOW_BYTES: usize = 16;

export let firstWindow: usize = 0;
export let windowsEnd: usize = 0;

export function setWindows(windows: usize, count: usize): void {
  firstWindow = windows;
  windowsEnd = windows + count * WINDOW_BYTES;
}

export let readStart: usize = 0;
export let readLength: i32 = 0;
export let windowStart: i32 = 0;
export let offsets: u64 = 0;
export let low: u64 = 0;
export let high: u64 = 0;
/**
 * The bits that are A, C, G, T or U and lie within the read. The planes make some base of every other byte.
 * The seeds take them at their word, which can only add candidates, and the final comparison does not.
 */
export let called: u64 = 0;

// @inline
export function openRead(entry: usize): void {
  readStart = load<usize>(entry, 4);
  readLength = <i32>(load<usize>(entry, 8) - readStart);
}

/** False if the read ends before the window starts. */
// @inline
export function openWindow(window: usize): bool {
  windowStart = load<i32>(window);
  const available = readLength - windowStart;
  if (available <= 0) return false;
  // By their low four bits: a, c, t, u and g in lower case.
  const letters = i8x16(0, 97, 0, 99, 116, 117, 0, 103, 0, 0, 0, 0, 0, 0, 0, 0);
  const from = readStart + <usize>windowStart;
  let lows: u64 = 0;
  let highs: u64 = 0;
  let calls: u64 = 0;
  for (let at = 0, needed = load<i32>(window, 4); at < needed; at += 16) {
    const bytes = v128.load(from + <usize>at);
    const expected = i8x16.swizzle(letters, v128.and(bytes, i8x16.splat(15)));
    lows |= (<u64>i8x16.bitmask(i16x8.shl(bytes, 6))) << at;
    highs |= (<u64>i8x16.bitmask(i16x8.shl(bytes, 5))) << at;
    calls |= (<u64>i8x16.bitmask(i8x16.eq(expected, v128.or(bytes, i8x16.splat(32))))) << at;
  }
  low = lows;
  high = highs;
  called = calls & lowBits(min(available, 63));
  offsets = load<u64>(window, 8);
  return true;
}

/** For each base's code, the bits of the window that have it. */
export const BASE_MASKS: usize = memory.data(32, 8);

// @inline
export function prepareBaseMasks(): void {
  store<u64>(BASE_MASKS, called & ~high & ~low);
  store<u64>(BASE_MASKS, called & ~high & low, 8);
  store<u64>(BASE_MASKS, called & high & ~low, 16);
  store<u64>(BASE_MASKS, called & high & low, 24);
}

// The window's bases, a byte each and times 16, in both directions. A scan may stray into the margins.
const CODES: usize = memory.data(256, 16);
export const RIGHTWARD: usize = CODES + 32;
export const LEFTWARD: usize = CODES + 128 + 32 + 63;

export function prepareCodes(): void {
  for (let at: usize = 0; at < 64; at += 16) {
    const codes = v128.and(i16x8.shl(v128.load(readStart + <usize>windowStart + at), 3), i8x16.splat(0x30));
    v128.store(RIGHTWARD + at, codes);
    v128.store(LEFTWARD - at - 15, i8x16.shuffle(codes, codes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
  }
}
