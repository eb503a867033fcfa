// Gives each read its nearest guide, trying ever larger distances. With k edits in a seed:
//   k = 0  the whole seed is exact;
//   k = 1  one half is exact;
//   k = 2  one half is exact, or the left half has one edit;
//   k = 3  as for 2, or the right half has one edit.
// An outcome is the guide's number times 4 plus its distance.

import { ENTRY_BYTES } from "../records/parse";
import { editDistance, TOO_FAR } from "./distance";
import { bestFitting } from "./flanks";
import { GUIDE_BYTES, highOf, lengthOf, lowBits, lowOf, numberOf } from "./guides";
import { Shelf, shelfAt, shelfCount, survivors, tied } from "./library";
import { hashOf, SeedTable } from "./seed-table";
import { Slices, SURVIVOR_BYTES, scanSlices } from "./slices";
import {
  called,
  firstWindow,
  high,
  LEFTWARD,
  low,
  offsets,
  openRead,
  openWindow,
  prepareBaseMasks,
  prepareCodes,
  RIGHTWARD,
  readLength,
  WINDOW_BYTES,
  windowStart,
  windowsEnd,
} from "./window";

// These take the place of a guide's number, and are mirrored in shared/analyses/screen/outcome.ts.
const UNMATCHED = -1;
const AMBIGUOUS = -2;

/** The least distance found for the current read, and how many guides at `tied` have it. */
let bestDistance: i32 = TOO_FAR;
let tieCount: i32 = 0;

// @inline
function isTied(guide: usize): bool {
  let found = false;
  for (let i = 0; i < tieCount; i++) found = found || numberOf(load<usize>(tied + <usize>i * 4)) == numberOf(guide);
  return found;
}

// @inline
function addTie(guide: usize): void {
  store<usize>(tied + <usize>tieCount * 4, guide);
  tieCount++;
}

function consider(guide: usize): void {
  if (lengthOf(guide) > readLength) return;
  const distance = editDistance(guide, offsets);
  if (distance > bestDistance || distance == TOO_FAR) return;
  if (distance < bestDistance) tieCount = 0;
  bestDistance = distance;
  if (!isTied(guide)) addTie(guide);
}

/** The positions that lie up to `edits` from where an accepted offset puts the guide's base `start`. */
// @inline
function reach(start: i32, edits: i32): u64 {
  let positions = offsets << start;
  for (let i = 0; i < edits; i++) positions |= (positions << 1) | (positions >> 1);
  return positions;
}

/** The longest guide that is exactly at this position of the window, or 0. */
// @inline
function exactAt(table: SeedTable, at: u64): usize {
  const lows = <u32>(low >> at);
  const highs = <u32>(high >> at);
  const uncalled = ~(<u32>(called >> at));
  const bucket = table.bucketOf(hashOf(lows & table.mask, highs & table.mask));
  // A bucket runs from short guides to long ones.
  for (let guide = load<usize>(bucket, 4), first = load<usize>(bucket); guide > first; ) {
    guide -= GUIDE_BYTES;
    if ((((lows ^ lowOf(guide)) | (highs ^ highOf(guide)) | uncalled) & <u32>lowBits(lengthOf(guide))) == 0)
      return guide;
  }
  return 0;
}

/** Lists the exact guides. If `hits` is not 0, each one's offset and number are also written there, up to `hitsEnd`. */
// @inline
function findExact(hits: usize, hitsEnd: usize): usize {
  let hit = hits;
  for (let window = firstWindow; window < windowsEnd && openWindow(window); window += WINDOW_BYTES) {
    let open = offsets;
    for (let index = shelfCount - 1; index >= 0; index--) {
      const shelf = shelfAt(index);
      for (let rest = shelf.whole.filter(low, high, open); rest; rest &= rest - 1) {
        const guide = exactAt(shelf.whole, ctz(rest));
        if (!guide) continue;
        open ^= rest & -rest;
        if (!isTied(guide)) addTie(guide);
        if (hit < hitsEnd) {
          store<i32>(hit, windowStart + <i32>ctz(rest));
          store<i32>(hit, numberOf(guide), 4);
          hit += 8;
        }
      }
    }
  }
  return hit;
}

// @inline
function considerHalf(table: SeedTable, positions: u64): void {
  for (let rest = table.filter(low, high, positions); rest; rest &= rest - 1) {
    const lows = <u32>(low >> ctz(rest)) & table.mask;
    const highs = <u32>(high >> ctz(rest)) & table.mask;
    const bucket = table.bucketOf(hashOf(lows, highs));
    for (let guide = load<usize>(bucket), end = load<usize>(bucket, 4); guide < end; guide += GUIDE_BYTES) {
      const differences = ((lowOf(guide) >> table.start) ^ lows) | ((highOf(guide) >> table.start) ^ highs);
      if ((differences & table.mask) == 0) consider(guide);
    }
  }
}

function considerExactHalves(shelf: Shelf, edits: i32): void {
  considerHalf(shelf.leftHalf, offsets);
  considerHalf(shelf.rightHalf, reach(shelf.rightHalf.start, edits));
}

/** For a half with one edit, whose quarters are `first` and `second`, and which has `before` edits before it. */
function considerEditedHalf(first: Slices, second: Slices, before: i32): void {
  let end = scanSlices(first, low, high, reach(first.anchorStart, before), RIGHTWARD, LEFTWARD, survivors);
  end = scanSlices(second, low, high, reach(second.anchorStart, before + 1), RIGHTWARD, LEFTWARD, end);
  for (let survivor = survivors; survivor < end; survivor += SURVIVOR_BYTES) {
    for (let word: usize = 0; word < 2; word++) {
      for (let lanes = load<u64>(survivor + word * 8); lanes; lanes &= lanes - 1) {
        const guide = load<usize>(survivor, 16) + (word * 64 + <usize>ctz(lanes)) * GUIDE_BYTES;
        if (guide < load<usize>(survivor, 20)) consider(guide);
      }
    }
  }
}

/** Considers the guides that are new at this distance. Those for distance 2 include all for distance 1. */
function findAtDistance(distance: i32, maxEdits: i32): void {
  for (let window = firstWindow; window < windowsEnd && openWindow(window); window += WINDOW_BYTES) {
    prepareBaseMasks();
    if (distance > 1) prepareCodes();
    for (let index = shelfCount - 1; index >= 0; index--) {
      const shelf = shelfAt(index);
      if (distance < 3) considerExactHalves(shelf, distance == 1 ? 1 : maxEdits);
      if (distance == 2) considerEditedHalf(shelf.quarter0, shelf.quarter1, 0);
      if (distance == 3) considerEditedHalf(shelf.quarter2, shelf.quarter3, 2);
    }
  }
}

// @inline
function beginRead(entry: usize): void {
  openRead(entry);
  bestDistance = TOO_FAR;
  tieCount = 0;
}

// @inline
function outcomeAt(distance: i32): i32 {
  const guide = tieCount == 1 ? load<usize>(tied) : bestFitting(tied, tieCount, distance);
  return (guide ? numberOf(guide) : AMBIGUOUS) * 4 + distance;
}

/**
 * Writes an outcome for each read in a table of records, and says how many there were.
 * The distances are tried in separate passes, so that each index stays in the cache while it is in use.
 */
export function matchReads(table: usize, count: usize, maxEdits: i32, outcomes: usize): usize {
  // A block that opens inside a long FASTA record opens with no new read.
  const first = count > 0 && load<usize>(table) == 0 ? table + ENTRY_BYTES : table;
  const reads = count - (first - table) / ENTRY_BYTES;
  for (let read: usize = 0; read < reads; read++) {
    beginRead(first + read * ENTRY_BYTES);
    findExact(0, 0);
    store<i32>(outcomes + read * 4, tieCount > 0 ? outcomeAt(0) : UNMATCHED);
  }
  for (let read: usize = 0; read < reads && maxEdits > 0; read++) {
    if (load<i32>(outcomes + read * 4) != UNMATCHED) continue;
    beginRead(first + read * ENTRY_BYTES);
    findAtDistance(1, maxEdits);
    if (bestDistance == 1) store<i32>(outcomes + read * 4, outcomeAt(1));
  }
  for (let read: usize = 0; read < reads && maxEdits > 1; read++) {
    if (load<i32>(outcomes + read * 4) != UNMATCHED) continue;
    beginRead(first + read * ENTRY_BYTES);
    findAtDistance(2, maxEdits);
    if (bestDistance > 2 && maxEdits > 2) findAtDistance(3, maxEdits);
    if (bestDistance <= maxEdits) store<i32>(outcomes + read * 4, outcomeAt(bestDistance));
  }
  return reads;
}

/** Gives each read `slots` pairs at `hits`: the offset and number of each exact guide, and then whatever was there. */
export function locateReads(table: usize, count: usize, slots: usize, hits: usize): void {
  for (let read: usize = 0; read < count; read++) {
    beginRead(table + read * ENTRY_BYTES);
    findExact(hits + read * slots * 8, hits + (read + 1) * slots * 8);
  }
}
