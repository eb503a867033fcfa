// An index for the guides of which one half has a single edit, laid out to be scanned 128 guides at a time.
//
// Such a half has an exact quarter, the anchor, and the edit is in the other, its partner. Guides are grouped
// by the bases of their anchor, and each group is stored in slices: for every other position, four vectors
// whose bit j says whether guide j has A, C, T or G there. Positions run outward from the anchor, through the
// partner and then through the far half, so one scan serves all four anchors.
import { copyGuide, GUIDE_BYTES, highOf, lowBits, lowOf, take } from "../guides";

export const LANES: usize = 128;
export const POSITION_BYTES: usize = 64;
/** A group is the address of its first slice, of its first guide and of the end of its guides, and a word for the scan. */
export const GROUP_BYTES: usize = 16;

/** Where the group lies among all, for the anchor with which two planes begin. */
// @inline
export function groupOffset(low: u32, high: u32, anchorLength: i32): usize {
  const mask = <u32>lowBits(anchorLength);
  return <usize>((low & mask) | ((high & mask) << anchorLength)) * GROUP_BYTES;
}

export class Slices {
  anchorStart: i32 = 0;
  anchorLength: i32 = 0;
  /** The first position of the partner and of the far half, and whether each runs to the right (1) or left (-1). */
  partnerStart: i32 = 0;
  partnerStep: i32 = 0;
  partnerLength: i32 = 0;
  farStart: i32 = 0;
  farStep: i32 = 0;
  farLength: i32 = 0;
  sliceBytes: usize = 0;
  groups: usize = 0;
  groupsEnd: usize = 0;

  // @inline
  groupOfGuide(guide: usize): usize {
    return (
      this.groups + groupOffset(lowOf(guide) >> this.anchorStart, highOf(guide) >> this.anchorStart, this.anchorLength)
    );
  }
}

/** Writes the four vectors of each position for the guides from `first` to `end`, of which there are LANES at most. */
function markBases(slice: usize, first: usize, end: usize, start: i32, step: i32, length: i32): void {
  for (let i = 0; i < length; i++) {
    const position = start + i * step;
    for (let some = first, to = slice + <usize>i * POSITION_BYTES; some < end; some += 32 * GUIDE_BYTES, to += 4) {
      let low: u32 = 0;
      let high: u32 = 0;
      let lanes: u32 = 0;
      for (let guide = min(end, some + 32 * GUIDE_BYTES); guide > some; lanes = 2 * lanes + 1) {
        guide -= GUIDE_BYTES;
        low = 2 * low + ((lowOf(guide) >> position) & 1);
        high = 2 * high + ((highOf(guide) >> position) & 1);
      }
      store<u32>(to, lanes & ~(low | high));
      store<u32>(to, low & ~high, 16);
      store<u32>(to, high & ~low, 32);
      store<u32>(to, low & high, 48);
    }
  }
}

function fillGroup(slices: Slices, group: usize): void {
  const end = load<usize>(group, 8);
  let slice = load<usize>(group);
  for (let first = load<usize>(group, 4); first < end; first += LANES * GUIDE_BYTES, slice += slices.sliceBytes) {
    const last = min(end, first + LANES * GUIDE_BYTES);
    const far = slice + <usize>slices.partnerLength * POSITION_BYTES;
    markBases(slice, first, last, slices.partnerStart, slices.partnerStep, slices.partnerLength);
    markBases(far, first, last, slices.farStart, slices.farStep, slices.farLength);
  }
}

/** Where quarter `index` of a seed begins. The fifth is the seed's end. */
export function quarterStart(seedLength: i32, index: i32): i32 {
  return (seedLength * index + 2) >> 2;
}

export function buildSlices(first: usize, end: usize, seedLength: i32, anchor: i32): Slices {
  const slices = changetype<Slices>(take(offsetof<Slices>()));
  const partner = anchor ^ 1;
  const middle = quarterStart(seedLength, 2);
  slices.anchorStart = quarterStart(seedLength, anchor);
  slices.anchorLength = quarterStart(seedLength, anchor + 1) - slices.anchorStart;
  slices.partnerStep = partner - anchor;
  slices.partnerStart = partner > anchor ? quarterStart(seedLength, partner) : slices.anchorStart - 1;
  slices.partnerLength = quarterStart(seedLength, partner + 1) - quarterStart(seedLength, partner);
  slices.farStep = anchor < 2 ? 1 : -1;
  slices.farStart = anchor < 2 ? middle : middle - 1;
  slices.farLength = anchor < 2 ? seedLength - middle : middle;
  slices.sliceBytes = <usize>(seedLength - slices.anchorLength) * POSITION_BYTES;
  const groupsBytes = GROUP_BYTES << (2 * slices.anchorLength);
  slices.groups = take(groupsBytes);
  slices.groupsEnd = slices.groups + groupsBytes;

  for (let guide = first; guide < end; guide += GUIDE_BYTES) {
    const group = slices.groupOfGuide(guide);
    store<usize>(group, load<usize>(group) + 1);
  }
  let guides = take(end - first);
  for (let group = slices.groups; group < slices.groupsEnd; group += GROUP_BYTES) {
    const count = load<usize>(group);
    store<usize>(group, take(((count + LANES - 1) / LANES) * slices.sliceBytes));
    store<usize>(group, guides, 4);
    store<usize>(group, guides, 8);
    guides += count * GUIDE_BYTES;
  }
  for (let guide = first; guide < end; guide += GUIDE_BYTES) {
    const group = slices.groupOfGuide(guide);
    const place = load<usize>(group, 8);
    copyGuide(place, guide);
    store<usize>(group, place + GUIDE_BYTES, 8);
  }
  for (let group = slices.groups; group < slices.groupsEnd; group += GROUP_BYTES) fillGroup(slices, group);
  return slices;
}
