// For each code in some queries, its scores against the letters of a sweep's columns.
import { indexesFrom, lookUp } from "../../../threads/kernel/vectors";
import { codeAt, codeCount, MAX_CODES, scoreOf, storeScore } from "./scoring";
import { SWEEP_BYTES } from "./tapes";

const PROFILE = memory.data(MAX_CODES * SWEEP_BYTES, 64);
/** The profile of a row that is added to make their number even. It raises no score. */
const ZEROS = memory.data(SWEEP_BYTES, 64);
/** For each code, its row of scores in the current width. */
const ROWS = memory.data(MAX_CODES * MAX_CODES * 4, 64);
let rowBytes: usize = 0;
/** A bit for each code in the queries. */
let used = 0;

/** Writes the address of each row's profile to `profiles`, and one more. Gives a bit for each of the query's codes. */
export function pointRows(query: usize, rows: usize, profiles: usize): i32 {
  let codes = 0;
  for (let row: usize = 0; row < rows; row++) {
    codes |= 1 << codeAt(query + row);
    store<usize>(profiles + row * 4, PROFILE + codeAt(query + row) * SWEEP_BYTES);
  }
  store<usize>(profiles + rows * 4, ZEROS);
  return codes;
}

export function useCodes(codes: i32, width: i32): void {
  rowBytes = codeCount * width;
  used = codes;
  for (let rest = used; rest; rest &= rest - 1) {
    const row = ROWS + <usize>ctz(rest) * MAX_CODES * 4;
    for (let code = 0; code < codeCount; code++) storeScore(row, code, width, scoreOf(ctz(rest), code));
  }
}

/** Scores 64 bytes of a sweep's columns with the 32 bytes of each row from `part` on, for the profiles from `first` on. */
// @inline
function addScores(columns: usize, first: usize, part: usize): void {
  const a = indexesFrom(v128.load(columns), part);
  const b = indexesFrom(v128.load(columns, 16), part);
  const c = indexesFrom(v128.load(columns, 32), part);
  const d = indexesFrom(v128.load(columns, 48), part);
  const e = indexesFrom(v128.load(columns), part + 16);
  const f = indexesFrom(v128.load(columns, 16), part + 16);
  const g = indexesFrom(v128.load(columns, 32), part + 16);
  const h = indexesFrom(v128.load(columns, 48), part + 16);
  for (let rest = used; rest; rest &= rest - 1) {
    const low = v128.load(ROWS + <usize>ctz(rest) * MAX_CODES * 4 + part);
    const high = v128.load(ROWS + <usize>ctz(rest) * MAX_CODES * 4 + part, 16);
    const to = first + <usize>ctz(rest) * SWEEP_BYTES;
    v128.store(to, joined(to, part, lookUp(low, a), lookUp(high, e)));
    v128.store(to, joined(to + 16, part, lookUp(low, b), lookUp(high, f)), 16);
    v128.store(to, joined(to + 32, part, lookUp(low, c), lookUp(high, g)), 32);
    v128.store(to, joined(to + 48, part, lookUp(low, d), lookUp(high, h)), 48);
  }
}

/** A look-up gives 0 for an offset beyond its 16 bytes, so OR joins those of a row. */
// @inline
function joined(earlier: usize, part: usize, low: v128, high: v128): v128 {
  return part == 0 ? v128.or(low, high) : v128.or(v128.load(earlier), v128.or(low, high));
}

/** Scores 64 bytes of a sweep's columns, for the profiles that lie from `first` on. */
// @inline
function buildPart(columns: usize, first: usize): void {
  if (rowBytes > 16) {
    addScores(columns, first, 0);
    for (let part: usize = 32; part < rowBytes; part += 32) addScores(columns, first, part);
    return;
  }
  for (let rest = used; rest; rest &= rest - 1) {
    const row = v128.load(ROWS + <usize>ctz(rest) * MAX_CODES * 4);
    const to = first + <usize>ctz(rest) * SWEEP_BYTES;
    v128.store(to, lookUp(row, v128.load(columns)));
    v128.store(to, lookUp(row, v128.load(columns, 16)), 16);
    v128.store(to, lookUp(row, v128.load(columns, 32)), 32);
    v128.store(to, lookUp(row, v128.load(columns, 48)), 48);
  }
}

// @inline
export function buildProfile(columns: usize): void {
  buildPart(columns, PROFILE);
  if (SWEEP_BYTES > 64) buildPart(columns + 64, PROFILE + 64);
}
