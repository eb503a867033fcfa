// Scans slices for the guides of which one half has a single edit, and the other at most two.
import { addCandidate } from "./candidates";
import { GUIDE_BYTES } from "./guides";
import { GROUP_BYTES, LANES, POSITION_BYTES, Slices } from "./slices";
import { CODES_BYTES, VIEW_BYTES } from "./views";

/** A survivor is a vector of lanes, the address of lane 0's guide, that of the group's end, and the view's. */
const SURVIVOR_BYTES: usize = 32;
const SURVIVORS: usize = memory.data(258 * 32, 16);
const SURVIVORS_END: usize = SURVIVORS + 256 * SURVIVOR_BYTES;

// In the scans, `read` points at the read's bases in the same order as the positions, each as 16 times its code.

/** The address, at the slice's first position, of the vector for the read's base `at`. */
// @inline
function vectorFor(slice: usize, read: usize, at: i32): usize {
  return slice + <usize>load<u8>(read + <usize>at);
}

/** The lanes that are within one edit: an automaton with a state for no edit, and one for each diagonal after one. */
// @inline
function lanesWithinOneEdit(slice: usize, read: usize, length: i32): v128 {
  let before = vectorFor(slice, read, 0);
  let here = vectorFor(slice, read, 1);
  let exact = v128.load(before);
  let inserted = v128.load(here);
  let substituted = i32x4.splat(-1);
  let deleted = substituted;
  for (let at = 1; at < length; at++) {
    const position = <usize>at * POSITION_BYTES;
    const after = vectorFor(slice, read, at + 1);
    const same = v128.load(here + position);
    inserted = v128.and(v128.or(inserted, exact), v128.load(after + position));
    deleted = v128.or(v128.and(deleted, v128.load(before + position)), exact);
    substituted = v128.or(v128.and(substituted, same), exact);
    exact = v128.and(exact, same);
    before = here;
    here = after;
  }
  return v128.or(substituted, v128.or(inserted, deleted));
}

// The far half is cut into pieces of 3, 3, and 3 or 4 bases. Each function gives the lanes whose piece is these bases.

// @inline
function firstPiece(a: usize, b: usize, c: usize): v128 {
  return v128.and(v128.and(v128.load(a), v128.load(b, 64)), v128.load(c, 128));
}

// @inline
function secondPiece(a: usize, b: usize, c: usize): v128 {
  return v128.and(v128.and(v128.load(a, 192), v128.load(b, 256)), v128.load(c, 320));
}

// @inline
function thirdPiece(a: usize, b: usize, c: usize, d: usize, length: i32): v128 {
  const three = v128.and(v128.and(v128.load(a, 384), v128.load(b, 448)), v128.load(c, 512));
  return length > 9 ? v128.and(three, v128.load(d, 576)) : three;
}

/**
 * The lanes that may be within two edits. Of three pieces, some piece j is exact and has at most j edits
 * before it, so it lies at most j bases off the diagonal, or one more if the partner's edit came first.
 */
// @inline
function lanesMaybeWithinTwo(slice: usize, read: usize, length: i32, afterPartner: bool): v128 {
  if (length < 9) return i32x4.splat(-1);
  const b0 = vectorFor(slice, read, 0);
  const b1 = vectorFor(slice, read, 1);
  const b2 = vectorFor(slice, read, 2);
  let lanes = firstPiece(b0, b1, b2);
  const b3 = vectorFor(slice, read, 3);
  if (afterPartner) {
    lanes = v128.or(lanes, v128.or(firstPiece(vectorFor(slice, read, -1), b0, b1), firstPiece(b1, b2, b3)));
    lanes = v128.or(lanes, secondPiece(b1, b2, b3));
  }
  const b4 = vectorFor(slice, read, 4);
  const b5 = vectorFor(slice, read, 5);
  const b6 = vectorFor(slice, read, 6);
  lanes = v128.or(v128.or(lanes, secondPiece(b2, b3, b4)), v128.or(secondPiece(b3, b4, b5), secondPiece(b4, b5, b6)));
  const b7 = vectorFor(slice, read, 7);
  if (afterPartner) lanes = v128.or(lanes, v128.or(secondPiece(b5, b6, b7), thirdPiece(b3, b4, b5, b6, length)));
  const b8 = vectorFor(slice, read, 8);
  lanes = v128.or(lanes, v128.or(thirdPiece(b4, b5, b6, b7, length), thirdPiece(b5, b6, b7, b8, length)));
  const b9 = vectorFor(slice, read, 9);
  const b10 = vectorFor(slice, read, 10);
  lanes = v128.or(lanes, v128.or(thirdPiece(b6, b7, b8, b9, length), thirdPiece(b7, b8, b9, b10, length)));
  const b11 = vectorFor(slice, read, 11);
  lanes = v128.or(lanes, thirdPiece(b8, b9, b10, b11, length));
  return afterPartner ? v128.or(lanes, thirdPiece(b9, b10, b11, vectorFor(slice, read, 12), length)) : lanes;
}

/** Written whether or not any lane is set, so that no branch waits for the answer. */
// @inline
function keep(survivor: usize, lanes: v128, guides: usize, end: usize, view: usize): usize {
  v128.store(survivor, lanes);
  store<usize>(survivor, guides, 16);
  store<usize>(survivor, end, 20);
  store<usize>(survivor, view, 24);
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
      if (guide < load<usize>(survivor, 20)) addCandidate(load<usize>(survivor, 24), guide);
      const rest = i64x2(
        select<u64>(lanes & (lanes - 1), 0, word == survivor),
        select<u64>(load<u64>(survivor, 8), lanes & (lanes - 1), word == survivor),
      );
      kept = keep(kept, rest, load<usize>(survivor, 16), load<usize>(survivor, 20), load<usize>(survivor, 24));
    }
    end = kept;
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

// @inline
function scanGroups(
  slices: Slices,
  views: usize,
  codes: usize,
  visits: usize,
  partnerLength: i32,
  farLength: i32,
  afterPartner: bool,
): void {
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
        const far = lanesMaybeWithinTwo(farSlice, farAt + own + <usize>(farStep * at), farLength, afterPartner);
        survivor = keep(survivor, v128.and(near, far), guides, end, views + place);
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
  const afterPartner = slices.partnerStep == slices.farStep;
  // The usual seed of 20 bases gets copies of the loop in which every length is a constant.
  if (slices.partnerLength != 5 || slices.farLength != 10)
    scanGroups(slices, views, codes, visits, slices.partnerLength, slices.farLength, afterPartner);
  else if (afterPartner) scanGroups(slices, views, codes, visits, 5, 10, true);
  else scanGroups(slices, views, codes, visits, 5, 10, false);
}
