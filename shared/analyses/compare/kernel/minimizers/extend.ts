// Turns the hits of one block and strand into anchors.
//
// An anchor may hold many hits, and they come in any order. The one that reports it is the first minimizer of its
// first window or, if that minimizer is frequent, that window as a whole.
import { base, mirror, stride } from "../planes";
import { compareForward, runBefore } from "../runs";
import { isFull, skipAnchors, visitAnchor, xLimit, xStart, yLimit, yStart } from "../windows";
import { addToBin } from "./bins";
import { firstBelow, orderAt, seedLength, windowLength, windowSeeds } from "./order";
import { PLACE_MASK, WHOLE_HIT } from "./seed";

const BATCH: i32 = 64;
const CALL_BATCHES: i32 = 64;
const PLACES = memory.data(8 * BATCH, 16);
const LOADED = memory.data(8, 8);

let hits: usize = 0;
let hitCount: i32 = 0;
let xOrigin: i32 = 0;
let yOrigin: i32 = 0;
let isReverse: bool = false;

/** Adds hits to the bins by their place in x, so that those of one stretch are extended together. */
export function binHits(table: usize, count: usize, placesInBin: u32): void {
  for (let hit = table; hit < table + 8 * count; hit += 8)
    addToBin((load<u32>(hit) & PLACE_MASK) >> ctz(placesInBin), load<u64>(hit));
}

/** The origins are the places from which hits count theirs, on the forward strand. */
export function setHits(table: usize, count: i32, xZero: i32, yZero: i32, reverse: bool): void {
  hits = table;
  hitCount = count;
  xOrigin = xZero;
  yOrigin = yZero;
  isReverse = reverse;
}

// @inline
function touch(at: i32): u64 {
  const address = base + <usize>(at >> 3);
  return load<u64>(address) ^ load<u64>(address + stride) ^ load<u64>(address + 2 * stride);
}

/** Works out the places of some hits, and brings their letters into the cache side by side. */
function fetchBatch(first: usize, count: i32): void {
  let loaded: u64 = 0;
  for (let i = 0; i < count; i++) {
    const marked = load<u32>(first + 8 * i);
    const x = xOrigin + <i32>(marked & PLACE_MASK);
    let y = yOrigin + load<i32>(first + 8 * i, 4);
    if (isReverse) y = mirror + 1 - y - (marked & WHOLE_HIT ? windowLength : seedLength);
    store<i32>(PLACES + 8 * i, x);
    store<i32>(PLACES + 8 * i, y, 4);
    loaded ^= touch(x) ^ touch(y);
  }
  store<u64>(LOADED, loaded);
}

function isFirstMinimizer(start: i32, place: i32): bool {
  const order = orderAt(place);
  const end = start + windowSeeds;
  return firstBelow(start, place, order + 1) == place && firstBelow(place + 1, end, order) == end;
}

// @inline
function extendHit(x: i32, y: i32, isWhole: bool): void {
  const room = min(x - xStart, y - yStart);
  if (room < 0) return;
  const reach = isWhole ? 1 : windowSeeds;
  const before = runBefore(x, y, min(room, reach));
  if (before == reach || min(xLimit - x, yLimit - y) + before < windowLength) return;
  if (compareForward(x, y, windowLength - before) < windowLength - before) return;
  if (isWhole || isFirstMinimizer(y - before, y)) visitAnchor(x - before, y - before);
}

/** Extends some hits from number `first` on. Gives the one to go on from, or -1 at the end. */
export function extendHits(first: i32): i32 {
  const end = min(hitCount, first + BATCH * CALL_BATCHES);
  for (let from = first; from < end; from += BATCH) {
    const count = min(BATCH, end - from);
    const batch = hits + 8 * <usize>from;
    fetchBatch(batch, count);
    for (let i = 0; i < count; i++) {
      extendHit(load<i32>(PLACES + 8 * i), load<i32>(PLACES + 8 * i, 4), (load<u32>(batch + 8 * i) & WHOLE_HIT) != 0);
      if (isFull()) return from + i;
      skipAnchors(0);
    }
  }
  return end < hitCount ? end : -1;
}
