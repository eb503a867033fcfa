// Turns exact runs into maximal matches.
//
// A stretch of `halo` letters with at most k mismatches holds an exact run of halo / (k + 1) letters: an anchor.
// Each match is reported by its first anchor, and only by the region in which it starts. A region sees `halo`
// letters beyond its far edges. A match that outlasts them is reported as open, up to the edge, and the region
// beyond is then sure to find an anchor on that diagonal and to report how it goes on.
import { differences, differencesBefore, eitherIsWall } from "./planes";
import { runBefore, runFrom } from "./runs";

// A row is four i32: x, y, length, and flags above the number of mismatches.
// These numbers are mirrored in ../search/rows.ts.
const ALLOWANCE_SHIFT = 8;
const OPEN = 1 << 16;
const CONTINUATION = 1 << 17;
const AFTER_WALL = 1 << 18;

let minLength: i32 = 0;
export let maxMismatches: i32 = 0;
let halo: i32 = 0;
export let anchorLength: i32 = 0;
let rows: usize = 0;
let capacity: i32 = 0;
export let rowCount: i32 = 0;

/** One step of a search may add up to 256 rows beyond the capacity. */
export function setRules(length: i32, mismatches: i32, haloLength: i32, table: usize, tableRows: i32): void {
  minLength = length;
  maxMismatches = mismatches;
  halo = haloLength;
  anchorLength = haloLength / (mismatches + 1);
  rows = table;
  capacity = tableRows;
  rowCount = 0;
}

// The region owns the cells from start to end, and may look at those up to the limit.
export let xStart: i32 = 0;
let xEnd: i32 = 0;
export let xLimit: i32 = 0;
export let yStart: i32 = 0;
export let yEnd: i32 = 0;
export let yLimit: i32 = 0;

export function setRegion(x0: i32, x1: i32, x2: i32, y0: i32, y1: i32, y2: i32): void {
  xStart = x0;
  xEnd = x1;
  xLimit = x2;
  yStart = y0;
  yEnd = y1;
  yLimit = y2;
}

// A search stops when the table is full, and is taken up again at the same seed or diagonal, some anchors on.
export let anchorsPassed: i32 = 0;
let anchorsToSkip: i32 = 0;

export function skipAnchors(count: i32): void {
  anchorsPassed = 0;
  anchorsToSkip = count;
}

// @inline
export function isFull(): bool {
  return rowCount >= capacity;
}

// What `extend` found, besides the length.
let mismatchesUsed: i32 = 0;
let isOpen: bool = false;

/** How far a diagonal runs with `allowance` mismatches. Its first `exact` letters are known to match. */
function extend(x: i32, y: i32, exact: i32, allowance: i32): i32 {
  const limit = min(xLimit - x, yLimit - y);
  const edge = min(xEnd - x, yEnd - y);
  let usedInside = 0;
  let length = exact;
  let used = 0;
  while (true) {
    length += runFrom(x + length, y + length, limit - length);
    isOpen = length == limit;
    mismatchesUsed = isOpen ? usedInside : used;
    if (isOpen) return edge;
    if (used == allowance || eitherIsWall(x + length, y + length)) return length;
    if (length < edge) usedInside++;
    used++;
    length++;
  }
}

// @inline
export function addRow(x: i32, y: i32, length: i32, flags: i32): void {
  v128.store(rows + <usize>rowCount * 16, i32x4(x, y, length, flags));
  rowCount++;
}

// @inline
function addExtended(x: i32, y: i32, length: i32, flags: i32): void {
  addRow(x, y, length, flags | mismatchesUsed | (isOpen ? OPEN : 0));
}

/** Reports the match that starts here, and at the region's near edge also how matches that enter there go on. */
function reportFrom(x: i32, y: i32, exact: i32, afterWall: bool): void {
  const length = extend(x, y, exact, maxMismatches);
  if (!isOpen && length < halo) return;
  const entering = !afterWall && (x == xStart || y == yStart);
  // With a mismatch to spare, only a wall keeps a match from growing to the left.
  const maximal = isOpen || (length >= minLength && (afterWall || mismatchesUsed == maxMismatches));
  if (maximal && (!entering || (differences(x - 1, y - 1) & 1) != 0))
    addExtended(x, y, length, afterWall ? AFTER_WALL : 0);
  if (!entering) return;
  for (let allowance = 0; allowance <= maxMismatches; allowance++) {
    addExtended(x, y, extend(x, y, exact, allowance), CONTINUATION | (allowance << ALLOWANCE_SHIFT));
  }
}

function reportAround(anchorX: i32, anchorY: i32): void {
  let exact = runFrom(anchorX, anchorY, min(xLimit - anchorX, yLimit - anchorY));
  if (exact < anchorLength) return;
  let x = anchorX;
  let y = anchorY;
  for (let before = 0; ; before++) {
    const afterWall = eitherIsWall(x - 1, y - 1);
    if (x < xEnd && y < yEnd) reportFrom(x, y, exact, afterWall);
    const room = min(x - xStart, y - yStart);
    if (afterWall || room == 0 || before == maxMismatches) return;
    exact = runBefore(x - 1, y - 1, min(room - 1, anchorLength));
    if (exact == anchorLength) return;
    x -= exact + 1;
    y -= exact + 1;
  }
}

const REACHES = memory.data(4 * 256);

/** False if the word on either side has too many differences for any match through here. Most anchors end so. */
// @inline
function mayReach(x: i32, y: i32): bool {
  let after = differences(x, y);
  if (<i32>ctz(after) < min(anchorLength, 64)) return false;
  for (let used = 0; used <= maxMismatches; used++, after &= after - 1) {
    if (after == 0) return true;
    store<i32>(REACHES + 4 * used, <i32>ctz(after));
  }
  let before = differencesBefore(x, y);
  let longest = 0;
  for (let used = 0; used <= maxMismatches; used++) {
    if (before == 0) return true;
    const reach = <i32>clz(before);
    longest = max(longest, reach + load<i32>(REACHES + 4 * (maxMismatches - used)));
    before ^= (<u64>1) << (63 - reach);
  }
  return longest >= halo;
}

/** Takes the first cell of an exact run: one that follows a difference, or lies on the region's near edge. */
// @inline
export function visitAnchor(x: i32, y: i32): void {
  if (mayReach(x, y) && !isFull() && anchorsPassed++ >= anchorsToSkip) reportAround(x, y);
}
