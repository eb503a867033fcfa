// The inner loops of lanes.ts. A sweep takes four columns from the top of the query to its end. Each row has
// the address of its profile, and two vectors of state from the column before: h, and the gap that leaves it.
import { VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { codeCount, extend, minus, open, origin, plus, scoreOf, splat } from "./scoring";

/** Each lane's best score so far. */
export const BEST = memory.data(32, 32);
const UNREAD = memory.data(16, 16);

/** Node 20 computes a value as late as it can, and runs out of registers. A store makes it do so here. */
// @inline
function settle(value: v128): void {
  if (VECTOR_BYTES == 16) v128.store(UNREAD, value);
}

/** The recurrence of scoring.ts, transposed: gaps open from max(diagonal, down). A cell takes nine steps. */
// @paired
// @inline
function sweepAffine<T>(state: usize, profiles: usize, end: usize): void {
  const gap = splat<T>(open);
  const more = splat<T>(extend);
  let best = v128.load(BEST);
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
  v128.store(BEST, best);
  settle(down0);
  settle(down1);
  settle(down2);
  settle(down3);
}

/**
 * One score stands for both gaps, which lets a gap turn a corner without opening again, and a cell take seven
 * steps. If no mismatch costs more than two extensions, that changes no score: a step down and a step across
 * can give way to one pair of letters, until the gap is straight or gone.
 *
 * `gapped` is the gap that leaves a cell, before its last extension is paid. It can stand for the gap that
 * enters in working out h, since a gap that opens here is below `paired`.
 */
// @paired
// @inline
function sweepJoined<T>(state: usize, profiles: usize, end: usize): void {
  const opening = splat<T>(open - extend);
  const more = splat<T>(extend);
  let best = v128.load(BEST);
  let diagonal0 = splat<T>(origin<T>());
  let diagonal1 = diagonal0;
  let diagonal2 = diagonal0;
  let diagonal3 = diagonal0;
  let leaving0 = diagonal0;
  let leaving1 = diagonal0;
  let leaving2 = diagonal0;
  let leaving3 = diagonal0;
  let row = state;
  let next = profiles;
  // Two rows a turn save the moves that would rotate the diagonals' registers.
  // @unrolled
  do {
    const profile = <usize>load<u32>(next);
    const paired0 = plus<T>(diagonal0, v128.load(profile));
    const paired1 = plus<T>(diagonal1, v128.load(profile, VECTOR_BYTES));
    const paired2 = plus<T>(diagonal2, v128.load(profile, 2 * VECTOR_BYTES));
    const paired3 = plus<T>(diagonal3, v128.load(profile, 3 * VECTOR_BYTES));
    best = v128.max<T>(best, v128.max<T>(v128.max<T>(paired0, paired1), v128.max<T>(paired2, paired3)));
    diagonal0 = v128.load(row);
    let gapped = v128.max<T>(v128.max<T>(minus<T>(paired0, opening), leaving0), v128.load(row, VECTOR_BYTES));
    diagonal1 = v128.max<T>(paired0, gapped);
    leaving0 = minus<T>(gapped, more);
    gapped = v128.max<T>(v128.max<T>(minus<T>(paired1, opening), leaving1), leaving0);
    diagonal2 = v128.max<T>(paired1, gapped);
    leaving1 = minus<T>(gapped, more);
    gapped = v128.max<T>(v128.max<T>(minus<T>(paired2, opening), leaving2), leaving1);
    diagonal3 = v128.max<T>(paired2, gapped);
    leaving2 = minus<T>(gapped, more);
    gapped = v128.max<T>(v128.max<T>(minus<T>(paired3, opening), leaving3), leaving2);
    v128.store(row, v128.max<T>(paired3, gapped));
    leaving3 = minus<T>(gapped, more);
    v128.store(row, leaving3, VECTOR_BYTES);
    row += 2 * VECTOR_BYTES;
    next += 4;
  } while (next < end);
  settle(diagonal1);
  settle(diagonal2);
  settle(diagonal3);
  v128.store(BEST, best);
}

/** Where a gap costs the same to open as to extend, h is the only state, and a cell takes five steps. */
// @paired
// @inline
function sweepLinear<T>(state: usize, profiles: usize, end: usize): void {
  const gap = splat<T>(open);
  let best = v128.load(BEST);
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
  v128.store(BEST, best);
}

// Sweeps are called through a table. Inlined, they would run unoptimised until the whole first tape was done.
export type Sweep = (state: usize, profiles: usize, end: usize) => void;

export function sweepFor(width: i32): Sweep {
  if (open == extend) {
    if (width == 1) return (state, profiles, end) => sweepLinear<i8>(state, profiles, end);
    if (width == 2) return (state, profiles, end) => sweepLinear<i16>(state, profiles, end);
    return (state, profiles, end) => sweepLinear<i32>(state, profiles, end);
  }
  // Padding has the lowest score of all.
  if (-scoreOf(0, codeCount - 1) <= 2 * extend) {
    if (width == 1) return (state, profiles, end) => sweepJoined<i8>(state, profiles, end);
    if (width == 2) return (state, profiles, end) => sweepJoined<i16>(state, profiles, end);
    return (state, profiles, end) => sweepJoined<i32>(state, profiles, end);
  }
  if (width == 1) return (state, profiles, end) => sweepAffine<i8>(state, profiles, end);
  if (width == 2) return (state, profiles, end) => sweepAffine<i16>(state, profiles, end);
  return (state, profiles, end) => sweepAffine<i32>(state, profiles, end);
}
