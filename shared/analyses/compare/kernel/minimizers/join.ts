// Joins the seeds of x and y that fall in one bucket, which is small enough to stay in the cache.
//
// The seeds of x with one hash are a group. A group is a list of kinds, each a list of seeds that differ in nothing
// but their place, so that a seed of y takes or leaves a whole kind at once.
import { addToBin } from "./bins";
import {
  HASH_SHIFT,
  INSIDE,
  LETTER_BITS,
  LETTER_MASK,
  LETTER_SHIFT,
  NO_LETTER,
  PLACE_BITS,
  PLACE_MASK,
  WHOLE_HASH_SHIFT,
  WHOLE_HIT,
} from "./seed";

// An entry is a seed of x, and then these u32. The first entry of a kind or of a group holds what belongs to that.
const CHUNK = 8;
const NEXT_SEED = 12;
const NEXT_KIND = 16;
const KIND_SIZE = 20;
const X_COUNT = 24;
const Y_COUNT = 28;
const ENTRY_BYTES: usize = 32;
// A meeting is a seed of y, its chunk, and its group.
const GROUP = 12;
const MEETING_BYTES: usize = 16;
// A source is three u32: the addresses of its buckets' starts and of its seeds, and its chunk.
const SOURCE_BYTES: usize = 12;

let strands: u32 = 0;
let areWhole: bool = false;
let hitsPerSeed: f64 = 0;
let mostHits: f64 = 0;
let rowBlocks: u32 = 0;
let xFrequentBins: u32 = 0;
let yFrequentBins: u32 = 0;
/** All hits, those beyond `mostHits` included, which are only counted. */
export let hitCount: f64 = 0;
/** The hits that are each the start of an anchor, and belong to no other block. */
export let anchorCount: f64 = 0;

/**
 * A hit goes to the bin of its block and strand, where a chunk of x has `blocksInRow` blocks. A group of minimizers
 * with more than `frequency` hits for each seed gives none: its seeds go to the bins of their chunks instead.
 */
export function setJoin(
  strandCount: u32,
  whole: bool,
  frequency: f64,
  room: f64,
  blocksInRow: u32,
  xBins: u32,
  yBins: u32,
): void {
  strands = strandCount;
  areWhole = whole;
  hitsPerSeed = frequency;
  mostHits = room;
  rowBlocks = blocksInRow;
  xFrequentBins = xBins;
  yFrequentBins = yBins;
  hitCount = 0;
  anchorCount = 0;
}

let xSources: usize = 0;
let ySources: usize = 0;
let endOfSources: usize = 0;
let slots: usize = 0;
let entries: usize = 0;
let meetings: usize = 0;

export function setJoinTables(
  sources: usize,
  xCount: usize,
  yCount: usize,
  slotTable: usize,
  entryTable: usize,
  meetingTable: usize,
): void {
  xSources = sources;
  ySources = sources + SOURCE_BYTES * xCount;
  endOfSources = ySources + SOURCE_BYTES * yCount;
  slots = slotTable;
  entries = entryTable;
  meetings = meetingTable;
}

// @inline
function startOf(source: usize, bucket: usize): usize {
  return load<u32>(source, 4) + 8 * load<u32>(load<u32>(source) + 4 * bucket);
}

/** The slot of a seed's group, or the empty one where that would go. */
// @inline
function slotOf(seed: u64, table: usize, mask: u32, hashShift: u64): usize {
  let index = <u32>(seed >> WHOLE_HASH_SHIFT) & mask;
  while (true) {
    const group = load<u32>(table + 4 * index);
    if (group == 0 || (load<u64>(group) ^ seed) >> hashShift == 0) return table + 4 * index;
    index = (index + 1) & mask;
  }
}

function addToGroup(group: usize, entry: usize): void {
  store<u32>(group, load<u32>(group, X_COUNT) + 1, X_COUNT);
  for (let kind = group; kind; kind = load<u32>(kind, NEXT_KIND)) {
    if ((load<u64>(kind) ^ load<u64>(entry)) >> PLACE_BITS != 0) continue;
    store<u32>(entry, load<u32>(kind, NEXT_SEED), NEXT_SEED);
    store<u32>(kind, <u32>entry, NEXT_SEED);
    store<u32>(kind, load<u32>(kind, KIND_SIZE) + 1, KIND_SIZE);
    return;
  }
  store<u32>(entry, load<u32>(group, NEXT_KIND), NEXT_KIND);
  store<u32>(group, <u32>entry, NEXT_KIND);
}

function groupSeeds(bucket: usize, mask: u32, hashShift: u64): void {
  const table = slots;
  const alone = i32x4(0, 1, 1, 0);
  let entry = entries;
  for (let source = xSources; source < ySources; source += SOURCE_BYTES) {
    const chunk = <u64>load<u32>(source, 8);
    for (let at = startOf(source, bucket), end = startOf(source, bucket + 1); at < end; at += 8, entry += ENTRY_BYTES) {
      const seed = load<u64>(at);
      store<u64>(entry, seed);
      store<u64>(entry, chunk, CHUNK);
      v128.store(entry, alone, NEXT_KIND);
      const slot = slotOf(seed, table, mask, hashShift);
      if (load<u32>(slot)) addToGroup(load<u32>(slot), entry);
      else store<u32>(slot, <u32>entry);
    }
  }
}

/** Gives the end of the meetings. */
function listMeetings(bucket: usize, mask: u32, hashShift: u64): usize {
  const table = slots;
  let meeting = meetings;
  for (let source = ySources; source < endOfSources; source += SOURCE_BYTES) {
    for (let at = startOf(source, bucket), end = startOf(source, bucket + 1); at < end; at += 8) {
      const group = load<u32>(slotOf(load<u64>(at), table, mask, hashShift));
      if (group == 0) continue;
      store<u32>(group, load<u32>(group, Y_COUNT) + 1, Y_COUNT);
      store<u64>(meeting, load<u64>(at));
      store<u32>(meeting, load<u32>(source, 8), CHUNK);
      store<u32>(meeting, group, GROUP);
      meeting += MEETING_BYTES;
    }
  }
  return meeting;
}

// @inline
function addHits(group: usize, y: u64, yChunk: u32): void {
  const rest = ((<u64>(<u32>y & PLACE_MASK)) << 32) | <u64>(areWhole ? WHOLE_HIT : 0);
  for (let kind = group; kind; kind = load<u32>(kind, NEXT_KIND)) {
    const x = load<u64>(kind);
    const strand = <u32>((x ^ y) >> PLACE_BITS) & 1;
    if (strand >= strands) continue;
    const size = <f64>load<u32>(kind, KIND_SIZE);
    if (areWhole) {
      const before = (x >> LETTER_SHIFT) & LETTER_MASK;
      if (before != NO_LETTER && before == ((y >> (LETTER_SHIFT + LETTER_BITS * strand)) & LETTER_MASK)) continue;
      if (x & y & INSIDE) anchorCount += size;
    }
    hitCount += size;
    if (hitCount > mostHits) continue;
    for (let entry = kind; entry; entry = load<u32>(entry, NEXT_SEED)) {
      const block = load<u32>(entry, CHUNK) * rowBlocks + yChunk;
      addToBin(2 * block + strand, rest | <u64>(load<u32>(entry) & PLACE_MASK));
    }
  }
}

/** The group's own seeds are set aside once. A first kind of size 0 says that they have been. */
function setAside(group: usize, y: u64, yChunk: u32): void {
  addToBin(yFrequentBins + yChunk, y);
  if (load<u32>(group, KIND_SIZE) == 0) return;
  store<u32>(group, 0, KIND_SIZE);
  for (let kind = group; kind; kind = load<u32>(kind, NEXT_KIND)) {
    for (let entry = kind; entry; entry = load<u32>(entry, NEXT_SEED))
      addToBin(xFrequentBins + load<u32>(entry, CHUNK), load<u64>(entry));
  }
}

/** `slotCount` is a power of two, and more than the bucket's seeds of x. */
export function joinBucket(bucket: usize, slotCount: u32): void {
  const hashShift = areWhole ? WHOLE_HASH_SHIFT : HASH_SHIFT;
  memory.fill(slots, 0, 4 * slotCount);
  groupSeeds(bucket, slotCount - 1, hashShift);
  const end = listMeetings(bucket, slotCount - 1, hashShift);
  for (let meeting = meetings; meeting < end; meeting += MEETING_BYTES) {
    const group = load<u32>(meeting, GROUP);
    const inX = <f64>load<u32>(group, X_COUNT);
    const inY = <f64>load<u32>(group, Y_COUNT);
    const isFrequent = !areWhole && inX * inY > hitsPerSeed * (inX + inY);
    if (isFrequent) setAside(group, load<u64>(meeting), load<u32>(meeting, CHUNK));
    else addHits(group, load<u64>(meeting), load<u32>(meeting, CHUNK));
  }
}
