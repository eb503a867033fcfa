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

/** Those of `pairs` that may pass the filter, in a block with missing values. */
export function screenWithGaps(rows: usize, floors: usize, columns: usize, rough: usize, pairs: i32): i32 {
  const hasOwnFloors = mostP < 1 || ranked;
  const slack = margin;
  let dropped = 0;
  for (let i = 0; i < 4; i++) {
    const rowFloor = load<f64>(floors + <usize>i * 8);
    const rowStep = field(rows, STEP, i);
    const leastRowVariance = LEAST_VARIANCE * field(rows, SQUARES, i);
    countShared(rows, i, columns);
    for (let j = 0; j < 4; j++) {
      const pair = 4 * i + j;
      const shared = load<i32>(<usize>j * 4, SHARED);
      if (shared < 3) continue;
      const perPatient = 1 / <f64>shared;
      const ofRow = OF_ROWS + <usize>(4 * j + i) * 8;
      const ofColumn = OF_COLUMNS + <usize>pair * 8;
      const rowVariance = varianceOf(ofRow, perPatient);
      const columnVariance = varianceOf(ofColumn, perPatient);
      if (rowVariance < leastRowVariance || columnVariance < LEAST_VARIANCE * field(columns, SQUARES, j)) continue;
      let floor = rowFloor;
      if (hasOwnFloors) {
        if (mostP < 1) floor = max(floor, boundFor(shared));
        if (ranked)
          floor -= rankingError(rows, i, shared, rowVariance) + rankingError(columns, j, shared, columnVariance);
      }
      const step = rowStep * field(columns, STEP, j);
      const products = <f64>load<i32>(rough + <usize>pair * 4) * step;
      const most = abs(products - load<f64>(ofRow) * load<f64>(ofColumn) * perPatient) + slack * step;
      dropped |= (<i32>(most * most < floor * abs(floor) * rowVariance * columnVariance)) << pair;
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
