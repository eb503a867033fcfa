// Gives each read its nearest barcode. Barcodes are packed and indexed as guides are, but are few and may differ from
// a read by substitutions alone, so a read that holds none exactly is compared with them all.
import { ENTRY_BYTES } from "../../../formats/sequences/kernel/parse";
import { AMBIGUOUS, GUIDE_BYTES, lengthOf, numberOf, UNMATCHED } from "./guides";
import { shelfAt, shelfCount } from "./library";
import { firstPlace, PLACE_BYTES, placesEnd, usePlace } from "./places";
import { nextLink } from "./seed-table";
import { hammingDistance } from "./verify/distance";
import { hasFlank } from "./verify/flanks";
import { fillView, firstWindow, offsetsOf, readStart, startOf, WINDOW_BYTES, windowsEnd } from "./views";

const VIEW: usize = memory.data(64, 16);

/** The lowest rank wins: that of the nearest barcode and, among those, of the longest. */
const RANKS_PER_MISMATCH = 64;
const SHORTEST_RUN: usize = 4;
/** A bit for each of A, C, G, N and T, counted from A. */
const BASE_LETTERS: u32 = (1 << 0) | (1 << 2) | (1 << 6) | (1 << 13) | (1 << 19);

// @inline
function offer(entry: usize, start: i32, barcode: usize, distance: i32, outcome: usize, rank: usize): void {
  const own = (distance + 1) * RANKS_PER_MISMATCH - lengthOf(barcode);
  if (own > load<i32>(rank) || !hasFlank(entry, start, start + lengthOf(barcode))) return;
  const tied = own == load<i32>(rank) && load<i32>(outcome) >> 2 != numberOf(barcode);
  store<i32>(outcome, (tied ? AMBIGUOUS : numberOf(barcode)) * 4 + distance);
  store<i32>(rank, own);
}

// @inline
function searchWindow(entry: usize, window: usize, mismatches: i32, outcome: usize, rank: usize): void {
  fillView(VIEW, entry, window);
  for (let starts = offsetsOf(window); starts; starts &= starts - 1) {
    const at = ctz(starts);
    const start = startOf(window) + <i32>at;
    for (let number = 0; number < shelfCount; number++) {
      const shelf = shelfAt(number);
      if (mismatches == 0) {
        const bit = shelf.whole.bitOf(<u32>(load<u64>(VIEW) >> at), <u32>(load<u64>(VIEW, 8) >> at));
        for (let link = shelf.whole.has(bit) ? shelf.whole.linkOf(bit) : 0; link; link = nextLink(link))
          if (hammingDistance(VIEW, link, at) == 0) offer(entry, start, link, 0, outcome, rank);
        continue;
      }
      for (let barcode = shelf.first; barcode < shelf.end; barcode += GUIDE_BYTES) {
        const distance = hammingDistance(VIEW, barcode, at);
        if (distance <= mismatches) offer(entry, start, barcode, distance, outcome, rank);
      }
    }
  }
}

/** Tries the reads that have no barcode yet at every place. */
function searchPlaces(entries: usize, count: usize, mismatches: i32, outcomes: usize, ranks: usize): void {
  for (let place = firstPlace; place < placesEnd; place += PLACE_BYTES) {
    usePlace(place);
    for (let read: usize = 0; read < count; read++) {
      if (mismatches > 0 && load<i32>(ranks + read * 4) < RANKS_PER_MISMATCH) continue;
      for (let window = firstWindow; window < windowsEnd; window += WINDOW_BYTES)
        searchWindow(entries + read * ENTRY_BYTES, window, mismatches, outcomes + read * 4, ranks + read * 4);
    }
  }
}

/** Writes an outcome for each read in a table of records. `ranks` is room for a word for each. */
export function matchBarcodes(entries: usize, count: usize, mismatches: i32, outcomes: usize, ranks: usize): void {
  for (let read: usize = 0; read < count; read++) {
    store<i32>(outcomes + read * 4, UNMATCHED);
    store<i32>(ranks + read * 4, i32.MAX_VALUE);
  }
  searchPlaces(entries, count, 0, outcomes, ranks);
  if (mismatches > 0) searchPlaces(entries, count, mismatches, outcomes, ranks);
}

// @inline
function isBase(at: usize): bool {
  const letter = <u32>load<u8>(at) - 65;
  return letter < 26 && ((BASE_LETTERS >> letter) & 1) != 0;
}

/**
 * Writes a table whose reads are a run of bases in each record's title, such as the two in "1:N:0:ACGTAC+TTGACA".
 * Runs are counted from the title's end, where sequencers put them, and the last is number 0.
 */
export function pointAtTitles(entries: usize, count: usize, run: i32, table: usize): void {
  for (let at: usize = 0; at < count * ENTRY_BYTES; at += ENTRY_BYTES) {
    const title = load<usize>(entries + at);
    let start = readStart(entries + at);
    let end = start;
    for (let left = run; left >= 0; left -= <i32>(end - start >= SHORTEST_RUN)) {
      for (end = start; end > title && !isBase(end - 1); ) end--;
      for (start = end; start > title && isBase(start - 1); ) start--;
      if (start == end) break;
    }
    store<usize>(table + at, start, 4);
    store<usize>(table + at, end, 8);
  }
}
