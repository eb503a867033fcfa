// Finds anchors through an index of sampled k-mers.
//
// A slot is two u32: its newest entry, and a Bloom filter of its seeds, which answers most probes.
// An entry is two u32: a position, and the next entry of the slot. Entries count from 1.
import { base, bitsAt, stride } from "./planes";
import { runBefore, runFrom } from "./runs";
import { BATCH, HASHES, hashAt, nextBatch, PLACES, sampleBatch, seedLength, shareBits, xStep, yStep } from "./sampling";
import { isFull, skipAnchors, visitAnchor, xLimit, xStart, yLimit, yStart } from "./windows";

const HEADS = memory.data(4 * BATCH, 16);
const LOADED = memory.data(8 * BATCH, 16);
/** The batches of one call. Engines optimise a function between calls, never during one. */
const CALL_BATCHES: i32 = 8;

// In a tandem repeat every seed meets every other, and nearly all only prolong a run that is known. So entries
// that also agree in the letters before the seed become twins of one entry, and are passed over together.
const HAS_TWINS: i32 = 1 << 31;
const RECENT_SLOTS: u32 = 4096;
const RECENT = memory.data(4 * RECENT_SLOTS, 16);

let slots: usize = 0;
let slotCount: u32 = 0;
let entries: usize = 0;
let twins: usize = 0;
let entryCount: i32 = 0;

/** Slots, entries and twins take 8, 8 and 4 bytes. Each table needs one for every sample, and 4,096 more. */
export function setIndex(slotTable: usize, entryTable: usize, twinTable: usize): void {
  slots = slotTable;
  entries = entryTable;
  twins = twinTable;
}

// @inline
function slotOf(hash: u64): usize {
  return slots + 8 * <usize>(((hash >> 32) * <u64>slotCount) >> 32);
}

// @inline
function filterOf(hash: u64): u32 {
  const low = <u32>hash;
  return ((<u32>1) << (low >> 27)) | ((<u32>1) << (low >> 22)) | ((<u32>1) << (low >> 17));
}

/** Makes an entry the twin of a recent one with the same seed and the same letters before it, if there is one. */
function joinTwin(entry: i32, x: i32, hash: u64): bool {
  const step = xStep * yStep;
  if (x - step < xStart) return false;
  const context = hash ^ hashAt(base, stride, x - step, ((<u64>1) << min(step, 32)) - 1);
  const recent = RECENT + 4 * <usize>(((context >> 32) * <u64>min(slotCount, RECENT_SLOTS)) >> 32);
  const first = load<i32>(recent);
  if (first) {
    const marked = load<i32>(entries + 8 * first);
    const other = (marked & ~HAS_TWINS) - step;
    if (runFrom(other, x - step, step + seedLength) == step + seedLength) {
      store<i32>(twins + 4 * entry, marked < 0 ? load<i32>(twins + 4 * first) : 0);
      store<i32>(twins + 4 * first, entry);
      store<i32>(entries + 8 * first, marked | HAS_TWINS);
      store<i32>(entries + 8 * entry, x);
      return true;
    }
  }
  store<i32>(recent, entry);
  return false;
}

/** Loads that depend on nothing overlap their cache misses. */
// @inline
function loadSlots(count: i32): void {
  for (let i = 0; i < count; i++) store<u64>(LOADED + 8 * i, load<u64>(slotOf(load<u64>(HASHES + 8 * i))));
}

function insertBatch(count: i32): void {
  loadSlots(count);
  let entry = entryCount;
  for (let i = 0; i < count; i++) {
    const hash = load<u64>(HASHES + 8 * i);
    const x = load<i32>(PLACES + 4 * i);
    const slot = slotOf(hash);
    const filter = filterOf(hash);
    const seen = load<u32>(slot, 4);
    entry++;
    if ((seen & filter) == filter && joinTwin(entry, x, hash)) continue;
    store<i32>(entries + 8 * entry, x);
    store<u32>(entries + 8 * entry, load<u32>(slot), 4);
    store<i32>(slot, entry);
    store<u32>(slot, seen | filter, 4);
  }
  entryCount = entry;
}

export function clearIndex(): void {
  const samples = <u32>((xLimit - xStart) / xStep + 1);
  slotCount = max(samples >> shareBits, min(4 * samples, 4096));
  memory.fill(slots, 0, 8 * slotCount);
  memory.fill(RECENT, 0, 4 * min(slotCount, RECENT_SLOTS));
  entryCount = 0;
  store<u64>(entries, 0);
}

/** Indexes some seeds from `first` letters into the region. Gives the place to go on from, or -1 at the end. */
export function indexSeeds(first: i32): i32 {
  const last = xLimit - seedLength;
  let from = xStart + first;
  for (let batch = 0; batch < CALL_BATCHES && from <= last; batch++, from = nextBatch) {
    insertBatch(sampleBatch(from, xStep, last));
  }
  return from <= last ? from - xStart : -1;
}

/** Keeps the seeds that pass their slot's filter. A mask notes them first, since a branch could not be predicted. */
function probeBatch(count: i32): i32 {
  loadSlots(count);
  let passed = 0;
  for (let group = 0; group < count; group += 64) {
    let kept: u64 = 0;
    for (let i = group, end = min(count, group + 64); i < end; i++) {
      kept |= (<u64>((filterOf(load<u64>(HASHES + 8 * i)) & ~load<u32>(LOADED + 8 * i, 4)) == 0)) << i;
    }
    for (; kept; kept &= kept - 1, passed++) {
      const i = group + <i32>ctz(kept);
      store<u32>(HEADS + 4 * passed, load<u32>(LOADED + 8 * i));
      store<i32>(PLACES + 4 * passed, load<i32>(PLACES + 4 * i));
    }
  }
  return passed;
}

/** Brings the first entries of each slot, and the letters that they point to, into the cache side by side. */
function fetchEntries(count: i32): void {
  for (let i = 0; i < count; i++) store<u32>(LOADED + 8 * i, load<u32>(HEADS + 4 * i), 4);
  for (let depth = 0; depth < 3; depth++) {
    for (let i = 0; i < count; i++) store<u64>(LOADED + 8 * i, load<u64>(entries + 8 * load<u32>(LOADED + 8 * i, 4)));
    for (let i = 0; i < count; i++) {
      store<u64>(HASHES + 8 * i, bitsAt(base + stride, load<i32>(LOADED + 8 * i) & ~HAS_TWINS));
    }
  }
}

function meetSeed(head: i32, y: i32): void {
  const step = xStep * yStep;
  const mask = ((<u64>1) << seedLength) - 1;
  const plane = base + stride;
  const bits = bitsAt(plane, y);
  for (let entry = head; entry; entry = load<i32>(entries + 8 * entry, 4)) {
    const marked = load<i32>(entries + 8 * entry);
    const x = marked & ~HAS_TWINS;
    if (((bitsAt(plane, x) ^ bits) & mask) != 0) continue;
    // Only the first seed of a run reports it.
    const before = runBefore(x, y, min(step, min(x - xStart, y - yStart)));
    if (before == step || runFrom(x, y, seedLength) < seedLength) continue;
    visitAnchor(x - before, y - before);
    if (marked >= 0) continue;
    for (let twin = load<i32>(twins + 4 * entry); twin; twin = load<i32>(twins + 4 * twin)) {
      visitAnchor(load<i32>(entries + 8 * twin) - before, y - before);
    }
  }
}

/** Scans some seeds from `first` letters into the region. Gives the place to go on from, or -1 at the end. */
export function scanSeeds(first: i32): i32 {
  const last = yLimit - seedLength;
  let from = yStart + first;
  for (let batch = 0; batch < CALL_BATCHES && from <= last; batch++, from = nextBatch) {
    const count = probeBatch(sampleBatch(from, yStep, last));
    fetchEntries(count);
    for (let i = 0; i < count; i++) {
      const y = load<i32>(PLACES + 4 * i);
      meetSeed(load<i32>(HEADS + 4 * i), y);
      if (isFull()) return y - yStart;
      skipAnchors(0);
    }
  }
  return from <= last ? from - yStart : -1;
}
