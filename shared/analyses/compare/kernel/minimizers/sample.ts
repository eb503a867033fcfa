// Takes the minimizers of a chunk as its seeds: each k-mer that comes first, or ties for first, in some window of
// letters that can all match. A window is as long as an anchor, so the two sides of every anchor share a seed.
import { base, bitsAt, mirror, stride, WORD, WORD_MASK } from "../planes";
import { compareForward } from "../runs";
import { listPlaces } from "../sampling";
import { addToBin } from "./bins";
import {
  NOT_PREFERRED,
  orientationAt,
  preferredFrom,
  rankAt,
  rankIn,
  SPAN,
  seedLength,
  spanMask,
  windowLength,
  windowSeeds,
} from "./order";
import { bucketOf, HASH_SHIFT, mix, PLACE_BITS } from "./seed";

/** The places of one call, and the longest window. Both are mirrored in ../../seeding/sample-seeds.ts. */
export const CALL_PLACES: i32 = 16384;
const LONGEST_WINDOW: i32 = 4096;
const ROOM: i32 = CALL_PLACES + 2 * LONGEST_WINDOW + SPAN;
const PREFERRED = memory.data(4 * ROOM, 16);
/** The k-mers that may be minimizers: the place of each, and its order. */
const RIVALS = memory.data(16 * ROOM, 16);
const RIVAL_BYTES: usize = 16;

/** The letters of the chunk and its halo, and the place from which seeds count theirs. */
export let spanStart: i32 = 0;
export let spanEnd: i32 = 0;
export let origin: i32 = 0;
export let buckets: u32 = 0;

export function setSpan(start: i32, end: i32, zero: i32, bucketCount: u32): void {
  spanStart = start;
  spanEnd = end;
  origin = zero;
  buckets = bucketCount;
}

// @inline
function setRival(rival: usize, place: i32, order: u64): usize {
  store<i32>(rival, place);
  store<u64>(rival, order, 8);
  return rival + RIVAL_BYTES;
}

/** Lists the preferred k-mers from `from` up to `end`, and the others too where a window has none of those. */
function listRivals(from: i32, end: i32): void {
  let listed = PREFERRED;
  for (let at = from; at < end; at += SPAN) {
    const kept = preferredFrom(at) & spanMask(at, end);
    listPlaces(kept, at, listed);
    listed += 4 * <usize>popcnt(kept);
  }
  store<i32>(listed, end);
  const width = windowSeeds;
  const low = base + stride;
  const high = low + stride;
  const length = seedLength;
  const seedMirror = mirror - length + 1;
  let rival = RIVALS;
  for (let next = PREFERRED, gap = from; next <= listed; next += 4) {
    const place = load<i32>(next);
    if (place - gap >= width) for (; gap < place; gap++) rival = setRival(rival, gap, rankAt(gap) | NOT_PREFERRED);
    rival = setRival(rival, place, rankIn(low, high, length, seedMirror, place));
    gap = place + 1;
  }
}

/** The places that this call has still to give seeds for. */
let nextSeed: i32 = 0;
let endOfSeeds: i32 = 0;

// @inline
function addSeed(rival: usize): void {
  const place = load<i32>(rival);
  if (place < nextSeed || place >= endOfSeeds) return;
  nextSeed = place + 1;
  const hash = mix(load<u64>(rival, 8));
  addToBin(
    bucketOf(hash, buckets),
    (hash << HASH_SHIFT) | (orientationAt(place) << PLACE_BITS) | <u64>(place - origin),
  );
}

/** Slides a window over the k-mers from `from` up to `end`. It is searched anew only when its minimizer drops out. */
function slideWindow(from: i32, end: i32): void {
  const width = windowSeeds;
  for (let start = from, first = RIVALS; start + width <= end; ) {
    let best = first;
    let least = load<u64>(first, 8);
    let ties = 0;
    let rival = first + RIVAL_BYTES;
    for (; load<i32>(rival) < start + width; rival += RIVAL_BYTES) {
      const order = load<u64>(rival, 8);
      ties |= <i32>(order == least);
      const lead = <i64>(least - order);
      const wins = ~(lead >> 63);
      best += (rival - best) & <usize>wins;
      least -= lead & wins;
    }
    if (ties) for (let tie = first; tie < best; tie += RIVAL_BYTES) if (load<u64>(tie, 8) == least) addSeed(tie);
    addSeed(best);
    for (let reach = min(end, load<i32>(best) + width); load<i32>(rival) < reach; rival += RIVAL_BYTES) {
      if (load<u64>(rival, 8) > least) continue;
      best = rival;
      least = load<u64>(rival, 8);
      reach = min(end, load<i32>(best) + width);
      addSeed(best);
    }
    start = load<i32>(best) + 1;
    first = best + RIVAL_BYTES;
  }
}

/** Adds the seeds of some places from `first` letters into the span. Gives the place to go on from, or -1 at the end. */
export function sampleMinimizers(first: i32): i32 {
  nextSeed = spanStart + first;
  endOfSeeds = nextSeed + CALL_PLACES;
  const end = min(spanEnd, endOfSeeds + windowLength - 1);
  for (let at = max(spanStart, nextSeed - windowSeeds + 1); at < end; ) {
    const known = compareForward(at, at, end - at);
    if (known >= windowLength) {
      listRivals(at, at + known - windowLength + windowSeeds);
      slideWindow(at, at + known - windowLength + windowSeeds);
    }
    at += known;
    at += min(WORD, <i32>ctz(bitsAt(base, at) & WORD_MASK));
  }
  return endOfSeeds < spanEnd ? first + CALL_PLACES : -1;
}
