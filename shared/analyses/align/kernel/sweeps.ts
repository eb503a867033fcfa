// The inner loops of lanes.ts. A sweep takes four columns from the top of the query to its end. Each row has
// the address of its profile, and two vectors of state from the column before: h, and the gap that leaves it.
// The number of rows is even. `bests` has each lane's best score so far, and room for two more vectors.
import { VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { ceilingIn, codeCount, extend, minus, open, origin, plus, scoreOf, splat } from "./scoring";

const UNREAD = memory.data(16, 16);

/** Node 20 computes a value as late as it can, and runs out of registers. A store makes it do so here. */
// @inline
function settle(value: v128): void {
  if (VECTOR_BYTES == 16) v128.store(UNREAD, value);
}

/** The recurrence of scoring.ts, transposed: gaps open from max(diagonal, down). A cell takes nine steps. */
// @paired
// @inline
function sweepAffine<T>(state: usize, profiles: usize, end: usize, bests: usize): void {
  const gap = splat<T>(open);
  const more = splat<T>(extend);
  let best = v128.load(bests);
  let diagonal0 = splat<T>(origin<T>());
  let diagonal1 = diagonal0;
  let diagonal2 = diagonal0;
  let diagonal3 = diagonal0;
  let down0 = diagonal0;
  let down1 = diagonal0;
  let down2 = diagonal0;
  let down3 = diagonal0;
  let row = state;
  let next = profiles;
  do {
    const profile = <usize>load<u32>(next);
    const g0 = v128.max<T>(plus<T>(diagonal0, v128.load(profile)), down0);
    const g1 = v128.max<T>(plus<T>(diagonal1, v128.load(profile, VECTOR_BYTES)), down1);
    const g2 = v128.max<T>(plus<T>(diagonal2, v128.load(profile, 2 * VECTOR_BYTES)), down2);
    const g3 = v128.max<T>(plus<T>(diagonal3, v128.load(profile, 3 * VECTOR_BYTES)), down3);
    best = v128.max<T>(best, v128.max<T>(v128.max<T>(g0, g1), v128.max<T>(g2, g3)));
    settle(best);
    diagonal0 = v128.load(row);
    let across = v128.load(row, VECTOR_BYTES);

    diagonal1 = v128.max<T>(g0, across);
    let opened = minus<T>(g0, gap);
    down0 = v128.max<T>(minus<T>(down0, more), opened);
    settle(down0);
    across = v128.max<T>(minus<T>(across, more), opened);

    diagonal2 = v128.max<T>(g1, across);
    opened = minus<T>(g1, gap);
    down1 = v128.max<T>(minus<T>(down1, more), opened);
    settle(down1);
    across = v128.max<T>(minus<T>(across, more), opened);

    diagonal3 = v128.max<T>(g2, across);
    opened = minus<T>(g2, gap);
    down2 = v128.max<T>(minus<T>(down2, more), opened);
    settle(down2);
    across = v128.max<T>(minus<T>(across, more), opened);

    v128.store(row, v128.max<T>(g3, across));
    opened = minus<T>(g3, gap);
    down3 = v128.max<T>(minus<T>(down3, more), opened);
    v128.store(row, v128.max<T>(minus<T>(across, more), opened), VECTOR_BYTES);
    row += 2 * VECTOR_BYTES;
    next += 4;
  } while (next < end);
  v128.store(bests, best);
  settle(down0);
  settle(down1);
  settle(down2);
  settle(down3);
}

/** Brings in the best light cells and the best dark ones. V8 would not fuse the loop's maxima if they led to this. */
// @inline
function keepSeen<T>(bests: usize, unseen: i32): void {
  for (let at = bests; at < bests + VECTOR_BYTES; at += 16) {
    const dark = minus<T>(v128.load(at, 2 * VECTOR_BYTES), splat<T>(extend));
    const seen = v128.max<T>(v128.load(at, VECTOR_BYTES), dark);
    v128.store(at, v128.max<T>(v128.load(at), plus<T>(seen, splat<T>(unseen))));
  }
}

/** The gap that opens after a pair of letters. Some cells keep it at `least` or more. */
// @inline
function opens<T>(paired: v128, opening: v128, least: v128, keeps: bool): v128 {
  return keeps ? v128.max<T>(minus<T>(paired, opening), least) : minus<T>(paired, opening);
}

/** The gap that leaves a cell: the better of the one that enters and the one that opens. */
// @inline
function leave<T>(entering: v128, opened: v128, twice: v128, isDark: bool): v128 {
  return isDark ? minus<T>(v128.max<T>(opened, entering), twice) : v128.max<T>(opened, entering);
}

/**
 * One score stands for both gaps, which lets a gap turn a corner without opening again. If no mismatch costs more
 * than two extensions, that changes no score: a step down and a step across can give way to one pair of letters,
 * until the gap is straight or gone. Two more savings bring a cell down to about six steps.
 *
 * The cells are a chessboard, and the dark ones hold their scores one extension too high. A diagonal keeps its colour,
 * and a gap changes it at every step, so only dark cells subtract, and for two steps. Saturation does not keep them
 * from falling below their own zero. Each has a light neighbour in an even row, which passes that zero on as a gap.
 *
 * The gap that enters a cell is at least the score of either neighbour less `open`, so every second column shows the
 * best score, if that is `open` or more. Until every lane has reached it, `watchesAll` is needed.
 */
// @paired
// @inline
function sweepJoined<T>(state: usize, profiles: usize, end: usize, bests: usize, watchesAll: bool): void {
  const opening = splat<T>(open - extend);
  const twice = splat<T>(2 * extend);
  const darkZero = splat<T>(origin<T>() + extend);
  let bestLight = splat<T>(origin<T>());
  let bestDark = bestLight;
  let diagonal0 = bestLight;
  let diagonal1 = darkZero;
  let diagonal2 = bestLight;
  let diagonal3 = darkZero;
  let leaving0 = bestLight;
  let leaving1 = bestLight;
  let leaving2 = bestLight;
  let leaving3 = bestLight;
  let row = state;
  let next = profiles;
  do {
    // Taking several rows at once saves the moves that would rotate the diagonals' registers.
    // @unrolled
    for (let turn = 0; turn < 4; turn++) {
      if (turn == 2 && next + 8 >= end) break;
      const odd = turn & 1;
      const profile = <usize>load<u32>(next, 4 * turn);
      const paired0 = plus<T>(diagonal0, v128.load(profile));
      const paired1 = plus<T>(diagonal1, v128.load(profile, VECTOR_BYTES));
      const paired2 = plus<T>(diagonal2, v128.load(profile, 2 * VECTOR_BYTES));
      const paired3 = plus<T>(diagonal3, v128.load(profile, 3 * VECTOR_BYTES));
      diagonal0 = v128.load(row, 2 * turn * VECTOR_BYTES);

      const entering0 = v128.max<T>(leaving0, v128.load(row, (2 * turn + 1) * VECTOR_BYTES));
      diagonal1 = v128.max<T>(paired0, entering0);
      leaving0 = leave<T>(entering0, opens<T>(paired0, opening, darkZero, odd == 0), twice, odd == 1);
      const entering1 = v128.max<T>(leaving1, leaving0);
      diagonal2 = v128.max<T>(paired1, entering1);
      leaving1 = leave<T>(entering1, minus<T>(paired1, opening), twice, odd == 0);
      const entering2 = v128.max<T>(leaving2, leaving1);
      diagonal3 = v128.max<T>(paired2, entering2);
      leaving2 = leave<T>(entering2, opens<T>(paired2, opening, darkZero, odd == 0), twice, odd == 1);
      const entering3 = v128.max<T>(leaving3, leaving2);
      v128.store(row, v128.max<T>(paired3, entering3), 2 * turn * VECTOR_BYTES);
      leaving3 = leave<T>(entering3, minus<T>(paired3, opening), twice, odd == 0);
      v128.store(row, leaving3, (2 * turn + 1) * VECTOR_BYTES);

      const seen = watchesAll ? v128.max<T>(paired1, paired3) : v128.max<T>(entering1, entering3);
      if (odd) bestLight = v128.max<T>(bestLight, seen);
      if (!odd) bestDark = v128.max<T>(bestDark, seen);
      settle(odd ? bestLight : bestDark);
      if (watchesAll && odd) bestDark = v128.max<T>(bestDark, v128.max<T>(paired0, paired2));
      if (watchesAll && !odd) bestLight = v128.max<T>(bestLight, v128.max<T>(paired0, paired2));
    }
    row += 8 * VECTOR_BYTES;
    next += 16;
  } while (next < end);
  settle(diagonal1);
  settle(diagonal2);
  settle(diagonal3);
  // Nothing has entered from the last row's second and fourth cells, which are light.
  if (!watchesAll) bestDark = v128.max<T>(bestDark, v128.max<T>(leaving1, leaving3));
  v128.store(bests, bestLight, VECTOR_BYTES);
  v128.store(bests, bestDark, 2 * VECTOR_BYTES);
  keepSeen<T>(bests, watchesAll ? 0 : open);
}

/** Where a gap costs the same to open as to extend, h is the only state, and a cell takes five steps. */
// @paired
// @inline
function sweepLinear<T>(state: usize, profiles: usize, end: usize, bests: usize): void {
  const gap = splat<T>(open);
  let best = v128.load(bests);
  let diagonal = splat<T>(origin<T>());
  let h0 = diagonal;
  let h1 = diagonal;
  let h2 = diagonal;
  let h3 = diagonal;
  let row = state;
  let next = profiles;
  do {
    const profile = <usize>load<u32>(next);
    const paired0 = plus<T>(diagonal, v128.load(profile));
    const paired1 = plus<T>(h0, v128.load(profile, VECTOR_BYTES));
    const paired2 = plus<T>(h1, v128.load(profile, 2 * VECTOR_BYTES));
    const paired3 = plus<T>(h2, v128.load(profile, 3 * VECTOR_BYTES));
    best = v128.max<T>(best, v128.max<T>(v128.max<T>(paired0, paired1), v128.max<T>(paired2, paired3)));
    diagonal = v128.load(row);
    h0 = v128.max<T>(paired0, minus<T>(v128.max<T>(diagonal, h0), gap));
    h1 = v128.max<T>(paired1, minus<T>(v128.max<T>(h0, h1), gap));
    h2 = v128.max<T>(paired2, minus<T>(v128.max<T>(h1, h2), gap));
    h3 = v128.max<T>(paired3, minus<T>(v128.max<T>(h2, h3), gap));
    v128.store(row, h3);
    row += 2 * VECTOR_BYTES;
    next += 4;
  } while (next < end);
  v128.store(bests, best);
}

// Sweeps are called through a table. Inlined, they would run unoptimised until the whole first tape was done.
export type Sweep = (state: usize, profiles: usize, end: usize, bests: usize) => void;

function isJoined(width: i32): bool {
  // Padding has the lowest score of all.
  return open > extend && -scoreOf(0, codeCount - 1) <= 2 * extend && extend < ceilingIn(width) / 4;
}

/** How much too high the even rows' h is between sweeps. A score saturates that much sooner. */
export function lift(width: i32): i32 {
  return isJoined(width) ? extend : 0;
}

function sweepAs<T>(): Sweep {
  if (open == extend) return (state, profiles, end, bests) => sweepLinear<T>(state, profiles, end, bests);
  if (!isJoined(<i32>sizeof<T>())) return (state, profiles, end, bests) => sweepAffine<T>(state, profiles, end, bests);
  return (state, profiles, end, bests) => sweepJoined<T>(state, profiles, end, bests, true);
}

/** `isPastOpen` says that no lane's best score is below the cost of opening a gap. */
export function sweepFor(width: i32, isPastOpen: bool): Sweep {
  // Each loop takes time to check at start-up, and wider scores are rare.
  if (width == 1 && isPastOpen && isJoined(1))
    return (state, profiles, end, bests) => sweepJoined<i8>(state, profiles, end, bests, false);
  return width == 1 ? sweepAs<i8>() : width == 2 ? sweepAs<i16>() : sweepAs<i32>();
}
