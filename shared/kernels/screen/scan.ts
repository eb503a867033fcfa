// Scans slices for the guides of which one half has a single edit, and the other at most two.
import { addCandidate } from "./candidates";
import { GUIDE_BYTES } from "./guides";
import { GROUP_BYTES, LANES, POSITION_BYTES, Slices } from "./slices";
import { CODES_BYTES, VIEW_BYTES } from "./views";

/** A survivor is 64 lanes, the address of lane 0's guide, that of the group's end, and the view's. */
const SURVIVOR_BYTES: usize = 32;
const SURVIVORS: usize = memory.data(258 * 32, 16);
const SURVIVORS_END: usize = SURVIVORS + 256 * SURVIVOR_BYTES;

// In the scans, `read` points at the read's bases in the same order as the positions, each as 16 times its code.

/** The lanes that are within one edit: an automaton with a state for no edit, and one for each diagonal after one. */
// @inline
function lanesWithinOneEdit(slice: usize, read: usize, length: i32): v128 {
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
function lanesMaybeWithinTwo(slice: usize, read: usize, length: i32, afterPartner: bool): v128 {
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

/** Written whether or not any lane is set, so that no branch waits for the answer. */
// @inline
function keep(survivor: usize, lanes: u64, guides: usize, end: usize, view: usize): usize {
  store<u64>(survivor, lanes);
  store<usize>(survivor, guides, 8);
  store<usize>(survivor, end, 12);
  store<usize>(survivor, view, 16);
  return survivor + <usize>(lanes != 0) * SURVIVOR_BYTES;
}

function passOn(end: usize): void {
  for (let survivor = SURVIVORS; survivor < end; survivor += SURVIVOR_BYTES) {
    for (let lanes = load<u64>(survivor); lanes; lanes &= lanes - 1) {
      const guide = load<usize>(survivor, 8) + <usize>ctz(lanes) * GUIDE_BYTES;
      if (guide < load<usize>(survivor, 12)) addCandidate(load<usize>(survivor, 16), guide);
    }
  }
}

/**
 * Sorts every pair of a view and a position by the group that it calls for. A visit is the view's number times 64
 * plus the position, and each group's spare word is left at the end of its visits.
 */
function sortVisits(slices: Slices, views: usize, viewsEnd: usize, positions: u64, visits: usize): void {
  for (let group = slices.groups; group < slices.groupsEnd; group += GROUP_BYTES) store<usize>(group, 0, 12);
  for (let pass = 0; pass < 2; pass++) {
    for (let view = views; view < viewsEnd; view += VIEW_BYTES) {
      for (let rest = positions; rest; rest &= rest - 1) {
        const at = ctz(rest);
        const group = slices.groupOf(<u32>(load<u64>(view) >> at), <u32>(load<u64>(view, 8) >> at));
        const place = load<usize>(group, 12);
        if (pass == 1) store<usize>(place, view - views + <usize>at);
        store<usize>(group, place + 4, 12);
      }
    }
    for (let group = slices.groups, place = visits; pass == 0 && group < slices.groupsEnd; group += GROUP_BYTES) {
      const bytes = load<usize>(group, 12);
      store<usize>(group, place, 12);
      place += bytes;
    }
  }
}

/** Where in a view's codes the base `distance` to the right of position 0 lies, when read in this direction. */
// @inline
function codeAt(step: i32, distance: i32): usize {
  return step > 0 ? distance : <i32>CODES_BYTES - 1 - distance;
}

/** Adds the candidates whose anchor is at one of the `positions`. In sorted order, each slice is fetched once. */
export function scanSlices(
  slices: Slices,
  views: usize,
  viewsEnd: usize,
  codes: usize,
  positions: u64,
  visits: usize,
): void {
  sortVisits(slices, views, viewsEnd, positions, visits);
  const partnerLength = slices.partnerLength;
  const farLength = slices.farLength;
  const partnerStep = slices.partnerStep;
  const farStep = slices.farStep;
  const partnerAt = codes + codeAt(partnerStep, slices.partnerStart - slices.anchorStart);
  const farAt = codes + codeAt(farStep, slices.farStart - slices.anchorStart);
  let survivor = SURVIVORS;
  let first = visits;
  for (let group = slices.groups; group < slices.groupsEnd; group += GROUP_BYTES) {
    const end = load<usize>(group, 8);
    const last = load<usize>(group, 12);
    let slice = load<usize>(group);
    for (let guides = load<usize>(group, 4); guides < end; guides += LANES * GUIDE_BYTES) {
      const farSlice = slice + <usize>partnerLength * POSITION_BYTES;
      for (let visit = first; visit < last; visit += 4) {
        const at = load<i32>(visit) & 63;
        const place = load<usize>(visit) & ~63;
        const own = place * (CODES_BYTES / VIEW_BYTES);
        const near = lanesWithinOneEdit(slice, partnerAt + own + <usize>(partnerStep * at), partnerLength);
        const lanes = v128.and(
          near,
          lanesMaybeWithinTwo(farSlice, farAt + own + <usize>(farStep * at), farLength, partnerStep == farStep),
        );
        survivor = keep(survivor, i64x2.extract_lane(lanes, 0), guides, end, views + place);
        survivor = keep(survivor, i64x2.extract_lane(lanes, 1), guides + 64 * GUIDE_BYTES, end, views + place);
        if (survivor < SURVIVORS_END) continue;
        passOn(survivor);
        survivor = SURVIVORS;
      }
      slice += slices.sliceBytes;
    }
    first = last;
  }
  passOn(survivor);
}
