// Gives each read its nearest guide, trying ever larger distances. With k edits in a seed:
//   k = 0  the whole seed is exact;
//   k = 1  one half is exact;
//   k = 2  one half is exact, or the left half has one edit;
//   k = 3  as for 2, or the right half has one edit.
// The indexes are larger than the cache, so each step is taken for many reads before the next begins.
import { ENTRY_BYTES } from "../../../formats/sequences/kernel/parse";
import { addCandidate, verifyCandidates } from "./candidates";
import { hammingDistance, withinOneEdit } from "./distance";
import { addFind, bestDistance, clearFinds, firstFind, nextFind } from "./finds";
import { bestFitting } from "./flanks";
import { AMBIGUOUS, GUIDE_BYTES, lengthOf, numberOf, UNMATCHED } from "./guides";
import { Shelf, shelfAt, shelfCount } from "./library";
import { firstPlace, PLACE_BYTES, placesEnd, usePlace } from "./places";
import { scanSlices } from "./scan";
import { PROBE_BYTES, probe, SeedTable } from "./seed-table";
import {
  CODES_BYTES,
  entryOf,
  fillCodes,
  fillView,
  firstWindow,
  offsetsOf,
  reach,
  seedsOf,
  startOf,
  VIEW_BYTES,
  WINDOW_BYTES,
  windowsEnd,
} from "./views";

/** The reads that are probed together, each at up to 64 positions. */
const GROUP_READS: usize = 256;
const PROBES: usize = memory.data((256 * 64 + 1) * 16, 16);

// Parts of the caller's working space: the entries of the reads that have no guide yet, and their views, codes and visits.
let pending: usize = 0;
let pendingEnd: usize = 0;
let views: usize = 0;
let codes: usize = 0;
let visits: usize = 0;

/** If not 0, each exact guide's offset, length and number are also written here, in the first free one of a read's slots. */
let hits: usize = 0;
let hitSlots: usize = 0;
let table: usize = 0;

function begin(entries: usize, count: usize, space: usize): void {
  table = entries;
  views = space;
  codes = views + (count + 1) * VIEW_BYTES;
  visits = codes + (count + 1) * CODES_BYTES;
  pending = visits + count * 64 * 4;
  pendingEnd = pending + count * 4;
  clearFinds(entries, count, (pendingEnd + 15) & ~15);
  for (let read: usize = 0; read < count; read++) store<usize>(pending + read * 4, entries + read * ENTRY_BYTES);
}

function noteHit(entry: usize, offset: i32, guide: usize): void {
  let slot = hits + ((entry - table) / ENTRY_BYTES) * hitSlots * 8;
  const end = slot + hitSlots * 8;
  while (slot < end && load<i32>(slot) >= 0) slot += 8;
  if (slot == end) return;
  store<i32>(slot, offset);
  store<i32>(slot, (lengthOf(guide) << 24) | numberOf(guide), 4);
}

// @inline
function addExact(view: usize, window: usize, at: u32, guide: usize): void {
  addFind(entryOf(view), guide, 0);
  if (hits) noteHit(entryOf(view), startOf(window) + at, guide);
}

function findExact(shelf: Shelf, window: usize, viewsEnd: usize): void {
  const end = probe(shelf.whole, views, viewsEnd, offsetsOf(window), PROBES);
  for (let one = PROBES; one < end; one += PROBE_BYTES) {
    const view = load<usize>(one);
    const at = load<u32>(one, 4);
    let last: usize = 0;
    for (let guide = load<usize>(one, 8); guide < load<usize>(one, 12); guide += GUIDE_BYTES) {
      const isExact = hammingDistance(view, guide, at) == 0;
      // Only nested guides take this branch, so it is well predicted where one on `isExact` alone would not be.
      if (select<usize>(last, 0, isExact)) addExact(view, window, at, last);
      last = select(guide, last, isExact);
    }
    if (last) addExact(view, window, at, last);
  }
}

/** For guides with this half exact. At distance 1 the few starts that it allows are checked on the spot. */
function findByHalf(half: SeedTable, window: usize, viewsEnd: usize, edits: i32): void {
  const start = half.start;
  const mask = half.mask;
  const positions = reach(window, start, start > 0 ? edits : 0);
  const around: u64 = start > 0 ? 7 : 2;
  for (let one = PROBES, end = probe(half, views, viewsEnd, positions, PROBES); one < end; one += PROBE_BYTES) {
    const view = load<usize>(one);
    const at = <u64>load<u32>(one, 4);
    const seed = seedsOf(view) >> at;
    for (let guide = load<usize>(one, 8); guide < load<usize>(one, 12); guide += GUIDE_BYTES) {
      if (((load<u64>(guide) >> start) ^ seed) & mask) continue;
      if (edits > 1) addCandidate(view, guide);
      else if (withinOneEdit(view, guide, ((around << at) >> (start + 1)) & offsetsOf(window)))
        addFind(entryOf(view), guide, 1);
    }
  }
}

/** Looks up exact seeds, or exact halves with up to `edits` edits elsewhere, for a group of reads at a time. */
function findBySeeds(window: usize, edits: i32): void {
  for (let group = pending; group < pendingEnd; group += GROUP_READS * 4) {
    let viewsEnd = views;
    for (let read = group, end = min(pendingEnd, group + GROUP_READS * 4); read < end; read += 4) {
      fillView(viewsEnd, load<usize>(read), window);
      viewsEnd += VIEW_BYTES;
    }
    for (let index = shelfCount - 1; index >= 0; index--) {
      const shelf = shelfAt(index);
      if (edits == 0) {
        findExact(shelf, window, viewsEnd);
        continue;
      }
      findByHalf(shelf.leftHalf, window, viewsEnd, edits);
      findByHalf(shelf.rightHalf, window, viewsEnd, edits);
    }
    verifyCandidates();
  }
}

/** For guides whose left half has one edit, or whose right half has one after two in the left. */
function findBySlices(window: usize, right: bool): void {
  let viewsEnd = views;
  for (let read = pending, own = codes; read < pendingEnd; read += 4, own += CODES_BYTES) {
    fillView(viewsEnd, load<usize>(read), window);
    fillCodes(own, load<usize>(read), window);
    viewsEnd += VIEW_BYTES;
  }
  const before = right ? 2 : 0;
  for (let index = shelfCount - 1; index >= 0; index--) {
    const first = right ? shelfAt(index).quarter2 : shelfAt(index).quarter0;
    const second = right ? shelfAt(index).quarter3 : shelfAt(index).quarter1;
    scanSlices(first, views, viewsEnd, codes, reach(window, first.anchorStart, before), visits);
    scanSlices(second, views, viewsEnd, codes, reach(window, second.anchorStart, before + 1), visits);
  }
  verifyCandidates();
}

/** Writes the outcomes of the reads that have a guide within this distance, and keeps the others pending. */
function settle(distance: i32, outcomes: usize): void {
  let kept = pending;
  for (let read = pending; read < pendingEnd; read += 4) {
    const entry = load<usize>(read);
    const open = bestDistance(entry) > distance;
    // Any readable address will do for a read without a find, and choosing one spares a branch.
    let guide = select(PROBES, firstFind(entry), open);
    if (select<usize>(0, nextFind(guide), open)) guide = bestFitting(entry, distance);
    const outcome = (guide ? numberOf(guide) : AMBIGUOUS) * 4 + distance;
    store<i32>(outcomes + ((entry - table) / ENTRY_BYTES) * 4, select(UNMATCHED, outcome, open));
    store<usize>(kept, entry);
    kept += <usize>open * 4;
  }
  pendingEnd = kept;
}

/** Writes an outcome for each read in a table of records. Memory from `space` on is free. */
export function matchReads(entries: usize, count: usize, maxEdits: i32, outcomes: usize, space: usize): void {
  begin(entries, count, space);
  for (let distance = 0; distance <= maxEdits && pendingEnd > pending; distance++) {
    for (let place = firstPlace; place < placesEnd; place += PLACE_BYTES) {
      usePlace(place);
      for (let window = firstWindow; window < windowsEnd; window += WINDOW_BYTES) {
        if (distance < 3) findBySeeds(window, distance == 2 ? maxEdits : distance);
        if (distance > 1) findBySlices(window, distance == 3);
      }
    }
    settle(distance, outcomes);
  }
}

/** Gives each read `slots` pairs at `out`, which must hold -1: the offset, and the last word, of each exact guide. */
export function locateReads(entries: usize, count: usize, slots: usize, out: usize, space: usize): void {
  begin(entries, count, space);
  usePlace(firstPlace);
  hits = out;
  hitSlots = slots;
  for (let window = firstWindow; window < windowsEnd; window += WINDOW_BYTES) findBySeeds(window, 0);
  hits = 0;
}
