// Finds the sites of one primer, whole and with its IUPAC codes. Each step tries one of its letters at 112 places.
import { base, stride, twoWords, WORD, WORD_MASK } from "./planes";
import { addRow, isFull, maxMismatches, xStart, yEnd, yLimit, yStart } from "./windows";

const CALL_LETTERS: i32 = 1024 * 2 * WORD;
/** For each number of mismatches, the places where the letters so far have no more than that. */
const WITHIN = memory.data(16 * 128, 16);

let codes: usize = 0;
let length: i32 = 0;

/** Each code has a bit for each base that it stands for: A, C, T and G, from the lowest. */
export function setPrimer(table: usize, count: i32): void {
  codes = table;
  length = count;
}

// @inline
function allows(code: i32, bit: i32): v128 {
  return i32x4.splat(0 - ((code >> bit) & 1));
}

/** The places among the 112 from `y` on where the primer fits within one record. */
// @inline
function sitesFrom(y: i32): v128 {
  const most = maxMismatches;
  const planes = base;
  const planeBytes = stride;
  let sites = i64x2.splat(WORD_MASK);
  for (let used = 0; used <= most; used++) v128.store(WITHIN + 16 * used, sites);
  for (let i = 0; i < length && v128.any_true(sites); i++) {
    const address = planes + <usize>((y + i) >> 3);
    const shift = (y + i) & 7;
    const known = twoWords(address);
    const low = twoWords(address + planeBytes);
    const code = <i32>load<u8>(codes + i);
    const isTOrG = v128.bitselect(allows(code, 3), allows(code, 2), low);
    const isAOrC = v128.bitselect(allows(code, 1), allows(code, 0), low);
    const same = i64x2.shr_u(
      v128.and(known, v128.bitselect(isTOrG, isAOrC, twoWords(address + 2 * planeBytes))),
      shift,
    );
    let fewer = i64x2.splat(0);
    let within = fewer;
    for (let used = 0; used <= most; used++) {
      const before = v128.load(WITHIN + 16 * used);
      within = v128.or(v128.and(before, same), fewer);
      v128.store(WITHIN + 16 * used, within);
      fewer = before;
    }
    sites = v128.andnot(v128.and(sites, within), i64x2.shr_u(v128.andnot(low, known), shift));
  }
  return sites;
}

function reportLane(sites: u64, lane: usize, y: i32): void {
  for (let left = sites; left; left &= left - 1) {
    const at = <i32>ctz(left);
    if (y + at >= yEnd || y + at + length > yLimit) return;
    let used = 0;
    while (((load<u64>(WITHIN + 16 * used + 8 * lane) >> at) & 1) == 0) used++;
    addRow(xStart, y + at, length, used);
  }
}

/** Tries some places from `first` letters into the region. Gives the place to go on from, or -1 at the end. */
export function locatePrimer(first: i32): i32 {
  const last = min(yEnd - 1, yLimit - length);
  let y = yStart + first;
  for (const stop = min(last, y + CALL_LETTERS); y <= stop && !isFull(); y += 2 * WORD) {
    const sites = sitesFrom(y);
    if (!v128.any_true(sites)) continue;
    reportLane(i64x2.extract_lane(sites, 0), 0, y);
    reportLane(i64x2.extract_lane(sites, 1), 1, y + WORD);
  }
  return y <= last ? y - yStart : -1;
}
