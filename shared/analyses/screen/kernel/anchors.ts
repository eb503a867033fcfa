// Finds where a guide may lie in a long read, by the vector's bases just before it and just after: its anchors.
// Each such stretch is cut out as an excerpt, in which the guide has one of a few offsets and is matched as in any read.
//
// The search is Wu and Manber's, with the anchor before in the low half of each word and the one after in the high half.
// An anchor ends at the top of its half, and the bits below a short one match every base. The caller describes them so:
//
//   0 for each of A, C, T and G, the bits that it matches   16 the bits below the anchors
//   20 and 24 the edits that each may have   28 the length of the one after   32 and 36 the shortest and longest guide
import { ENTRY_BYTES } from "../../../formats/sequences/kernel/parse";
import { readLength, readStart } from "./views";

// These are mirrored in ../matching/anchors.ts.
const EXCERPT_BYTES = 96;
/** The bases in an excerpt before the offset at which the anchors put the guide. */
const LEAD = 10;
/** The most stretches that one read gives for each anchor. */
const MOST_SITES: usize = 6;

/** What an anchor that is not found counts as. */
const MISSING_EDITS = 4;
/** How far indels may move the anchors of one guide apart, and the ends of one anchor's alignments. */
const DRIFT = 4;
const FIRST_BITS: u32 = 0x00010001;
const LAST_BITS: u32 = 0x80008000;

/** A site is where an anchor ends in the read, its edits, and whether the other anchor was found beside it. */
const SITE_BYTES: usize = 12;
const BEFORE: usize = memory.data(6 * 12, 4);
const AFTER: usize = memory.data(6 * 12, 4);
let beforeEnd: usize = 0;
let afterEnd: usize = 0;

// Where the next excerpt's entry, its text, and its read's number with its anchors' edits are written.
let nextEntry: usize = 0;
let nextText: usize = 0;
let nextOrigin: usize = 0;

/** Returns the new end of the list. Of alignments that end close together, the first with the fewest edits is kept. */
function addSite(first: usize, end: usize, at: i32, edits: i32): usize {
  const isNew = end == first || at - load<i32>(end - SITE_BYTES) > 2 * DRIFT;
  const site = isNew ? end : end - SITE_BYTES;
  if (isNew ? end == first + MOST_SITES * SITE_BYTES : edits >= load<i32>(site, 4)) return end;
  store<i32>(site, at);
  store<i32>(site, edits, 4);
  store<i32>(site, 0, 8);
  return site + SITE_BYTES;
}

// @inline
function advance(level: u32, matches: u32, below: u32, belowAfter: u32): u32 {
  return ((level << 1) & matches) | below | ((below | belowAfter) << 1) | FIRST_BITS;
}

function findSites(entry: usize, anchors: usize): void {
  beforeEnd = BEFORE;
  afterEnd = AFTER;
  let zero = load<u32>(anchors, 16);
  let one = (zero << 1) | FIRST_BITS;
  let two = (one << 1) | FIRST_BITS;
  let three = (two << 1) | FIRST_BITS;
  for (let at = 0, length = readLength(entry), bases = readStart(entry); at < length; at++) {
    const matches = load<u32>(anchors + <usize>(load<u8>(bases + <usize>at) & 6) * 2);
    const nextZero = ((zero << 1) | FIRST_BITS) & matches;
    const nextOne = advance(one, matches, zero, nextZero);
    const nextTwo = advance(two, matches, one, nextOne);
    three = advance(three, matches, two, nextTwo);
    zero = nextZero;
    one = nextOne;
    two = nextTwo;
    if (!(three & LAST_BITS)) continue;
    // In each half, the number of levels that the anchor has not reached.
    const edits = ((~zero & LAST_BITS) >> 15) + ((~one & LAST_BITS) >> 15) + ((~two & LAST_BITS) >> 15);
    const both = <i32>(edits + ((~three & LAST_BITS) >> 15));
    if ((both & 7) <= load<i32>(anchors, 20)) beforeEnd = addSite(BEFORE, beforeEnd, at + 1, both & 7);
    if (both >> 16 <= load<i32>(anchors, 24)) afterEnd = addSite(AFTER, afterEnd, at + 1, both >> 16);
  }
}

/** Bases beyond the read's ends are zero bytes. */
function addExcerpt(entry: usize, read: usize, guideStart: i32, edits: i32): void {
  const from = max(0, guideStart - LEAD);
  const to = max(from, min(readLength(entry), guideStart - LEAD + EXCERPT_BYTES));
  const padding = min(from - guideStart + LEAD, EXCERPT_BYTES);
  memory.fill(nextText, 0, <usize>padding);
  memory.copy(nextText + <usize>padding, readStart(entry) + <usize>from, <usize>(to - from));
  store<usize>(nextEntry, nextText, 4);
  store<usize>(nextEntry, nextText + <usize>(padding + to - from), 8);
  store<usize>(nextOrigin, read);
  store<i32>(nextOrigin, edits, 4);
  nextEntry += ENTRY_BYTES;
  nextText += <usize>EXCERPT_BYTES;
  nextOrigin += 8;
}

/** Writes a table of excerpts, with their text and their origins, and says how many there are. */
export function cutExcerpts(
  entries: usize,
  count: usize,
  anchors: usize,
  table: usize,
  text: usize,
  origins: usize,
): usize {
  const afterLength = load<i32>(anchors, 28);
  const shortest = load<i32>(anchors, 32);
  const longest = load<i32>(anchors, 36);
  nextEntry = table;
  nextText = text;
  nextOrigin = origins;
  for (let read: usize = 0; read < count; read++) {
    const entry = entries + read * ENTRY_BYTES;
    findSites(entry, anchors);
    for (let before = BEFORE; before < beforeEnd; before += SITE_BYTES) {
      let partnerEdits = MISSING_EDITS;
      for (let after = AFTER; after < afterEnd; after += SITE_BYTES) {
        const between = load<i32>(after) - afterLength - load<i32>(before);
        if (between < shortest - DRIFT || between > longest + DRIFT) continue;
        partnerEdits = min(partnerEdits, load<i32>(after, 4));
        store<i32>(after, 1, 8);
      }
      addExcerpt(entry, read, load<i32>(before), load<i32>(before, 4) + partnerEdits);
    }
    for (let after = AFTER; after < afterEnd; after += SITE_BYTES) {
      if (load<i32>(after, 8)) continue;
      addExcerpt(entry, read, load<i32>(after) - afterLength - longest, load<i32>(after, 4) + MISSING_EDITS);
    }
  }
  return (nextEntry - table) / ENTRY_BYTES;
}
