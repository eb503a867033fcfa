// Sums of products for a block of pairs, with every accumulator in a register.
// Results are stored by pair, at 4 x row + column.
import { VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { panelBytes, patients, QUANTISED, STAGES, stageEnd, TAILS, valuesAt } from "./panel";

/** The screen takes two vectors of columns at a time, which is this many panels. */
export const SCREENED_PANELS: usize = VECTOR_BYTES / 8;

/** One block of 16 sums of 32 bits. */
export const ROUGH = memory.data(64, 16);
/** One block of 16 doubles. */
export const EXACT = memory.data(128, 32);
/** The screen's sums: for each row, four for each panel. */
const SUMS = memory.data(256, 32);
const VERDICTS = memory.data(32, 32);

/**
 * Lays the tails and the quantised values of up to SCREENED_PANELS panels side by side, so that one load serves
 * several. What lies at `at` in the first panel goes to `at` times SCREENED_PANELS.
 */
export function interleavePanels(panels: usize, count: usize, columns: usize): void {
  for (let panel: usize = 0; panel < SCREENED_PANELS; panel++) {
    for (let at = TAILS, end = valuesAt; at < end; at += 16) {
      const values = panel < count ? v128.load(panels + panel * panelBytes + at) : i32x4.splat(0);
      v128.store(columns + at * SCREENED_PANELS + panel * 16, values);
    }
  }
}

// @inline
function addDot(sums: v128, a: v128, b: v128): v128 {
  return i32x4.add(sums, i32x4.dot_i16x8_s(a, b));
}

/** Whether a row's sums so far, with the product of the lengths that are still to come, can exceed its limit. */
// @inline
function mayExceed(left: v128, right: v128, tail: v128, leftTails: v128, rightTails: v128, limit: v128): v128 {
  const most = i32x4.max_s(addDot(i32x4.abs(left), tail, leftTails), addDot(i32x4.abs(right), tail, rightTails));
  return i32x4.gt_s(most, limit);
}

// @inline
function anyVerdict(): bool {
  return v128.any_true(v128.or(v128.load(VERDICTS), v128.load(VERDICTS, VECTOR_BYTES - 16)));
}

/**
 * One panel of rows against interleaved columns, in 16 bits. Says whether some pair's sum exceeds its row's limit.
 * From `firstStage` on it stops as soon as none can, and then its sums are not complete.
 * No sum overflows: by Cauchy-Schwarz each is at most about UNIT squared, which is 2 to the 30.
 */
// @paired
export function roughProducts(rows: usize, columns: usize, limits: usize, firstStage: i32): bool {
  let left0 = i32x4.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  let row = rows + QUANTISED;
  let column = columns + QUANTISED * SCREENED_PANELS;
  let isOpen = true;
  // A look costs as much as a few dozen patients, so short stages are taken two at a time.
  const stride = patients < 32 * STAGES ? 2 : 1;
  for (let next = firstStage, stage = 0; isOpen && stage < STAGES; next += stride) {
    stage = min(next, STAGES);
    for (const end = rows + stageEnd(stage); row < end; row += 16, column += 2 * VECTOR_BYTES) {
      const a = v128.load(column);
      const b = v128.load(column, VECTOR_BYTES);
      let value = v128.load32_splat(row, 0);
      left0 = addDot(left0, value, a);
      right0 = addDot(right0, value, b);
      value = v128.load32_splat(row, 4);
      left1 = addDot(left1, value, a);
      right1 = addDot(right1, value, b);
      value = v128.load32_splat(row, 8);
      left2 = addDot(left2, value, a);
      right2 = addDot(right2, value, b);
      value = v128.load32_splat(row, 12);
      left3 = addDot(left3, value, a);
      right3 = addDot(right3, value, b);
    }
    const tails = rows + TAILS + <usize>stage * 16;
    const columnTails = columns + (tails - rows) * SCREENED_PANELS;
    const c = v128.load(columnTails);
    const d = v128.load(columnTails, VECTOR_BYTES);
    let may = mayExceed(left0, right0, v128.load32_splat(tails), c, d, v128.load32_splat(limits));
    may = v128.or(may, mayExceed(left1, right1, v128.load32_splat(tails, 4), c, d, v128.load32_splat(limits, 4)));
    may = v128.or(may, mayExceed(left2, right2, v128.load32_splat(tails, 8), c, d, v128.load32_splat(limits, 8)));
    may = v128.or(may, mayExceed(left3, right3, v128.load32_splat(tails, 12), c, d, v128.load32_splat(limits, 12)));
    v128.store(VERDICTS, may);
    isOpen = anyVerdict();
  }
  v128.store(SUMS, left0);
  v128.store(SUMS, right0, VECTOR_BYTES);
  v128.store(SUMS, left1, 64);
  v128.store(SUMS, right1, 64 + VECTOR_BYTES);
  v128.store(SUMS, left2, 128);
  v128.store(SUMS, right2, 128 + VECTOR_BYTES);
  v128.store(SUMS, left3, 192);
  v128.store(SUMS, right3, 192 + VECTOR_BYTES);
  return isOpen;
}

/** Puts the sums of one of the screened panels in ROUGH, and gives a bit for each that exceeds its row's limit. */
// @inline
export function takeRoughBlock(panel: usize, limits: usize): i32 {
  let large = 0;
  for (let row: usize = 0; row < 4; row++) {
    const sums = v128.load(SUMS + row * 64 + panel * 16);
    v128.store(ROUGH + row * 16, sums);
    large |= i32x4.bitmask(i32x4.gt_s(i32x4.abs(sums), v128.load32_splat(limits + row * 4))) << (4 * <i32>row);
  }
  return large;
}

// @inline
function addProduct(sums: v128, a: v128, b: v128): v128 {
  return f64x2.add(sums, f64x2.mul(a, b));
}

/**
 * The centred values of two panels, in doubles. Each sum runs over the patients in order, wherever its pair lies.
 * Four columns are a pair of vectors as they stand, so the wide build fuses this without rewriting it.
 */
export function exactProducts(rows: usize, columns: usize): void {
  let low0 = f64x2.splat(0);
  let low1 = low0;
  let low2 = low0;
  let low3 = low0;
  let high0 = low0;
  let high1 = low0;
  let high2 = low0;
  let high3 = low0;
  for (let at: usize = 0, end = <usize>patients * 32; at < end; at += 32) {
    const a = v128.load(columns + at);
    const b = v128.load(columns + at, 16);
    let row = v128.load64_splat(rows + at);
    low0 = addProduct(low0, row, a);
    high0 = addProduct(high0, row, b);
    row = v128.load64_splat(rows + at, 8);
    low1 = addProduct(low1, row, a);
    high1 = addProduct(high1, row, b);
    row = v128.load64_splat(rows + at, 16);
    low2 = addProduct(low2, row, a);
    high2 = addProduct(high2, row, b);
    row = v128.load64_splat(rows + at, 24);
    low3 = addProduct(low3, row, a);
    high3 = addProduct(high3, row, b);
  }
  v128.store(EXACT, low0);
  v128.store(EXACT, high0, 16);
  v128.store(EXACT, low1, 32);
  v128.store(EXACT, high1, 48);
  v128.store(EXACT, low2, 64);
  v128.store(EXACT, high2, 80);
  v128.store(EXACT, low3, 96);
  v128.store(EXACT, high3, 112);
}

/** As `exactProducts`, for one of the four rows. */
export function exactRowProducts(rows: usize, gene: usize, columns: usize): void {
  let low = f64x2.splat(0);
  let high = low;
  for (let at: usize = 0, end = <usize>patients * 32; at < end; at += 32) {
    const row = v128.load64_splat(rows + gene * 8 + at);
    low = addProduct(low, row, v128.load(columns + at));
    high = addProduct(high, row, v128.load(columns + at, 16));
  }
  v128.store(EXACT + gene * 32, low);
  v128.store(EXACT + gene * 32, high, 16);
}
