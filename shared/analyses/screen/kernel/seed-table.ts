// Finds the guides that have a given stretch of bases at a given place. A bitmap that fits in the cache answers most
// questions with "none". The guides lie in the order of its set bits, so one that is there costs a single cache miss.
import { copyGuide, GUIDE_BYTES, highOf, lowBits, lowOf, take } from "./guides";
import { prefetch, prefetchRange } from "./prefetch";
import { VIEW_BYTES } from "./views";

/** The bitmap has at least 2 to this many bits for each guide, and in all. */
const BITS_PER_GUIDE = 3;
const LEAST_BITS = 16;

/** A link is a guide, and the address of the next link with the same bit or else 0. */
const LINK_BYTES: usize = 16;

export class SeedTable {
  /** The stretch's bits in a plane. */
  mask: u32 = 0;
  start: i32 = 0;
  lowFactor: u32 = 0;
  highFactor: u32 = 0;
  shift: u32 = 0;
  bitmap: usize = 0;
  /** For each 64 bits of the bitmap, the address of the link of the first that is set. */
  firstLinks: usize = 0;

  /** The place in the bitmap of the stretch with which two planes begin. */
  // @inline
  bitOf(low: u32, high: u32): u32 {
    return ((low & this.mask) * this.lowFactor + (high & this.mask) * this.highFactor) >> this.shift;
  }

  // @inline
  bitOfGuide(guide: usize): u32 {
    return this.bitOf(lowOf(guide) >> this.start, highOf(guide) >> this.start);
  }

  // @inline
  has(bit: u32): bool {
    return ((load<u8>(this.bitmap + (bit >> 3)) >> <u8>(bit & 7)) & 1) != 0;
  }

  /** A block of reads has pushed the table out of the cache, and it comes back far sooner in order than as it is asked. */
  prefetch(reads: usize): void {
    const bytes = this.firstLinks - this.bitmap;
    if (reads * 64 > bytes) prefetchRange(this.bitmap, this.firstLinks + bytes / 2);
  }

  /** The first link of a bit that is set. */
  // @inline
  linkOf(bit: u32): usize {
    const earlier = load<u64>(this.bitmap + (bit >> 6) * 8) & lowBits(bit & 63);
    return load<usize>(this.firstLinks + (bit >> 6) * 4) + <usize>popcnt(earlier) * LINK_BYTES;
  }
}

// @inline
export function nextLink(link: usize): usize {
  return load<usize>(link, GUIDE_BYTES);
}

/** The most views that are probed together, each at up to 16 positions. */
export const GROUP_VIEWS: usize = 256;
/** A probe is a view's address, a position in it, and the address of a link. */
export const PROBE_BYTES: usize = 12;
export const PROBES: usize = memory.data(256 * 16 * 12, 16);

/** For each view of the group: the first 32 bits of its planes, its place in the bitmap, and that byte with its address. */
const LOWS: usize = memory.data(256 * 4, 16);
const HIGHS: usize = memory.data(256 * 4, 16);
const BITS: usize = memory.data(256 * 4, 16);
const ADDRESSES: usize = memory.data(256 * 4, 16);
const BYTES: usize = memory.data(256, 16);

let groupViews: usize = 0;
let groupSize: usize = 0;

export function setGroup(views: usize, count: usize): void {
  groupViews = views;
  groupSize = count;
  for (let i: usize = 0; i < count; i++) {
    store<u32>(LOWS + i * 4, load<u32>(views + i * VIEW_BYTES));
    store<u32>(HIGHS + i * 4, load<u32>(views + i * VIEW_BYTES, 8));
  }
}

/** `bitOf` for each view of the group at one position, four at a time, and the bitmap's byte for each. */
function fetchBytes(table: SeedTable, at: i32): void {
  const mask = i32x4.splat(table.mask);
  const lowFactor = i32x4.splat(table.lowFactor);
  const highFactor = i32x4.splat(table.highFactor);
  const shift = table.shift;
  const bitmap = i32x4.splat(<i32>table.bitmap);
  const size = groupSize;
  for (let four: usize = 0; four < size * 4; four += 16) {
    const low = i32x4.mul(v128.and(i32x4.shr_u(v128.load(four, LOWS), at), mask), lowFactor);
    const high = i32x4.mul(v128.and(i32x4.shr_u(v128.load(four, HIGHS), at), mask), highFactor);
    const bits = i32x4.shr_u(i32x4.add(low, high), shift);
    v128.store(four, bits, BITS);
    v128.store(four, i32x4.add(bitmap, i32x4.shr_u(bits, 3)), ADDRESSES);
  }
  for (let view: usize = 0; view < size; view++) store<u8>(view, load<u8>(load<usize>(view * 4, ADDRESSES)), BYTES);
}

/** For eight views from `first` on, which bit of its byte each has. */
// @inline
function bitsInBytes(first: usize): v128 {
  const seven = i32x4.splat(7);
  return i16x8.narrow_i32x4_u(
    v128.and(v128.load(first * 4, BITS), seven),
    v128.and(v128.load(first * 4, BITS + 16), seven),
  );
}

/** `has` for 64 views from `first` on, as a bit for each. */
// @inline
function presentFrom(first: usize): u64 {
  const powers = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  let absent: u64 = 0;
  for (let view: usize = 0; view < 64; view += 16) {
    const wanted = i8x16.swizzle(
      powers,
      i8x16.narrow_i16x8_u(bitsInBytes(first + view), bitsInBytes(first + view + 8)),
    );
    absent |= (<u64>i8x16.bitmask(i8x16.eq(v128.and(v128.load(first + view, BYTES), wanted), i8x16.splat(0)))) << view;
  }
  return ~absent;
}

/** Lists at PROBES each of the `positions` in each view of the group where some guide's stretch may begin. Gives their end. */
export function probe(table: SeedTable, positions: u64): usize {
  let end = PROBES;
  for (let rest = positions; rest; rest &= rest - 1) {
    const at = <i32>ctz(rest);
    fetchBytes(table, at);
    for (let first: usize = 0; first < groupSize; first += 64) {
      const inGroup = ~(<u64>0) >> (64 - min<usize>(64, groupSize - first));
      for (let present = presentFrom(first) & inGroup; present; present &= present - 1) {
        const number = first + <usize>ctz(present);
        store<usize>(end, groupViews + number * VIEW_BYTES);
        store<i32>(end, at, 4);
        store<u32>(end, load<u32>(number * 4, BITS), 8);
        end += PROBE_BYTES;
      }
    }
  }
  for (let one = PROBES; one < end; one += PROBE_BYTES) store<usize>(one, table.linkOf(load<u32>(one, 8)), 8);
  prefetch(PROBES + 8, end, PROBE_BYTES);
  return end;
}

/** Moves the probes on to their next links, and drops those that have none. Gives their new end. */
export function followLinks(end: usize): usize {
  let kept = PROBES;
  for (let one = PROBES; one < end; one += PROBE_BYTES) {
    const next = nextLink(load<usize>(one, 8));
    store<u64>(kept, load<u64>(one));
    store<usize>(kept, next, 8);
    kept += <usize>(next != 0) * PROBE_BYTES;
  }
  prefetch(PROBES + 8, kept, PROBE_BYTES);
  return kept;
}

/** Indexes the `length` bases from `start` of each guide in [first, end). */
export function buildSeedTable(first: usize, end: usize, start: i32, length: i32): SeedTable {
  const count = (end - first) / GUIDE_BYTES;
  const wantedBits = max(LEAST_BITS, 32 - clz(<i32>count) + BITS_PER_GUIDE);
  // Where every stretch can have a bit of its own, the factors only put its planes side by side.
  const isDirect = 2 * length <= wantedBits;
  const bits = isDirect ? 2 * length : wantedBits;
  const words = max<usize>(1, (1 << bits) >> 6);
  const table = changetype<SeedTable>(take(offsetof<SeedTable>()));
  table.mask = <u32>lowBits(length);
  table.start = start;
  table.shift = 32 - bits;
  table.lowFactor = isDirect ? 1 << (32 - bits) : 0x9e3779b1;
  table.highFactor = isDirect ? 1 << (32 - length) : 0x85ebca6b;
  table.bitmap = take(words * 8);
  table.firstLinks = take(words * 4);

  for (let guide = first; guide < end; guide += GUIDE_BYTES) {
    const bit = table.bitOfGuide(guide);
    const word = table.bitmap + (bit >> 5) * 4;
    store<u32>(word, load<u32>(word) | (1 << bit));
  }
  let free = take(count * LINK_BYTES);
  for (let word: usize = 0; word < words; word++) {
    store<usize>(table.firstLinks + word * 4, free);
    free += <usize>popcnt(load<u64>(table.bitmap + word * 8)) * LINK_BYTES;
  }
  // The links that are not the first of their bit follow all those that are.
  for (let guide = first; guide < end; guide += GUIDE_BYTES) {
    const link = table.linkOf(table.bitOfGuide(guide));
    if (load<u32>(link, 8)) {
      v128.store(free, v128.load(link));
      store<usize>(link, free, GUIDE_BYTES);
      free += LINK_BYTES;
    }
    copyGuide(link, guide);
  }
  return table;
}
