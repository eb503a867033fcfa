// Gives each read its nearest guide, trying ever larger distances. With k edits in a seed:
//   k = 0  the whole seed is exact;
//   k = 1  one half is exact, and these guides are found whatever their distance;
//   k = 2  one half is exact, or the left half has one edit;
//   k = 3  as for 2, or the right half has one edit.
// The indexes are larger than the cache, so each step is taken for many reads before the next begins.
import { ENTRY_BYTES } from "../../../formats/sequences/kernel/parse";
import { lengthOf, numberOf, UNMATCHED } from "./guides";
import { Shelf, shelfAt, shelfCount } from "./library";
import { firstPlace, PLACE_BYTES, placesEnd, usePlace } from "./places";
import { prefetchReads } from "./prefetch";
import { followLinks, GROUP_VIEWS, PROBE_BYTES, PROBES, probe, SeedTable, setGroup } from "./seed-table";
import { SCAN_BYTES, SCANNED_READS, scanSlices, setScanned } from "./slices/scan";
import { addCandidate, verifyCandidates } from "./verify/candidates";
import { hammingDistance } from "./verify/distance";
import { addFind, bestDistance, bestGuide, clearFinds, TIED } from "./verify/finds";
import { bestFitting } from "./verify/flanks";
import {
  entryOf,
  fillView,
  firstWindow,
  offsetsOf,
  reach,
  startOf,
  VIEW_BYTES,
  WINDOW_BYTES,
  windowsEnd,
} from "./views";

// Parts of the caller's working space: the entries of the reads that have no guide yet, and views of some.
let pending: usize = 0;
let pendingEnd: usize = 0;
let views: usize = 0;

/** If not 0, each exact guide's offset, length and number are also written here, in the first free one of a read's slots. */
let hits: usize = 0;
let hitSlots: usize = 0;
let table: usize = 0;

function begin(entries: usize, count: usize, space: usize): void {
  table = entries;
  views = space;
  pending = views + SCAN_BYTES;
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

function findExact(shelf: Shelf, window: usize): void {
  for (let end = probe(shelf.whole, offsetsOf(window)); end > PROBES; end = followLinks(end)) {
    for (let one = PROBES; one < end; one += PROBE_BYTES) {
      const view = load<usize>(one);
      const at = load<u32>(one, 4);
      const guide = load<usize>(one, 8);
      if (hammingDistance(view, guide, at) > 0) continue;
      addFind(entryOf(view), guide, 0);
      if (hits) noteHit(entryOf(view), startOf(window) + at, guide);
    }
  }
}

/** For guides with this half exact. */
function findByHalf(half: SeedTable, window: usize, edits: i32): void {
  const positions = reach(window, half.start, half.start > 0 ? edits : 0);
  for (let end = probe(half, positions); end > PROBES; end = followLinks(end))
    for (let one = PROBES; one < end; one += PROBE_BYTES) addCandidate(load<usize>(one), load<usize>(one, 8));
}

/** Looks up exact seeds, or exact halves with up to `edits` edits elsewhere, for a group of reads at a time. */
function findBySeeds(window: usize, edits: i32): void {
  const reads = (pendingEnd - pending) / 4;
  for (let index = 0; index < shelfCount; index++) {
    const shelf = shelfAt(index);
    (edits == 0 ? shelf.whole : shelf.leftHalf).prefetch(reads);
    if (edits > 0) shelf.rightHalf.prefetch(reads);
  }
  for (let group = pending; group < pendingEnd; group += GROUP_VIEWS * 4) {
    const count = min(GROUP_VIEWS, (pendingEnd - group) / 4);
    prefetchReads(group, group + count * 4, startOf(window));
    for (let read: usize = 0; read < count; read++)
      fillView(views + read * VIEW_BYTES, load<usize>(group + read * 4), window);
    setGroup(views, count);
    for (let index = shelfCount - 1; index >= 0; index--) {
      const shelf = shelfAt(index);
      if (edits == 0) {
        findExact(shelf, window);
        continue;
      }
      findByHalf(shelf.leftHalf, window, edits);
      findByHalf(shelf.rightHalf, window, edits);
    }
    verifyCandidates();
  }
}

/** For guides whose left half has one edit, or whose right half has one after two in the left. */
function findBySlices(window: usize, right: bool): void {
  const before = right ? 2 : 0;
  for (let some = pending; some < pendingEnd; some += SCANNED_READS * 4) {
    setScanned(some, min(SCANNED_READS, (pendingEnd - some) / 4), window, views);
    for (let index = shelfCount - 1; index >= 0; index--) {
      const first = right ? shelfAt(index).quarter2 : shelfAt(index).quarter0;
      const second = right ? shelfAt(index).quarter3 : shelfAt(index).quarter1;
      scanSlices(first, reach(window, first.anchorStart, before));
      scanSlices(second, reach(window, second.anchorStart, before + 1));
    }
    verifyCandidates();
  }
}

/** Writes the outcomes of the reads that have a guide within this distance, and keeps the others pending. */
function settle(distance: i32, outcomes: usize): void {
  let kept = pending;
  for (let read = pending; read < pendingEnd; read += 4) {
    const entry = load<usize>(read);
    const open = bestDistance(entry) > distance;
    let guide = select(0, bestGuide(entry), open);
    if (guide == TIED) guide = bestFitting(entry, distance);
    const outcome = guide * 4 + distance;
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
        if (distance < 2) findBySeeds(window, distance * maxEdits);
        else findBySlices(window, distance == 3);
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
