// Sums of products for a block of pairs, with every accumulator in a register.
// Results are stored by pair, at 4 x row + column.
import { patients, QUANTISED, STAGES, stageEnd, TAILS } from "./panel";

/** Two blocks of 16 sums of 32 bits. */
export const ROUGH = memory.data(128, 16);
/** One block of 16 doubles. */
export const EXACT = memory.data(128, 16);

// @inline
function addDot(sums: v128, a: v128, b: v128): v128 {
  return i32x4.add(sums, i32x4.dot_i16x8_s(a, b));
}

/** Stores a row's sums, and gives a bit for each that reaches the limit: 4 bits from bit 0, and 4 from bit 16. */
// @inline
function finishRow(to: usize, left: v128, right: v128, limit: v128): i32 {
  v128.store(to, left);
  v128.store(to, right, 64);
  return i32x4.bitmask(i32x4.gt_s(i32x4.abs(left), limit)) | (i32x4.bitmask(i32x4.gt_s(i32x4.abs(right), limit)) << 16);
}

/** Whether a row's sums so far, with the product of the lengths that are still to come, can exceed its limit. */
// @inline
function mayExceed(left: v128, right: v128, rowTail: usize, leftTails: v128, rightTails: v128, limit: usize): v128 {
  const tail = v128.load32_splat(rowTail);
  const most = i32x4.max_s(addDot(i32x4.abs(left), tail, leftTails), addDot(i32x4.abs(right), tail, rightTails));
  return i32x4.gt_s(most, v128.load32_splat(limit));
}

/**
 * One panel of rows against two of columns, in 16 bits. Gives a bit for each pair whose sum exceeds its row's limit.
 * From `firstStage` on it stops as soon as none can, and then stores nothing.
 * No sum overflows: by Cauchy-Schwarz each is at most about UNIT squared, which is 2 to the 30.
 */
// @inline
export function roughProducts(rows: usize, left: usize, right: usize, limits: usize, firstStage: i32): i32 {
  let left0 = i32x4.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  let at = QUANTISED;
  for (let stage = firstStage; ; stage++) {
    for (const end = stageEnd(stage); at < end; at += 16) {
      const a = v128.load(left + at);
      const b = v128.load(right + at);
      let row = v128.load32_splat(rows + at, 0);
      left0 = addDot(left0, row, a);
      right0 = addDot(right0, row, b);
      row = v128.load32_splat(rows + at, 4);
      left1 = addDot(left1, row, a);
      right1 = addDot(right1, row, b);
      row = v128.load32_splat(rows + at, 8);
      left2 = addDot(left2, row, a);
      right2 = addDot(right2, row, b);
      row = v128.load32_splat(rows + at, 12);
      left3 = addDot(left3, row, a);
      right3 = addDot(right3, row, b);
    }
    if (stage == STAGES) break;
    const tails = TAILS + <usize>stage * 16;
    const a = v128.load(left + tails);
    const b = v128.load(right + tails);
    const first = v128.or(
      mayExceed(left0, right0, rows + tails, a, b, limits),
      mayExceed(left1, right1, rows + tails + 4, a, b, limits + 4),
    );
    const second = v128.or(
      mayExceed(left2, right2, rows + tails + 8, a, b, limits + 8),
      mayExceed(left3, right3, rows + tails + 12, a, b, limits + 12),
    );
    if (!v128.any_true(v128.or(first, second))) return 0;
  }
  return (
    finishRow(ROUGH, left0, right0, v128.load32_splat(limits)) |
    (finishRow(ROUGH + 16, left1, right1, v128.load32_splat(limits, 4)) << 4) |
    (finishRow(ROUGH + 32, left2, right2, v128.load32_splat(limits, 8)) << 8) |
    (finishRow(ROUGH + 48, left3, right3, v128.load32_splat(limits, 12)) << 12)
  );
}

// @inline
function addProduct(sums: v128, a: v128, b: v128): v128 {
  return f64x2.add(sums, f64x2.mul(a, b));
}

/** The centred values of two panels, in doubles. Each sum runs over the patients in order, wherever its pair lies. */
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
