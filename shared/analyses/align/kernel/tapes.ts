// Lays references out on a tape, whose lanes lanes.ts scores side by side. When one ends, the next takes over its lane.
import { VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { codeAt, codeCount } from "./scoring";

/** The columns of one sweep down the query. Their state just fits in the 16 vector registers of x86. */
export const COLUMNS = 4;
export const SWEEP_BYTES = COLUMNS * <i32>VECTOR_BYTES;

/** A range of a pack's letters, all of one chunk. Mirrored in ../smith-waterman/tapes.ts. */
// @unmanaged
export class Stretch {
  start: i32;
  end: i32;
  /** Alignments that end before this lie whole in the stretch before, which this one overlaps. */
  from: i32;
  chunk: i32;
  /** On a tape, the one that follows in its lane. */
  next: Stretch | null;
}
export const STRETCH_BYTES = 20;

// A tape's plan is the first stretch of each lane, and then room for its stretches.
export const MOST_LANES = 32;
/** While a plan is made: for each lane, the place of its last link, and the sweeps that it has so far. */
const LINKS = memory.data(MOST_LANES * 4, 4);
const LENGTHS = memory.data(MOST_LANES * 4, 4);
let unused: usize = 0;

// @inline
export function stretchAt(list: usize, index: i32): Stretch {
  return changetype<Stretch>(list + index * STRETCH_BYTES);
}

// @inline
export function firstInLane(plan: usize, lane: i32): Stretch | null {
  return load<Stretch | null>(plan + lane * 4);
}

// @inline
export function sweepsOf(stretch: Stretch): i32 {
  return (stretch.end - stretch.start + COLUMNS - 1) / COLUMNS;
}

// @inline
export function copyStretch(to: Stretch, from: Stretch): void {
  v128.store(changetype<usize>(to), v128.load(changetype<usize>(from)));
}

/** Writes a stretch for each chunk that has letters, and gives their number. */
export function listChunks(starts: usize, chunks: i32, list: usize): i32 {
  let count = 0;
  for (let chunk = 0; chunk < chunks; chunk++) {
    const stretch = stretchAt(list, count);
    stretch.start = stretch.from = load<i32>(starts + chunk * 4);
    stretch.end = load<i32>(starts + chunk * 4, 4);
    stretch.chunk = chunk;
    if (stretch.end > stretch.start) count++;
  }
  return count;
}

const HELD = memory.data(STRETCH_BYTES, 4);

/** Shell's sort, longest first. */
export function sortStretches(list: usize, count: i32): void {
  const held = stretchAt(HELD, 0);
  for (let gap = count; gap > 1; ) {
    gap = max(1, (gap * 2) / 5);
    for (let next = gap; next < count; next++) {
      copyStretch(held, stretchAt(list, next));
      let at = next;
      for (; at >= gap; at -= gap) {
        const earlier = stretchAt(list, at - gap);
        if (earlier.end - earlier.start >= held.end - held.start) break;
        copyStretch(stretchAt(list, at), earlier);
      }
      copyStretch(stretchAt(list, at), held);
    }
  }
}

export function totalSweeps(list: usize, count: i32): i32 {
  let total = 0;
  for (let i = 0; i < count; i++) total += sweepsOf(stretchAt(list, i));
  return total;
}

export function planBytes(count: i32): i32 {
  return MOST_LANES * 4 + (count + MOST_LANES) * STRETCH_BYTES;
}

function beginPlan(plan: usize): void {
  for (let lane = 0; lane < MOST_LANES; lane++) {
    store<u32>(plan + lane * 4, 0);
    store<usize>(LINKS + lane * 4, plan + lane * 4);
    store<i32>(LENGTHS + lane * 4, 0);
  }
  unused = plan + MOST_LANES * 4;
}

// @inline
function lengthOf(lane: i32): i32 {
  return load<i32>(LENGTHS + lane * 4);
}

function append(lane: i32, chunk: i32, start: i32, end: i32, from: i32): void {
  const stretch = stretchAt(unused, 0);
  stretch.start = start;
  stretch.end = end;
  stretch.from = from;
  stretch.chunk = chunk;
  stretch.next = null;
  store<usize>(load<usize>(LINKS + lane * 4), unused);
  store<usize>(LINKS + lane * 4, unused + offsetof<Stretch>("next"));
  store<i32>(LENGTHS + lane * 4, lengthOf(lane) + sweepsOf(stretch));
  unused += STRETCH_BYTES;
}

/** Puts each stretch, whole, into the lane that is then shortest. Gives the tape's sweeps. */
export function planUncut(list: usize, count: i32, lanes: i32, plan: usize): i32 {
  let sweeps = 0;
  beginPlan(plan);
  for (let i = 0; i < count; i++) {
    const stretch = stretchAt(list, i);
    let lane = 0;
    for (let other = 1; other < lanes; other++) if (lengthOf(other) < lengthOf(lane)) lane = other;
    append(lane, stretch.chunk, stretch.start, stretch.end, stretch.from);
    sweeps = max(sweeps, lengthOf(lane));
  }
  return sweeps;
}

/** Fills one lane after another. A stretch that does not fit goes on in the next lane, after stepping back. */
function fitsCut(list: usize, count: i32, lanes: i32, plan: usize, overlap: i32, sweeps: i32): bool {
  beginPlan(plan);
  for (let i = 0, lane = 0; i < count; i++) {
    const stretch = stretchAt(list, i);
    for (let start = stretch.start, from = stretch.from; ; lane++) {
      if (lane == lanes) return false;
      const stop = min(stretch.end, start + (sweeps - lengthOf(lane)) * COLUMNS);
      if (stop < stretch.end && stop - start <= overlap) continue;
      append(lane, stretch.chunk, start, stop, min(from, stop));
      if (stop == stretch.end) break;
      start = stop - overlap;
      from = stop;
    }
  }
  return true;
}

/** Cuts stretches where it must, so that all lanes end at nearly the same time. Gives the tape's sweeps. */
export function planCut(list: usize, count: i32, lanes: i32, plan: usize, overlap: i32): i32 {
  let tooFew = (totalSweeps(list, count) - 1) / lanes;
  // No lane loses more than an overlap and a sweep, so this many are enough.
  let sweeps = tooFew + 2 + (overlap + COLUMNS - 1) / COLUMNS;
  while (sweeps - tooFew > 1 + sweeps / 512) {
    const middle = (sweeps + tooFew) / 2;
    if (fitsCut(list, count, lanes, plan, overlap, middle)) sweeps = middle;
    else tooFew = middle;
  }
  if (!fitsCut(list, count, lanes, plan, overlap, sweeps)) unreachable();
  return sweeps;
}

/** A lane holds the offsets of its letter's bytes within a row of scores, ready for a byte shuffle. */
// @inline
function offsetsOf(code: i32, width: i32): i32 {
  return code * width * 0x01010101 + (width == 1 ? 0 : width == 2 ? 0x01000100 : 0x03020100);
}

/** Writes the tape itself, which has a vector for each column. */
export function interleave(width: i32, letters: usize, plan: usize, sweeps: i32, tape: usize): void {
  const padding = i32x4.splat(offsetsOf(codeCount - 1, width));
  for (let at = tape, end = tape + <usize>sweeps * SWEEP_BYTES; at < end; at += 16) v128.store(at, padding);
  for (let lane = 0; lane * width < <i32>VECTOR_BYTES; lane++) {
    let first = tape + lane * width;
    let stretch = firstInLane(plan, lane);
    while (stretch) {
      const end = letters + stretch.end;
      for (let at = letters + stretch.start, to = first; at < end; at++, to += VECTOR_BYTES) {
        if (width == 1) store<u8>(to, codeAt(at));
        else if (width == 2) store<u16>(to, offsetsOf(codeAt(at), 2));
        else store<u32>(to, offsetsOf(codeAt(at), 4));
      }
      first += sweepsOf(stretch) * SWEEP_BYTES;
      stretch = stretch.next;
    }
  }
}
