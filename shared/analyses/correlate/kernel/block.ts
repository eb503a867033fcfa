// From the sums of a block to its correlations: bounds from the 16-bit sums, and r itself from doubles.
//
// Under a filter every block is first screened in 16 bits. Rounding moves a gene of length 1 by at most
// e = sqrt(patients) / (2 UNIT), so it moves the sum of products of two by at most 2e + e^2. Only a pair that misses
// the filter by more than that is dropped unseen, and every r that is kept comes from doubles.
import { countShared, OF_COLUMNS, OF_ROWS, SHARED, SQUARES_AFTER } from "./overlap";
import { boundFor, mostP } from "./p-value";
import { field, missingOf, patients, SCALE, SQUARES, STEP, UNIT } from "./panel";
import { EXACT } from "./products";
import { pearsonOf, spearmanOf } from "./single-pair";

/** A variance below this share of a gene's whole sum of squares has lost too many digits to subtraction. */
const LEAST_VARIANCE: f64 = 1.0 / 64;
/** Covers the rounding of doubles, which the argument above leaves out. */
const SLACK: f64 = 1e-9;

let ranked = false;
let scratch: usize = 0;
/** In quantised steps, squared. */
export let margin: f64 = 0;

export function setMethod(isRanked: bool, pairScratch: usize): void {
  ranked = isRanked;
  scratch = pairScratch;
  const error = sqrt(<f64>patients) / (2 * UNIT);
  margin = (2 * error + error * error + SLACK) * UNIT * UNIT;
}

// @inline
function varianceOf(sums: usize, perPatient: f64): f64 {
  const sum = load<f64>(sums);
  return load<f64>(sums, SQUARES_AFTER) - sum * sum * perPatient;
}

/**
 * How far ranking again among the shared patients can turn a gene of length 1. Each rank falls by 0 to `lost`, which
 * once centred is a vector no longer than sqrt(shared) lost / 2. A sine s goes with a chord of at most s + s^3.
 */
// @inline
function rankingError(panel: usize, gene: i32, shared: i32, variance: f64): f64 {
  const lost = <f64>(patients - missingOf(panel, gene) - shared) * field(panel, SCALE, gene);
  const sine = sqrt(<f64>shared / variance) * lost * 0.5;
  return sine + sine * sine * sine;
}

/** A pair's own floor, where a bound on p or ranking again moves that of its row. `ofRow` and `ofColumn` are variances. */
// @inline
function floorOf(rowFloor: f64, rows: usize, i: i32, columns: usize, j: i32, ofRow: f64, ofColumn: f64): f64 {
  const shared = load<i32>(<usize>j * 4, SHARED);
  if (shared < 3) return rowFloor;
  const floor = mostP < 1 ? max(rowFloor, boundFor(shared)) : rowFloor;
  return ranked ? floor - (rankingError(rows, i, shared, ofRow) + rankingError(columns, j, shared, ofColumn)) : floor;
}

/** The same for the columns `j` and `j + 1`. */
// @inline
function floorsOf(rowFloor: f64, rows: usize, i: i32, columns: usize, j: i32, ofRow: v128, ofColumn: v128): v128 {
  return f64x2(
    floorOf(rowFloor, rows, i, columns, j, f64x2.extract_lane(ofRow, 0), f64x2.extract_lane(ofColumn, 0)),
    floorOf(rowFloor, rows, i, columns, j + 1, f64x2.extract_lane(ofRow, 1), f64x2.extract_lane(ofColumn, 1)),
  );
}

/** A row gene's sums beside two neighbouring columns. */
// @inline
function besideTwo(sums: usize): v128 {
  return v128.load64_lane(sums + 32, v128.load64_zero(sums), 1);
}

// @inline
function variancesOf(sums: v128, squares: v128, perPatient: v128): v128 {
  return f64x2.sub(squares, f64x2.mul(f64x2.mul(sums, sums), perPatient));
}

/** Those of `pairs` that may pass the filter, in a block with missing values. It takes two columns at a time. */
export function screenWithGaps(rows: usize, floors: usize, columns: usize, rough: usize, pairs: i32): i32 {
  const hasOwnFloors = mostP < 1 || ranked;
  const slack = f64x2.splat(margin);
  let dropped = 0;
  for (let i = 0; i < 4; i++) {
    const rowFloor = load<f64>(floors + <usize>i * 8);
    const rowStep = f64x2.splat(field(rows, STEP, i));
    const leastRowVariance = f64x2.splat(LEAST_VARIANCE * field(rows, SQUARES, i));
    countShared(rows, i, columns);
    for (let j = 0; j < 4; j += 2) {
      const pair = 4 * i + j;
      const shared = f64x2.convert_low_i32x4_s(v128.load64_zero(<usize>j * 4, SHARED));
      const perPatient = f64x2.div(f64x2.splat(1), shared);
      const ofRow = OF_ROWS + <usize>(4 * j + i) * 8;
      const ofColumn = OF_COLUMNS + <usize>pair * 8;
      const rowSums = besideTwo(ofRow);
      const columnSums = v128.load(ofColumn);
      const rowVariance = variancesOf(rowSums, besideTwo(ofRow + SQUARES_AFTER), perPatient);
      const columnVariance = variancesOf(columnSums, v128.load(ofColumn, SQUARES_AFTER), perPatient);
      const leastColumnVariance = f64x2.mul(f64x2.splat(LEAST_VARIANCE), v128.load(columns + <usize>j * 8, SQUARES));
      const isSound = v128.and(f64x2.ge(rowVariance, leastRowVariance), f64x2.ge(columnVariance, leastColumnVariance));
      const floor = hasOwnFloors
        ? floorsOf(rowFloor, rows, i, columns, j, rowVariance, columnVariance)
        : f64x2.splat(rowFloor);
      const step = f64x2.mul(rowStep, v128.load(columns + <usize>j * 8, STEP));
      const products = f64x2.mul(f64x2.convert_low_i32x4_s(v128.load64_zero(rough + <usize>pair * 4)), step);
      const covariance = f64x2.sub(products, f64x2.mul(f64x2.mul(rowSums, columnSums), perPatient));
      const most = f64x2.add(f64x2.abs(covariance), f64x2.mul(slack, step));
      const needed = f64x2.mul(f64x2.mul(f64x2.mul(floor, f64x2.abs(floor)), rowVariance), columnVariance);
      const misses = v128.and(f64x2.lt(f64x2.mul(most, most), needed), f64x2.ge(shared, f64x2.splat(3)));
      dropped |= i64x2.bitmask(v128.and(misses, isSound)) << pair;
    }
  }
  return pairs & ~dropped;
}

/** The r of one pair of varied genes, once the sums of its block are there. */
// @inline
export function correlationOf(rows: usize, i: i32, columns: usize, j: i32, shared: i32): f64 {
  if (shared < 3) return NaN;
  if (ranked && shared < patients) return spearmanOf(rows, i, columns, j, shared, scratch);
  const perPatient = 1 / <f64>shared;
  const ofRow = OF_ROWS + <usize>(4 * j + i) * 8;
  const ofColumn = OF_COLUMNS + <usize>(4 * i + j) * 8;
  const rowVariance = varianceOf(ofRow, perPatient);
  const columnVariance = varianceOf(ofColumn, perPatient);
  const covariance = load<f64>(EXACT + <usize>(4 * i + j) * 8) - load<f64>(ofRow) * load<f64>(ofColumn) * perPatient;
  const r = covariance / sqrt(rowVariance * columnVariance);
  const sound =
    rowVariance >= LEAST_VARIANCE * field(rows, SQUARES, i) &&
    columnVariance >= LEAST_VARIANCE * field(columns, SQUARES, j);
  return sound && (ranked || abs(r) <= 0.999) ? r : pearsonOf(rows, i, columns, j, scratch);
}
