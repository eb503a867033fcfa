// Scans slices for the guides of which one half has a single edit, and the other at most two.

import { GUIDE_BYTES } from "../guides";
import { prefetchReads } from "../prefetch";
import { addCandidate } from "../verify/candidates";
import { fillCodes, fillView, startOf, VIEW_BYTES } from "../views";
import { nearLanes } from "./lane-filter";
import { GROUP_BYTES, groupOffset, LANES, Slices } from "./layout";

/** The most reads that are scanned together. What is kept of them stays in the cache while the slices pass through. */
export const SCANNED_READS: usize = 4095;

// A visit is a read's number, from 1, times 16 plus one of its positions, counted from the first that is scanned.
// Each read has a cache line with its 32 codes and, for each position, the next visit to the same group or else 0.
const LINE_BYTES: usize = 64;
const NEXT_VISITS: usize = 32;
let lines: usize = 0;
let views: usize = 0;
let reads: usize = 0;

/** A survivor is a vector of lanes, the address of lane 0's guide, that of the group's end, and the visit. */
const SURVIVOR_BYTES: usize = 32;
const SURVIVORS: usize = memory.data(258 * 32, 16);
const SURVIVORS_END: usize = SURVIVORS + 256 * SURVIVOR_BYTES;

export const SCAN_BYTES: usize = (SCANNED_READS + 2) * (LINE_BYTES + VIEW_BYTES);

/** Takes the reads whose entries are listed from `entries` on, with SCAN_BYTES of `space`. */
export function setScanned(entries: usize, count: usize, window: usize, space: usize): void {
  lines = space;
  views = space + (SCANNED_READS + 2) * LINE_BYTES;
  reads = count;
  prefetchReads(entries, entries + count * 4, startOf(window));
  for (let read: usize = 1; read <= count; read++) {
    const entry = load<usize>(entries + (read - 1) * 4);
    fillView(views + read * VIEW_BYTES, entry, window);
    fillCodes(lines + read * LINE_BYTES, entry, window);
  }
}

/** Written whether or not any lane is set, so that no branch waits for the answer. */
// @inline
function keep(survivor: usize, lanes: v128, guides: u64, visit: usize): usize {
  v128.store(survivor, lanes);
  store<u64>(survivor, guides, 16);
  store<usize>(survivor, visit, 24);
  return survivor + <usize>v128.any_true(lanes) * SURVIVOR_BYTES;
}

/** Takes one lane from each survivor in each round, since a loop over a survivor's own lanes is hard to predict. */
function passOn(survivorsEnd: usize): void {
  for (let end = survivorsEnd; end > SURVIVORS; ) {
    let kept = SURVIVORS;
    for (let survivor = SURVIVORS; survivor < end; survivor += SURVIVOR_BYTES) {
      const word = survivor + <usize>(load<u64>(survivor) == 0) * 8;
      const lanes = load<u64>(word);
      const guide = load<usize>(survivor, 16) + ((word - survivor) * 8 + <usize>ctz(lanes)) * GUIDE_BYTES;
      const visit = load<usize>(survivor, 24);
      if (guide < load<usize>(survivor, 20)) addCandidate(views + (visit >> 4) * VIEW_BYTES, guide);
      const rest = i64x2(
        select<u64>(lanes & (lanes - 1), 0, word == survivor),
        select<u64>(load<u64>(survivor, 8), lanes & (lanes - 1), word == survivor),
      );
      kept = keep(kept, rest, load<u64>(survivor, 16), visit);
    }
    end = kept;
  }
}

/** Chains each read's visit at each position to the group that it calls for, from the group's spare word. */
function chainVisits(slices: Slices, positions: u64): void {
  const groups = slices.groups;
  const length = slices.anchorLength;
  for (let group = groups; group < slices.groupsEnd; group += GROUP_BYTES) store<usize>(group, 0, 12);
  const first = ctz(positions);
  for (let read: usize = 1; read <= reads; read++) {
    const low = <u32>(load<u64>(views + read * VIEW_BYTES) >> first);
    const high = <u32>(load<u64>(views + read * VIEW_BYTES, 8) >> first);
    const line = lines + read * LINE_BYTES;
    for (let rest = <u32>(positions >> first); rest; rest &= rest - 1) {
      const at = ctz(rest);
      const group = groups + groupOffset(low >> at, high >> at, length);
      store<u16>(line + at * 2, load<u32>(group, 12), NEXT_VISITS);
      store<usize>(group, read * 16 + at, 12);
    }
  }
}

/** `first` is the position from which the visits count. */
// @inline
function scanGroups(
  slices: Slices,
  first: i32,
  partnerStep: i32,
  partnerLength: i32,
  farStep: i32,
  farLength: i32,
): void {
  const partnerAt = <usize>(first + slices.partnerStart - slices.anchorStart);
  const farAt = <usize>(first + slices.farStart - slices.anchorStart);
  const firstLine = lines;
  let survivor = SURVIVORS;
  for (let group = slices.groups; group < slices.groupsEnd; group += GROUP_BYTES) {
    let slice = load<usize>(group);
    for (let guides = load<u64>(group, 4); <u32>guides < <u32>(guides >> 32); guides += LANES * GUIDE_BYTES) {
      for (let visit = load<usize>(group, 12); visit; ) {
        const read = firstLine + (visit >> 4) * LINE_BYTES + (visit & 15);
        const next = <usize>load<u16>(read + (visit & 15), NEXT_VISITS);
        const lanes = nearLanes(slice, read + partnerAt, partnerStep, partnerLength, read + farAt, farStep, farLength);
        survivor = keep(survivor, lanes, guides, visit);
        visit = next;
        if (survivor < SURVIVORS_END) continue;
        passOn(survivor);
        survivor = SURVIVORS;
      }
      slice += slices.sliceBytes;
    }
  }
  passOn(survivor);
}

type Scan = (slices: Slices, first: i32) => void;

/** The usual seed of 20 bases gets copies of the loop in which every length and step is a constant. */
function scanFor(slices: Slices): Scan {
  if (slices.partnerLength != 5 || slices.farLength != 10)
    return (own, first) => scanGroups(own, first, own.partnerStep, own.partnerLength, own.farStep, own.farLength);
  if (slices.farStep > 0 && slices.partnerStep > 0) return (own, first) => scanGroups(own, first, 1, 5, 1, 10);
  if (slices.farStep > 0) return (own, first) => scanGroups(own, first, -1, 5, 1, 10);
  if (slices.partnerStep > 0) return (own, first) => scanGroups(own, first, 1, 5, -1, 10);
  return (own, first) => scanGroups(own, first, -1, 5, -1, 10);
}

/** Adds the candidates whose anchor is at one of the `positions`, which span 16 at most. Each slice is fetched once. */
export function scanSlices(slices: Slices, positions: u64): void {
  chainVisits(slices, positions);
  const scan = scanFor(slices);
  scan(slices, <i32>ctz(positions));
}
