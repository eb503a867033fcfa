// Samples and hashes the seeds of one share.
//
// One side is sampled every xStep letters and the other every yStep. The steps are coprime, so on every diagonal
// the two samples meet once in each xStep * yStep cells (copMEM's scheme). Seeds are divided into shares by their
// first letters, and each share has an index of its own, small enough to stay in the cache. The seeds of a share
// are picked out for a word of positions at once, so that passing over the others costs little.
import { base, bitsAt, protein, stride } from "./planes";

export const BATCH: i32 = 512;
/** The positions that a word covers. The eight letters after them decide the share. */
const SPAN: i32 = 48;
export const HASHES = memory.data(8 * BATCH, 16);
export const PLACES = memory.data(4 * BATCH + 16, 16);

export let seedLength: i32 = 0;
export let xStep: i32 = 0;
export let yStep: i32 = 0;
/** There are 2 ^ shareBits shares. It is at most 8, and at most the length of a seed. */
export let shareBits: i32 = 0;
let share: i32 = 0;
/** Where the batch after the last one begins. */
export let nextBatch: i32 = 0;

export function setSampling(length: i32, indexStep: i32, scanStep: i32, bits: i32, ownShare: i32): void {
  seedLength = length;
  xStep = indexStep;
  yStep = scanStep;
  shareBits = bits;
  share = ownShare;
}

export const MIXER: u64 = 0x9e3779b97f4a7c15;

// @inline
export function hashAt(planes: usize, planeBytes: usize, at: i32, mask: u64): u64 {
  let key = (bitsAt(planes + planeBytes, at) & mask) | ((bitsAt(planes + 2 * planeBytes, at) & mask) << 32);
  if (protein) {
    for (let plane: usize = 3; plane < 6; plane++) key = key * MIXER + (bitsAt(planes + plane * planeBytes, at) & mask);
  }
  key *= MIXER;
  return (key ^ (key >> 29)) * MIXER;
}

/** Writes four places whether there are so many or not, since a branch on their number could not be predicted. */
// @inline
export function listPlaces(bits: u64, first: i32, table: usize): void {
  let left = bits;
  let to = table;
  do {
    store<i32>(to, first + <i32>ctz(left));
    left &= left - 1;
    store<i32>(to, first + <i32>ctz(left), 4);
    left &= left - 1;
    store<i32>(to, first + <i32>ctz(left), 8);
    left &= left - 1;
    store<i32>(to, first + <i32>ctz(left), 12);
    left &= left - 1;
    to += 16;
  } while (left);
}

function pickPlaces(from: i32, step: i32, last: i32): i32 {
  const span = SPAN - (SPAN % step);
  const firstPlane = base + stride;
  const secondPlane = firstPlane + stride;
  const bits = shareBits;
  const own = <u64>share;
  let sampled: u64 = 0;
  for (let at = 0; at < span; at += step) sampled |= (<u64>1) << at;
  let count = 0;
  let at = from;
  for (; at <= last && count <= BATCH - SPAN; at += span) {
    let kept = sampled;
    if (last - at < span) kept &= ((<u64>2) << (last - at)) - 1;
    // This tells T and C from A and G, which are as common even in a genome that is poor in G and C.
    let letters = bitsAt(firstPlane, at) ^ bitsAt(secondPlane, at);
    for (let bit = 0; bit < bits; bit++, letters >>= 1) kept &= letters ^ (0 - ((own >> bit) & 1));
    listPlaces(kept, at, PLACES + 4 * count);
    count += <i32>popcnt(kept);
  }
  nextBatch = at;
  return count;
}

/** Fills `PLACES` and `HASHES` with some of the share's seeds from `from` to `last`, and says how many. */
export function sampleBatch(from: i32, step: i32, last: i32): i32 {
  const picked = pickPlaces(from, step, last);
  const mask = ((<u64>1) << seedLength) - 1;
  const planes = base;
  const planeBytes = stride;
  let count = 0;
  for (let i = 0; i < picked; i++) {
    const at = load<i32>(PLACES + 4 * i);
    if (~bitsAt(planes, at) & mask) continue;
    store<u64>(HASHES + 8 * count, hashAt(planes, planeBytes, at, mask));
    store<i32>(PLACES + 4 * count, at);
    count++;
  }
  return count;
}
