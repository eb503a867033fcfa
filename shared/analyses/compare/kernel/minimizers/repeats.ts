// Seeds the repeats of a chunk again. A minimizer that is frequent would meet too many others, so each window whose
// first minimizer it is becomes a seed as a whole. Such a seed also names the letter before it. Two that are equal,
// and follow unlike letters, are exactly the start of an anchor: no hit is wasted, however common the repeat.
import { base, bitsAt, mirror, stride, WORD } from "../planes";
import { compareForward, runBefore } from "../runs";
import { addToBin } from "./bins";
import { firstBelow, orderAt, windowLength, windowSeeds } from "./order";
import { buckets, CALL_PLACES, origin, spanEnd, spanStart } from "./sample";
import {
  bucketOf,
  INSIDE,
  LETTER_BITS,
  LETTER_SHIFT,
  mix,
  NO_LETTER,
  PLACE_BITS,
  PLACE_MASK,
  WHOLE_HASH_SHIFT,
} from "./seed";

let marks: usize = 0;
let chunkStart: i32 = 0;
let chunkEnd: i32 = 0;
let isX: bool = false;

/** `table` is zeros, with a bit for each place of the span. */
export function setRepeats(table: usize, start: i32, end: i32, indexed: bool): void {
  marks = table;
  chunkStart = start;
  chunkEnd = end;
  isX = indexed;
}

export function markFrequent(seeds: usize, count: usize): void {
  for (let seed = seeds; seed < seeds + 8 * count; seed += 8) {
    const place = <i32>(load<u32>(seed) & PLACE_MASK) + origin - spanStart;
    store<u8>(marks + (place >> 3), <i32>load<u8>(marks + (place >> 3)) | (1 << (place & 7)));
  }
}

// @inline
function hashWindow(start: i32): u64 {
  let hash: u64 = 0;
  for (let done = 0; done < windowLength; done += WORD) {
    const spare = <u64>(64 - min(WORD, windowLength - done));
    hash = mix(hash + (bitsAt(base + stride, start + done) << spare));
    hash = mix(hash + ~(bitsAt(base + 2 * stride, start + done) << spare));
  }
  return hash;
}

// @inline
function letterBefore(at: i32, isEdge: bool): u64 {
  if (isEdge || (bitsAt(base, at - 1) & 1) == 0) return NO_LETTER;
  return (bitsAt(base + stride, at - 1) & 1) | ((bitsAt(base + 2 * stride, at - 1) & 1) << 1);
}

function addWindow(start: i32): void {
  const end = start + windowLength;
  const forward = hashWindow(start);
  const reverse = hashWindow(mirror + 1 - end);
  const hash = mix(min(forward, reverse));
  let letters = letterBefore(start, start == chunkStart);
  if (!isX) letters |= letterBefore(mirror + 1 - end, end == chunkEnd) << LETTER_BITS;
  const inside = start > chunkStart && end < chunkEnd ? INSIDE : 0;
  const seed = (hash << WHOLE_HASH_SHIFT) | inside | (letters << LETTER_SHIFT) | <u64>(start - origin);
  addToBin(bucketOf(hash, buckets), seed | ((<u64>(reverse < forward)) << PLACE_BITS));
  // A palindrome meets its like on both strands.
  if (isX && reverse == forward) addToBin(bucketOf(hash, buckets), seed | ((<u64>1) << PLACE_BITS));
}

// What the last minimizer left behind, so that the ties of a tandem repeat do not each search their window again.
let nextWindow: i32 = 0;
let lastOrder: u64 = 0;
let unbeatenUpTo: i32 = 0;

function addWindowsOf(place: i32): void {
  const order = orderAt(place);
  let start = place - runBefore(place, place, place - max(nextWindow, place - windowSeeds + 1));
  for (let rival = start; rival < place; rival++) {
    rival = firstBelow(rival, place, order + 1);
    if (rival < place) start = rival + 1;
  }
  const known = compareForward(place, place, min(windowLength, spanEnd - place));
  const from = order == lastOrder ? max(place + 1, unbeatenUpTo) : place + 1;
  unbeatenUpTo = firstBelow(from, place + known - windowLength + windowSeeds, order);
  lastOrder = order;
  for (; start + windowSeeds <= unbeatenUpTo; nextWindow = ++start) addWindow(start);
}

/** As `sampleMinimizers`, for the windows of the marked places. */
export function sampleWindows(first: i32): i32 {
  nextWindow = spanStart;
  unbeatenUpTo = 0;
  const end = min(first + CALL_PLACES, spanEnd - spanStart);
  for (let at = first; at < end; at += 64) {
    for (let left = load<u64>(marks + (at >> 3)); left; left &= left - 1) addWindowsOf(spanStart + at + <i32>ctz(left));
  }
  return spanStart + end < spanEnd ? end : -1;
}
