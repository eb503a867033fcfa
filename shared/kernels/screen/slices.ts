// Finds the guides of which one half has a single edit and the other at most two, 128 guides at a time.
//
// Such a half has an exact quarter, the anchor, and the edit is in the other, its partner. Guides are grouped
// by the bases of their anchor, and each group is stored in slices: for every other position, four vectors
// whose bit j says whether guide j has A, C, T or G there. Positions run outward from the anchor, through the
// partner and then through the far half, so one scan serves all four anchors.
import { baseOf, copyGuide, GUIDE_BYTES, highOf, lowBits, lowOf, take } from "./guides";

const LANES: usize = 128;
const POSITION_BYTES: usize = 64;
/** A group is the address of its first slice, of its first guide, and of the end of its guides. */
const GROUP_BYTES: usize = 12;
/** A survivor is a vector of lanes, the address of lane 0's guide, and that of the group's end. */
export const SURVIVOR_BYTES: usize = 32;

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

  // @inline
  groupOf(low: u32, high: u32): usize {
    const mask = <u32>lowBits(this.anchorLength);
    return this.groups + <usize>((low & mask) | ((high & mask) << this.anchorLength)) * GROUP_BYTES;
  }

  // @inline
  groupOfGuide(guide: usize): usize {
    return this.groupOf(lowOf(guide) >> this.anchorStart, highOf(guide) >> this.anchorStart);
  }
}

function markBases(lane: usize, slice: usize, guide: usize, start: i32, step: i32, length: i32): void {
  for (let i = 0; i < length; i++) {
    const byte = slice + <usize>i * POSITION_BYTES + <usize>baseOf(guide, start + i * step) * 16 + (lane >> 3);
    store<u8>(byte, load<u8>(byte) | (1 << (<u8>(lane & 7))));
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

  for (let guide = first; guide < end; guide += GUIDE_BYTES) {
    const group = slices.groupOfGuide(guide);
    store<usize>(group, load<usize>(group) + 1);
  }
  let guides = take(end - first);
  for (let group = slices.groups; group < slices.groups + groupsBytes; group += GROUP_BYTES) {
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
    const rank = (place - load<usize>(group, 4)) / GUIDE_BYTES;
    const slice = load<usize>(group) + (rank / LANES) * slices.sliceBytes;
    markBases(rank % LANES, slice, guide, slices.partnerStart, slices.partnerStep, slices.partnerLength);
    const far = slice + <usize>slices.partnerLength * POSITION_BYTES;
    markBases(rank % LANES, far, guide, slices.farStart, slices.farStep, slices.farLength);
  }
  return slices;
}

// In the scans, `read` points at the read's bases in the same order as the positions, each as 16 times its code.

/** The lanes that are within one edit: an automaton with a state for no edit, and one for each diagonal after one. */
// @inline
function withinOneEdit(slice: usize, read: usize, length: i32): v128 {
  let exact = i32x4.splat(-1);
  let substituted = i32x4.splat(0);
  let inserted = i32x4.splat(0);
  let deleted = i32x4.splat(0);
  let position = slice;
  for (let at = read - 1; at < read - 1 + <usize>length; at++) {
    const same = v128.load(position + <usize>load<u8>(at, 1));
    inserted = v128.and(v128.or(inserted, exact), v128.load(position + <usize>load<u8>(at, 2)));
    deleted = v128.or(v128.and(deleted, v128.load(position + <usize>load<u8>(at))), exact);
    substituted = v128.or(v128.and(substituted, same), exact);
    exact = v128.and(exact, same);
    position += POSITION_BYTES;
  }
  return v128.or(substituted, v128.or(inserted, deleted));
}

// @inline
function threeMatch(slice: usize, read: usize): v128 {
  const two = v128.and(v128.load(slice + <usize>load<u8>(read)), v128.load(slice + <usize>load<u8>(read, 1), 64));
  return v128.and(two, v128.load(slice + <usize>load<u8>(read, 2), 128));
}

// @inline
function fourMatch(slice: usize, read: usize): v128 {
  return v128.and(threeMatch(slice, read), v128.load(slice + <usize>load<u8>(read, 3), 192));
}

/**
 * The lanes that may be within two edits. Of three pieces, some piece j is exact and has at most j edits
 * before it, so it lies at most j bases off the diagonal, or one more if the partner's edit came first.
 */
// @inline
function mayBeWithinTwoEdits(slice: usize, read: usize, length: i32, afterPartner: bool): v128 {
  if (length < 9) return i32x4.splat(-1);
  const second = slice + 3 * POSITION_BYTES;
  const third = slice + 6 * POSITION_BYTES;
  let lanes = v128.or(threeMatch(slice, read), threeMatch(second, read + 2));
  lanes = v128.or(lanes, v128.or(threeMatch(second, read + 3), threeMatch(second, read + 4)));
  if (afterPartner) {
    lanes = v128.or(lanes, v128.or(threeMatch(slice, read - 1), threeMatch(slice, read + 1)));
    lanes = v128.or(lanes, v128.or(threeMatch(second, read + 1), threeMatch(second, read + 5)));
  }
  const reach: usize = afterPartner ? 3 : 2;
  for (let at = read + 6 - reach; at <= read + 6 + reach; at++) {
    lanes = v128.or(lanes, length > 9 ? fourMatch(third, at) : threeMatch(third, at));
  }
  return lanes;
}

/**
 * Scans the groups for each of the read's `positions` at which the anchor may begin, and appends survivors at `out`.
 * `rightward + p` and `leftward - p` both point at the read's base p. Returns the end of the survivors.
 */
export function scanSlices(
  slices: Slices,
  low: u64,
  high: u64,
  positions: u64,
  rightward: usize,
  leftward: usize,
  out: usize,
): usize {
  const partnerLength = slices.partnerLength;
  const farLength = slices.farLength;
  const partnerStep = slices.partnerStep;
  const farStep = slices.farStep;
  const partnerAt =
    (partnerStep > 0 ? rightward : leftward) + <usize>(partnerStep * (slices.partnerStart - slices.anchorStart));
  const farAt = (farStep > 0 ? rightward : leftward) + <usize>(farStep * (slices.farStart - slices.anchorStart));
  let survivor = out;
  for (let rest = positions; rest; rest &= rest - 1) {
    const at = <i32>ctz(rest);
    const group = slices.groupOf(<u32>(low >> at), <u32>(high >> at));
    const end = load<usize>(group, 8);
    let slice = load<usize>(group);
    for (let guides = load<usize>(group, 4); guides < end; guides += LANES * GUIDE_BYTES) {
      const near = withinOneEdit(slice, partnerAt + <usize>(partnerStep * at), partnerLength);
      const farSlice = slice + <usize>partnerLength * POSITION_BYTES;
      const lanes = v128.and(
        near,
        mayBeWithinTwoEdits(farSlice, farAt + <usize>(farStep * at), farLength, partnerStep == farStep),
      );
      // Written whether or not any lane is set, so that no branch waits for the slice to arrive from memory.
      v128.store(survivor, lanes);
      store<usize>(survivor, guides, 16);
      store<usize>(survivor, end, 20);
      survivor += <usize>v128.any_true(lanes) * SURVIVOR_BYTES;
      slice += slices.sliceBytes;
    }
  }
  return survivor;
}
