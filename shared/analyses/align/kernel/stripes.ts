// Fills one block of one pair's matrix, given its top and left borders.
//
// Rows are striped over the lanes (Farrar): lane l of vector k holds row l * segments + k. Gaps that run down
// from one lane into the next are found by a prefix scan at the end of a column, and applied while the next
// column reads it. So the time does not depend on the scores.
//
// A border is two 32-bit words for each cell: h, and the gap that leaves the cell toward the block.
import { VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { ceiling, codeAt, extend, MAX_CODES, magnitude, minus, open, origin, plus, scoreOf, splat } from "./scoring";

// Mirrored in ../smith-waterman/tile.ts.
const BLOCK_ROWS = 2048;
const BLOCK_COLUMNS = 4096;

const SATURATED = -1;

/** Scores of the rows against each code: those in 8 bits, then 16, then 32. Each is built when first needed. */
const PROFILES = memory.data(MAX_CODES * BLOCK_ROWS * 7, 64);
const BUILT = memory.data(5 * 4);
/** h and `across` for each segment. */
const STATE = memory.data(BLOCK_ROWS * 8, 64);
/** The top border must last until the block is known not to saturate. */
const BOTTOM = memory.data(BLOCK_COLUMNS * 8, 64);
const SEGMENT_BYTES = 2 * VECTOR_BYTES;
/** For each lane, as a column begins: the h above and left of its first row, and the gap that enters it from above. */
const CORNERS = memory.data(32, 32);
const CARRIED = memory.data(32, 32);
/** And as a column ends: the gap that leaves the lane's foot, and its best score. */
const LEAVING = memory.data(32, 32);
const BESTS = memory.data(32, 32);

let query: usize = 0;
let rows: i32 = 0;
let cells: usize = 0;
let mostCells: i32 = 0;
/** How many cells with the best score the last block listed. */
export let cellCount: i32 = 0;

/** Sets the rows of the blocks that follow, and where up to `most` of their best cells go, as (column, row). */
export function startRows(letters: usize, count: i32, list: usize, most: i32): void {
  query = letters;
  rows = count;
  cells = list;
  mostCells = most;
  memory.fill(BUILT, 0, 5 * 4);
}

// @inline
function profileFor<T>(code: i32, segments: i32): usize {
  const lanes = <i32>(VECTOR_BYTES / sizeof<T>());
  const profile = PROFILES + MAX_CODES * BLOCK_ROWS * (sizeof<T>() - 1) + <usize>(code * segments) * VECTOR_BYTES;
  const built = load<i32>(BUILT + sizeof<T>() * 4);
  if (built & (1 << code)) return profile;
  store<i32>(BUILT + sizeof<T>() * 4, built | (1 << code));
  for (let lane = 0, row = 0; lane < lanes; lane++) {
    for (let k = 0; k < segments; k++, row++) {
      const score = row < rows ? scoreOf(codeAt(query + row), code) : -magnitude;
      store<T>(profile + <usize>k * VECTOR_BYTES + lane * sizeof<T>(), <T>score);
    }
  }
  return profile;
}

/** Between the stored form and plain unsigned scores, in which the scan can subtract a lane's whole range. */
// @inline
function flip<T>(v: v128): v128 {
  return sizeof<T>() == 4 ? v : v128.xor(v, splat<T>(origin<T>()));
}

// @inline
function decayed<T>(v: v128, by: v128): v128 {
  if (sizeof<T>() == 1) return i8x16.sub_sat_u(v, by);
  else if (sizeof<T>() == 2) return i16x8.sub_sat_u(v, by);
  else return i32x4.max_s(i32x4.sub(v, by), i32x4.splat(0));
}

// @inline
function greater<T>(a: v128, b: v128): v128 {
  return sizeof<T>() == 1 ? i8x16.max_u(a, b) : sizeof<T>() == 2 ? i16x8.max_u(a, b) : i32x4.max_s(a, b);
}

// @inline
function decayOver<T>(count: i32): v128 {
  return splat<T>(min(count * extend, ceiling<T>()));
}

/** Moves every lane up by `count`, and brings in zeros. */
// @inline
function raised<T>(v: v128, count: i32): v128 {
  const bytes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  return v128.swizzle(v, i8x16.sub(bytes, i8x16.splat(<i8>(count * sizeof<T>()))));
}

// @inline
function raisedOnto<T>(v: v128, first: i32): v128 {
  return v128.replace_lane<T>(raised<T>(v, 1), 0, <T>first);
}

// @inline
function lastLane<T>(v: v128): i32 {
  if (sizeof<T>() == 1) return i8x16.extract_lane_u(v, 15);
  else if (sizeof<T>() == 2) return i16x8.extract_lane_u(v, 7);
  else return i32x4.extract_lane(v, 3);
}

// @inline
function scoreAt<T>(at: usize): i32 {
  return <i32>load<T>(at) - origin<T>();
}

/** Lists, by row, the cells of the current column that have this score. */
function listCells<T>(column: i32, score: i32, segments: i32): void {
  for (let lane = 0; lane < <i32>(VECTOR_BYTES / sizeof<T>()); lane++) {
    if (scoreAt<T>(BESTS + lane * sizeof<T>()) != score) continue;
    for (let k = 0, row = lane * segments; k < segments && row < rows && cellCount < mostCells; k++, row++) {
      if (scoreAt<T>(STATE + <usize>k * SEGMENT_BYTES + lane * sizeof<T>()) != score) continue;
      store<i32>(cells + <usize>cellCount * 8, column);
      store<i32>(cells + <usize>cellCount * 8, row, 4);
      cellCount++;
    }
  }
}

// @paired
// @inline
function fillColumn<T>(profile: usize, end: usize): void {
  const gap = splat<T>(open);
  const more = splat<T>(extend);
  let down = splat<T>(origin<T>());
  let best = down;
  let diagonal = v128.load(CORNERS);
  let carried = v128.load(CARRIED);
  let scores = profile;
  let at = STATE;
  do {
    const across = v128.load(at, VECTOR_BYTES);
    const g = v128.max<T>(plus<T>(diagonal, v128.load(scores)), across);
    diagonal = v128.max<T>(v128.load(at), carried);
    carried = minus<T>(carried, more);
    best = v128.max<T>(best, g);
    const opened = minus<T>(g, gap);
    v128.store(at, v128.max<T>(g, down));
    v128.store(at, v128.max<T>(minus<T>(across, more), opened), VECTOR_BYTES);
    down = v128.max<T>(minus<T>(down, more), opened);
    scores += VECTOR_BYTES;
    at += SEGMENT_BYTES;
  } while (at < end);
  v128.store(BESTS, best);
  v128.store(LEAVING, down);
}

/** The gap that enters each lane from above: the best of those that leave the lanes before it, by a prefix scan. */
// @inline
function gapsInto<T>(leaving: v128, first: i32, segments: i32): v128 {
  let gaps = raisedOnto<T>(leaving, first);
  gaps = greater<T>(gaps, decayed<T>(raised<T>(gaps, 1), decayOver<T>(segments)));
  gaps = greater<T>(gaps, decayed<T>(raised<T>(gaps, 2), decayOver<T>(2 * segments)));
  if (sizeof<T>() < 4) gaps = greater<T>(gaps, decayed<T>(raised<T>(gaps, 4), decayOver<T>(4 * segments)));
  if (sizeof<T>() < 2) gaps = greater<T>(gaps, decayed<T>(raised<T>(gaps, 8), decayOver<T>(8 * segments)));
  return gaps;
}

/** Takes a column's scores through 16 bytes of lanes, from the border cell at `top` to `bottom`, and readies the next. */
// @inline
function crossLanes<T>(half: usize, end: usize, segments: i32, base: i32, top: usize, bottom: usize): void {
  const leaving = greater<T>(flip<T>(v128.load(LEAVING + half)), i32x4.splat(0));
  const carried = gapsInto<T>(leaving, max(0, load<i32>(top, 4) - base), segments);
  const lastRows = flip<T>(v128.load(end - SEGMENT_BYTES + half));
  const feet = greater<T>(lastRows, decayed<T>(carried, decayOver<T>(segments - 1)));
  v128.store(CARRIED + half, flip<T>(carried));
  v128.store(CORNERS + half, flip<T>(raisedOnto<T>(feet, load<i32>(top) - base)));
  store<i32>(bottom, lastLane<T>(feet) + base);
  store<i32>(bottom, lastLane<T>(greater<T>(leaving, decayed<T>(carried, decayOver<T>(segments)))) + base, 4);
}

/** Scores are held less `base`, which no h in the block falls below. */
function fillAs<T>(letters: usize, columns: i32, corner: i32, top: usize, left: usize, base: i32, least: i32): i32 {
  const lanes = <i32>(VECTOR_BYTES / sizeof<T>());
  const segments = (rows + lanes - 1) / lanes;
  const end = STATE + <usize>segments * SEGMENT_BYTES;
  for (let lane = 0, row = 0; lane < lanes; lane++) {
    for (let at = STATE + lane * sizeof<T>(); at < end; at += SEGMENT_BYTES, row++) {
      const from = left + <usize>row * 8;
      store<T>(at, <T>((row < rows ? max(0, load<i32>(from) - base) : 0) + origin<T>()));
      store<T>(at, <T>((row < rows ? max(0, load<i32>(from, 4) - base) : 0) + origin<T>()), VECTOR_BYTES);
    }
    const foot = end - SEGMENT_BYTES + lane * sizeof<T>();
    if (lane + 1 < lanes) store<T>(CORNERS + (lane + 1) * sizeof<T>(), load<T>(foot));
    store<T>(CARRIED + lane * sizeof<T>(), <T>origin<T>());
  }
  store<T>(CORNERS, <T>(corner - base + origin<T>()));
  let best = 0;
  let wanted = min(max(1, least - base), ceiling<T>());
  cellCount = 0;

  for (let column = 0; column < columns; column++) {
    fillColumn<T>(profileFor<T>(codeAt(letters + column), segments), end);
    const bottom = BOTTOM + <usize>column * 8;
    crossLanes<T>(0, end, segments, base, top + <usize>column * 8, bottom);
    if (VECTOR_BYTES > 16) crossLanes<T>(16, end, segments, base, bottom, bottom);

    const bests = v128.max<T>(v128.load(BESTS), v128.load(BESTS, VECTOR_BYTES - 16));
    if (!v128.any_true(v128.gt<T>(bests, splat<T>(wanted - 1 + origin<T>())))) continue;
    let score = 0;
    for (let lane = 0; lane < lanes; lane++) score = max(score, scoreAt<T>(BESTS + lane * sizeof<T>()));
    if (score == ceiling<T>()) return SATURATED;
    if (score > best) cellCount = 0;
    best = score;
    listCells<T>(column, score, segments);
    wanted = cellCount < mostCells ? score : score + 1;
  }

  memory.copy(top, BOTTOM, <usize>columns * 8);
  for (let lane = 0, row = 0; lane < lanes; lane++) {
    let down = scoreAt<T>(CARRIED + lane * sizeof<T>());
    for (let at = STATE + lane * sizeof<T>(); at < end && row < rows; at += SEGMENT_BYTES, row++, down -= extend) {
      store<i32>(left + <usize>row * 8, max(scoreAt<T>(at), down) + base);
      store<i32>(left + <usize>row * 8, max(0, scoreAt<T>(at + VECTOR_BYTES)) + base, 4);
    }
  }
  return best > 0 ? best + base : 0;
}

/**
 * Fills a block in the fewest bits that hold it, and gives its best score, or 0 if that is below `least`.
 * `left` becomes the right border. `top` becomes the bottom border, if the rows are a multiple of 32.
 */
export function fillBlock(letters: usize, columns: i32, corner: i32, top: usize, left: usize, least: i32): i32 {
  let low = corner;
  let high = corner;
  for (let at = top; at < top + <usize>columns * 8; at += 8) {
    low = min(low, load<i32>(at));
    high = max(high, load<i32>(at));
  }
  for (let at = left; at < left + <usize>rows * 8; at += 8) {
    low = min(low, load<i32>(at));
    high = max(high, load<i32>(at));
  }
  let best = SATURATED;
  if (high < ceiling<i8>() && magnitude < 128) best = fillAs<i8>(letters, columns, corner, top, left, 0, least);
  // Every cell can be reached by a gap from the top, so scores of any size vary little within a block.
  const base = max(0, low - extend * rows - 3 * magnitude);
  if (best == SATURATED && high - base < ceiling<i16>())
    best = fillAs<i16>(letters, columns, corner, top, left, base, least);
  return best == SATURATED ? fillAs<i32>(letters, columns, corner, top, left, 0, least) : best;
}
