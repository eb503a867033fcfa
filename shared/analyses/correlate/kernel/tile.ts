// Correlates a run of row panels with two vectors of column genes at a time. A block is 4 x 4 pairs, with a bit for each.
//
// A kept pair is 32 bytes: r and p as doubles, then its row gene, its column gene and n in 32 bits each.
import { correlationOf, margin, screenWithGaps, setMethod } from "./block";
import { sharedPatients, sumOverlaps } from "./overlap";
import { boundFor, mostP, pValue } from "./p-value";
import { centredOf, HAS_GAPS, panelBytes, patients, STAGES, UNIT, VARIED } from "./panel";
import {
  exactProducts,
  exactRowProducts,
  interleavePanels,
  ROUGH,
  roughProducts,
  SCREENED_PANELS,
  takeRoughBlock,
} from "./products";

let filtered = false;
let bothTriangles = false;
let genes: i32 = 0;
let rowGenes: i32 = 0;
let columnsFrom: i32 = 0;

let rowPanels: usize = 0;
let firstRow: i32 = 0;
let rowCount: i32 = 0;
/** By row: the least |r| to keep, and the same as a limit on the 16-bit sums of a pair that lacks no patient. */
let floors: usize = 0;
let limits: usize = 0;
/** By row, as that many set bits: the first stage of the screen after which its pairs can usually be dropped. */
let firstStages: usize = 0;

let histogram: usize = 0;
let bins: i32 = 0;
let sampleStride: i32 = 1;

/** Pairs of varied genes that have no r all the same. One that whole rows meet twice counts once. */
export let untested: i32 = 0;

/** `pairScratch` holds 16 bytes for each patient, and 16 more. */
export function setRules(isRanked: bool, isFiltered: bool, wholeRows: bool, pairScratch: usize): void {
  filtered = isFiltered;
  bothTriangles = wholeRows;
  setMethod(isRanked, pairScratch);
}

/** A pair's row is one of the first `rowGeneCount` genes, and its column is `firstColumn` or a later one. */
export function setPairs(geneCount: i32, rowGeneCount: i32, firstColumn: i32): void {
  genes = geneCount;
  rowGenes = rowGeneCount;
  columnsFrom = firstColumn;
}

/** `count` is a multiple of 4, and `tables` holds 13 bytes for each row. */
export function setRows(panels: usize, first: i32, count: i32, tables: usize): void {
  rowPanels = panels;
  firstRow = first;
  rowCount = count;
  floors = tables;
  limits = tables + <usize>count * 8;
  firstStages = limits + <usize>count * 4;
  untested = 0;
}

export function setHistogram(counts: usize, binCount: i32, stride: i32): void {
  memory.fill(counts, 0, <usize>binCount * 4);
  histogram = counts;
  bins = binCount;
  sampleStride = stride;
}

export function setFloor(row: i32, floor: f64): void {
  store<f64>(floors + <usize>row * 8, floor);
  const least = max(floor, boundFor(patients));
  store<i32>(limits + <usize>row * 4, <i32>(least * UNIT * UNIT - margin) - 2);
  // A look that comes too early costs as much as a few dozen patients, so it is risked only where a stage has more.
  const deviations: f64 = patients >= 64 * STAGES ? 2 : 3.5;
  const stage = <i32>ceil(STAGES * (1 - least + deviations / sqrt(<f64>patients)));
  store<u8>(firstStages + <usize>row, <u8>(<i32>255 >> max(0, STAGES - stage)));
}

/** The pairs of four rows and four columns, from a bit for each. */
// @inline
function crossed(rows: i32, columns: i32): i32 {
  return ((rows & 1) | ((rows & 2) << 3) | ((rows & 4) << 6) | ((rows & 8) << 9)) * columns;
}

/** Those of the four genes from `first` on that come before `end`. */
// @inline
function genesBefore(end: i32, first: i32): i32 {
  return (1 << max(0, min(4, end - first))) - 1;
}

// @inline
function wantedPairs(row: i32, column: i32): i32 {
  return crossed(genesBefore(rowGenes, row), genesBefore(genes, column) & ~genesBefore(columnsFrom, column));
}

// @inline
function variedPairs(rows: usize, columns: usize): i32 {
  return crossed(load<i32>(rows, VARIED), load<i32>(columns, VARIED));
}

// @inline
function aboveDiagonal(row: i32, column: i32): i32 {
  return row < column ? 0xffff : row == column ? 0x08ce : 0;
}

/** Works out `pairs` in doubles, and stores from `output` on those that pass, or all of them if `keepAll`. */
function finishBlock(
  rows: usize,
  row: i32,
  columns: usize,
  column: i32,
  pairs: i32,
  keepAll: bool,
  output: usize,
): usize {
  // The screen seldom leaves pairs in more than one row.
  const top = ctz(pairs) >> 2;
  if (pairs >> (4 * top) < 16) exactRowProducts(centredOf(rows), top, centredOf(columns));
  else exactProducts(centredOf(rows), centredOf(columns));
  const varied = variedPairs(rows, columns);
  let to = output;
  for (let rest = pairs; rest; rest &= rest - 1) {
    const pair = ctz(rest);
    const i = pair >> 2;
    const j = pair & 3;
    const shared = sharedPatients(rows, i, columns, j);
    let r: f64 = NaN;
    if ((varied >> pair) & 1) {
      r = correlationOf(rows, i, columns, j, shared);
      // Processors differ in the sign of the NaN that 0 / 0 gives.
      if (Number.isNaN(r)) {
        r = NaN;
        untested += <i32>(row + i < column + j);
      }
    }
    if (!keepAll && !(abs(r) >= load<f64>(floors + <usize>(row - firstRow + i) * 8))) continue;
    const p = pValue(r, shared);
    if (!keepAll && p > mostP) continue;
    store<f64>(to, r);
    store<f64>(to, p, 8);
    store<i32>(to, row + i, 16);
    store<i32>(to, column + j, 20);
    store<i32>(to, shared, 24);
    to += 32;
  }
  return to;
}

function wholeBlock(rows: usize, row: i32, columns: usize, column: i32, output: usize): usize {
  const pairs = wantedPairs(row, column) & aboveDiagonal(row, column);
  if (!pairs) return output;
  sumOverlaps(rows, columns);
  return finishBlock(rows, row, columns, column, pairs, true, output);
}

function screenedBlock(rows: usize, row: i32, columns: usize, column: i32, large: i32, output: usize): usize {
  const hasGaps = load<i32>(rows, HAS_GAPS) | load<i32>(columns, HAS_GAPS);
  let pairs = wantedPairs(row, column) & variedPairs(rows, columns) & (hasGaps ? 0xffff : large);
  pairs &= bothTriangles ? (row == column ? 0x7bde : 0xffff) : aboveDiagonal(row, column);
  if (!pairs) return output;
  sumOverlaps(rows, columns);
  if (hasGaps) pairs = screenWithGaps(rows, floors + <usize>(row - firstRow) * 8, columns, ROUGH, pairs);
  return pairs ? finishBlock(rows, row, columns, column, pairs, false, output) : output;
}

/** All rows against `count` panels, at most SCREENED_PANELS, whose first gene is `column`. */
function correlatePanels(panels: usize, count: usize, column: i32, scratch: usize, output: usize): usize {
  const end = bothTriangles ? firstRow + rowCount : min(firstRow + rowCount, column + 4 * <i32>count);
  let columnGaps = 0;
  for (let panel: usize = 0; panel < count; panel++) columnGaps |= load<i32>(panels + panel * panelBytes, HAS_GAPS);
  if (filtered) interleavePanels(panels, count, scratch);
  let to = output;
  for (let row = firstRow, rows = rowPanels; row < end; row += 4, rows += panelBytes) {
    const rowLimits = limits + <usize>(row - firstRow) * 4;
    if (filtered) {
      const hasGaps = columnGaps | load<i32>(rows, HAS_GAPS);
      const stages = load<u32>(firstStages + <usize>(row - firstRow));
      const firstStage = hasGaps ? STAGES : popcnt((stages | (stages >> 8) | (stages >> 16) | (stages >> 24)) & 255);
      if (!roughProducts(rows, scratch, rowLimits, firstStage) && !hasGaps) continue;
    }
    for (let panel: usize = 0; panel < count; panel++) {
      const columns = panels + panel * panelBytes;
      const first = column + 4 * <i32>panel;
      if (filtered) to = screenedBlock(rows, row, columns, first, takeRoughBlock(panel, rowLimits), to);
      else to = wholeBlock(rows, row, columns, first, to);
    }
  }
  return to;
}

/** Counts in `histogram` the r of one row panel in every `sampleStride`, whatever the filter. */
function sampleEight(left: usize, column: i32, output: usize): void {
  const before = untested;
  const stride = sampleStride;
  const phase = <i32>(((<u32>column * 0x9e3779b1) >>> 7) % <u32>stride);
  for (let panel = stride - 1 - (((firstRow >> 2) + phase) % stride); panel < rowCount >> 2; panel += stride) {
    const rows = rowPanels + <usize>panel * panelBytes;
    const row = firstRow + 4 * panel;
    const end = wholeBlock(rows, row, left + panelBytes, column + 4, wholeBlock(rows, row, left, column, output));
    for (let at = output; at < end; at += 32) {
      if (Number.isNaN(load<f64>(at))) continue;
      const bin = histogram + <usize>min(bins - 1, <i32>(((load<f64>(at) + 1) * bins) / 2)) * 4;
      store<u32>(bin, load<u32>(bin) + 1);
    }
  }
  untested = before;
}

/**
 * All rows against `count` genes, a multiple of 8, of which the first is `first`. Gives the address after the kept
 * pairs. `scratch` has room for SCREENED_PANELS panels.
 */
export function correlateColumns(panels: usize, first: i32, count: i32, scratch: usize, output: usize): usize {
  const panelCount = <usize>count / 4;
  for (let panel: usize = 0; panel < panelCount; panel += 2)
    sampleEight(panels + panel * panelBytes, first + 4 * <i32>panel, output);
  let to = output;
  for (let panel: usize = 0; panel < panelCount; panel += SCREENED_PANELS) {
    const some = min(SCREENED_PANELS, panelCount - panel);
    to = correlatePanels(panels + panel * panelBytes, some, first + 4 * <i32>panel, scratch, to);
  }
  return to;
}
