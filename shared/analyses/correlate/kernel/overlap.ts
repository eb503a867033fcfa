// What each pair of a block needs to know of the patients that both its genes have.
// A gene's sums over them are its whole sums less those over its partner's gaps, so the cost follows the gaps alone.
import { centredOf, gapsOf, maskBytes, masksAt, missingOf, patients, SQUARES, SUM } from "./panel";

/** 16 sums and then 16 sums of squares. Those of the column genes are at 4 x row + column. */
export const OF_COLUMNS = memory.data(256, 16);
/** Those of the row genes are at 4 x column + row. */
export const OF_ROWS = memory.data(256, 16);
export const SQUARES_AFTER: usize = 128;

// @inline
function sumsWithout(panel: usize, centred: usize, partners: usize, partnersCentred: usize, results: usize): void {
  for (let partner = 0; partner < 4; partner++) {
    let sumLow = v128.load(panel, SUM);
    let sumHigh = v128.load(panel, SUM + 16);
    let squaresLow = v128.load(panel, SQUARES);
    let squaresHigh = v128.load(panel, SQUARES + 16);
    let gap = gapsOf(partnersCentred, partner);
    for (const end = gap + <usize>missingOf(partners, partner) * 4; gap < end; gap += 4) {
      const at = centred + load<u32>(gap);
      const low = v128.load(at);
      const high = v128.load(at, 16);
      sumLow = f64x2.sub(sumLow, low);
      sumHigh = f64x2.sub(sumHigh, high);
      squaresLow = f64x2.sub(squaresLow, f64x2.mul(low, low));
      squaresHigh = f64x2.sub(squaresHigh, f64x2.mul(high, high));
    }
    const to = results + <usize>partner * 32;
    v128.store(to, sumLow);
    v128.store(to, sumHigh, 16);
    v128.store(to, squaresLow, SQUARES_AFTER);
    v128.store(to, squaresHigh, SQUARES_AFTER + 16);
  }
}

export function sumOverlaps(rows: usize, columns: usize): void {
  const rowsCentred = centredOf(rows);
  const columnsCentred = centredOf(columns);
  sumsWithout(columns, columnsCentred, rows, rowsCentred, OF_COLUMNS);
  sumsWithout(rows, rowsCentred, columns, columnsCentred, OF_ROWS);
}

// @inline
export function sharedPatients(rows: usize, row: i32, columns: usize, column: i32): i32 {
  const bytes = maskBytes;
  const a = rows + masksAt + <usize>row * bytes;
  const b = columns + masksAt + <usize>column * bytes;
  let lacking: u64 = 0;
  for (let at: usize = 0; at < bytes; at += 8) lacking += popcnt(load<u64>(a + at) | load<u64>(b + at));
  return patients - <i32>lacking;
}

/** Four counts. */
export const SHARED = memory.data(16, 16);

/** Leaves in SHARED the `sharedPatients` of one row with each column. */
// @inline
export function countShared(rows: usize, row: i32, columns: usize): void {
  const bytes = maskBytes;
  const own = rows + masksAt + <usize>row * bytes;
  let first: u64 = 0;
  let second: u64 = 0;
  for (let at: usize = 0, other = columns + masksAt; at < bytes; at += 8, other += 8) {
    const mask = load<u64>(own + at);
    first += popcnt(mask | load<u64>(other)) + (popcnt(mask | load<u64>(other + bytes)) << 32);
    second += popcnt(mask | load<u64>(other + 2 * bytes)) + (popcnt(mask | load<u64>(other + 3 * bytes)) << 32);
  }
  v128.store(SHARED, i32x4.sub(i32x4.splat(patients), i64x2(first, second)));
}
