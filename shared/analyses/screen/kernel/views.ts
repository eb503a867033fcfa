// A view is the part of a read in which a guide can lie, as bit planes like a guide's. Bit i is the read's base
// at the window's start + i. Accepted offsets that lie far apart get windows of their own.
//
//   0 low plane   8 high plane   16 called bases   24 offsets   28 the read's entry
//
// Windows are cut so that the first 32 bits of the planes hold every seed.
//
// A base is called if it is A, C, G, T or U and lies within the read. The planes make some base of every other
// byte. The seeds take them at their word, which can only add candidates, and the final comparison does not.
import { lowBits } from "./guides";

export const VIEW_BYTES: usize = 32;
/** A window is its start in the read, how many bases it needs, and its accepted offsets as bits. */
export const WINDOW_BYTES: usize = 12;

export let firstWindow: usize = 0;
export let windowsEnd: usize = 0;
/** The most bases that any window needs. */
export let widestWindow = 0;

export function setWindows(windows: usize, count: usize): void {
  firstWindow = windows;
  windowsEnd = windows + count * WINDOW_BYTES;
  widestWindow = 0;
  for (let window = windows; window < windowsEnd; window += WINDOW_BYTES)
    widestWindow = max(widestWindow, load<i32>(window, 4));
}

// @inline
export function startOf(window: usize): i32 {
  return load<i32>(window);
}

// @inline
export function offsetsOf(window: usize): u64 {
  return <u64>load<u32>(window, 8);
}

// @inline
export function readStart(entry: usize): usize {
  return load<usize>(entry, 4);
}

// @inline
export function readLength(entry: usize): i32 {
  return <i32>(load<usize>(entry, 8) - readStart(entry));
}

// @inline
export function entryOf(view: usize): usize {
  return load<usize>(view, 28);
}

/** A read that ends before the window starts has no called bases in it. */
// @inline
function windowAt(entry: usize, window: usize): usize {
  return readStart(entry) + <usize>min(startOf(window), readLength(entry));
}

// @inline
export function fillView(view: usize, entry: usize, window: usize): void {
  // By their low four bits: a, c, t, u and g in lower case.
  const letters = i8x16(0, 97, 0, 99, 116, 117, 0, 103, 0, 0, 0, 0, 0, 0, 0, 0);
  const from = windowAt(entry, window);
  let low: u64 = 0;
  let high: u64 = 0;
  let called: u64 = 0;
  for (let at = 0, needed = load<i32>(window, 4); at < needed; at += 16) {
    const bytes = v128.load(from + <usize>at);
    const expected = i8x16.swizzle(letters, v128.and(bytes, i8x16.splat(15)));
    low |= (<u64>i8x16.bitmask(i16x8.shl(bytes, 6))) << at;
    high |= (<u64>i8x16.bitmask(i16x8.shl(bytes, 5))) << at;
    called |= (<u64>i8x16.bitmask(i8x16.eq(expected, v128.or(bytes, i8x16.splat(32))))) << at;
  }
  called &= lowBits(min(<i32>(load<usize>(entry, 8) - from), 63));
  store<u64>(view, low);
  store<u64>(view, high, 8);
  store<u64>(view, called, 16);
  store<u32>(view, load<u32>(window, 8), 24);
  store<usize>(view, entry, 28);
}

/** Writes the window's first 32 bases, a byte each and times 16. */
// @inline
export function fillCodes(codes: usize, entry: usize, window: usize): void {
  const from = windowAt(entry, window);
  v128.store(codes, v128.and(i16x8.shl(v128.load(from), 3), i8x16.splat(0x30)));
  v128.store(codes, v128.and(i16x8.shl(v128.load(from, 16), 3), i8x16.splat(0x30)), 16);
}

/** The positions that lie up to `edits` from where an accepted offset puts the guide's base `start`. */
export function reach(window: usize, start: i32, edits: i32): u64 {
  let positions = offsetsOf(window) << start;
  for (let i = 0; i < edits; i++) positions |= (positions << 1) | (positions >> 1);
  return positions;
}
