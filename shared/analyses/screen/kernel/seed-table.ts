// Finds the guides that have a given stretch of bases at a given place. A bitmap that fits in the
// cache answers most questions with "none". Behind it the guides lie sorted by the hash of that stretch.
import { copyGuide, GUIDE_BYTES, lowBits, take } from "./guides";
import { seedsOf, VIEW_BYTES } from "./views";

/** The bitmap has 16 bits for each bucket. */
const BITMAP_EXTRA_BITS = 4;

const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

export class SeedTable {
  start: i32 = 0;
  /** The stretch's bits in both halves of a seed word. */
  mask: u64 = 0;
  bitmapShift: u64 = 0;
  bitmap: usize = 0;
  /** The address of each bucket's first guide, and one more for the end. */
  buckets: usize = 0;

  /** The place in the bitmap of the stretch with which a seed word begins. */
  // @inline
  bitOf(seeds: u64): u32 {
    return <u32>(((seeds & this.mask) * MULTIPLIER) >> this.bitmapShift);
  }

  // @inline
  bitOfGuide(guide: usize): u32 {
    return this.bitOf(load<u64>(guide) >> this.start);
  }

  // @inline
  bucketOf(bit: u32): usize {
    return this.buckets + <usize>(bit >> BITMAP_EXTRA_BITS) * 4;
  }
}

/** A probe is a view's address, a position in it, and the first and the end of the guides in its bucket. */
export const PROBE_BYTES: usize = 16;

/** Holds a sum that nobody needs, so that the loads which make it are kept. */
const SINK: usize = memory.data(4, 4);

/**
 * Lists at `probes` each of the `positions` in each view where some guide's stretch may begin, and returns their end.
 * No branch or store waits for a load from the table, so the processor waits for many cache misses at once.
 */
export function probe(table: SeedTable, views: usize, viewsEnd: usize, positions: u64, probes: usize): usize {
  const mask = table.mask;
  const shift = table.bitmapShift;
  const bitmap = table.bitmap;
  let end = probes;
  for (let rest = positions; rest; rest &= rest - 1) {
    const at = ctz(rest);
    for (let first = views; first < viewsEnd; first += 64 * VIEW_BYTES) {
      let present: u64 = 0;
      for (let view = min(viewsEnd, first + 64 * VIEW_BYTES); view > first; ) {
        view -= VIEW_BYTES;
        const bit = <u32>((((seedsOf(view) >> at) & mask) * MULTIPLIER) >> shift);
        const isSet: u32 = (load<u32>(bitmap + <usize>(bit >> 5) * 4) >> bit) & 1;
        present = (present << 1) | <u64>isSet;
      }
      for (; present; present &= present - 1) {
        const view = first + <usize>ctz(present) * VIEW_BYTES;
        store<usize>(end, view);
        store<u32>(end, <u32>at, 4);
        store<u32>(end, <u32>((((seedsOf(view) >> at) & mask) * MULTIPLIER) >> shift), 8);
        end += PROBE_BYTES;
      }
    }
  }
  for (let one = probes; one < end; one += PROBE_BYTES)
    store<u64>(one, load<u64>(table.bucketOf(load<u32>(one, 8))), 8);
  let sum: u32 = 0;
  for (let one = probes; one < end; one += PROBE_BYTES)
    sum += load<u32>(load<usize>(one, 8)) + load<u32>(load<usize>(one, 12) - 4);
  store<u32>(SINK, sum);
  return end;
}

/** Indexes the `length` bases from `start` of each guide in [first, end). */
export function buildSeedTable(first: usize, end: usize, start: i32, length: i32): SeedTable {
  const bucketBits = max(4, 32 - clz(<i32>((end - first) / GUIDE_BYTES)));
  const bucketCount: usize = 1 << bucketBits;
  const table = changetype<SeedTable>(take(offsetof<SeedTable>()));
  table.start = start;
  table.mask = lowBits(length) * 0x100000001;
  table.bitmapShift = 64 - bucketBits - BITMAP_EXTRA_BITS;
  table.bitmap = take((bucketCount << BITMAP_EXTRA_BITS) / 8);
  table.buckets = take((bucketCount + 1) * 4);

  for (let guide = first; guide < end; guide += GUIDE_BYTES) {
    const bit = table.bitOfGuide(guide);
    const word = table.bitmap + <usize>(bit >> 5) * 4;
    store<u32>(word, load<u32>(word) | (1 << bit));
    store<usize>(table.bucketOf(bit), load<usize>(table.bucketOf(bit)) + GUIDE_BYTES);
  }
  // Each bucket's size becomes the address of its end, and filling it from there leaves that of its start.
  let address = take(end - first);
  for (let bucket = table.buckets; bucket <= table.buckets + bucketCount * 4; bucket += 4) {
    address += load<usize>(bucket);
    store<usize>(bucket, address);
  }
  for (let guide = first; guide < end; guide += GUIDE_BYTES) {
    const bucket = table.bucketOf(table.bitOfGuide(guide));
    store<usize>(bucket, load<usize>(bucket) - GUIDE_BYTES);
    copyGuide(load<usize>(bucket), guide);
  }
  return table;
}
