// Scores one query against as many references at once as a vector has scores, one per lane (Rognes's SWIPE).
//
// The references lie on a tape, a vector for each column. When one ends, the next takes over its lane.
// A lane holds the offsets of its letter's bytes within a row of scores, ready for a byte shuffle.
import { indexesFrom, lookUp, VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { ceiling, codeAt, codeCount, MAX_CODES, open, origin, scoreOf, splat } from "./scoring";
import { BEST, lift, sweepFor } from "./sweeps";

/** The columns of one sweep down the query. Their state just fits in the 16 vector registers of x86. */
const COLUMNS = 4;
const SWEEP_BYTES = COLUMNS * <i32>VECTOR_BYTES;

// A piece is four words: the address of its letters, their number, its lane, and the sweep at which it begins.
// Pieces are in order of lane, and follow each other within one. Mirrored in ../smith-waterman/.
const PIECE_BYTES = 16;
// Its result is two: its best score, and how many of its letters lie before the lap in which that was first reached.
const RESULT_BYTES = 8;
const LAP_SWEEPS = 64;

/** For each code in the query, its scores against the letters of the current columns. */
const PROFILE = memory.data(MAX_CODES * SWEEP_BYTES, 64);
/** The profile of a row that is added to make their number even. It raises no score. */
const ZEROS = memory.data(SWEEP_BYTES, 64);
/** For each code in the query, its row of scores in the current width. */
const ROWS = memory.data(MAX_CODES * MAX_CODES * 4, 64);
/** For each lane, its current piece, and the sweep before which that ends. */
const CURRENT = memory.data(32 * 4);
const ENDS = memory.data(32 * 4);

function interleaveAs<T>(pieces: usize, count: i32, tape: usize, sweeps: i32): void {
  const spread = sizeof<T>() == 1 ? 1 : sizeof<T>() == 2 ? 0x0202 : 0x04040404;
  const padding = splat<T>((codeCount - 1) * spread + 0x03020100);
  for (let at = tape, end = tape + <usize>sweeps * SWEEP_BYTES; at < end; at += 16) v128.store(at, padding);
  for (let piece = pieces; piece < pieces + <usize>count * PIECE_BYTES; piece += PIECE_BYTES) {
    let to = tape + load<u32>(piece, 12) * SWEEP_BYTES + load<u32>(piece, 8) * sizeof<T>();
    const end = load<u32>(piece) + load<u32>(piece, 4);
    for (let at = load<u32>(piece); at < end; at++, to += VECTOR_BYTES)
      store<T>(to, <T>(codeAt(at) * spread + 0x03020100));
  }
}

export function interleave(width: i32, pieces: usize, count: i32, tape: usize, sweeps: i32): void {
  if (width == 1) interleaveAs<i8>(pieces, count, tape, sweeps);
  else if (width == 2) interleaveAs<i16>(pieces, count, tape, sweeps);
  else interleaveAs<i32>(pieces, count, tape, sweeps);
}

/** Scores 64 bytes of a sweep's columns with the 32 bytes of each row from `part` on, for the profiles from `first` on. */
// @inline
function addScores(columns: usize, first: usize, used: i32, part: usize): void {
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
function buildProfile<T>(columns: usize, first: usize, used: i32): void {
  const rowBytes = <usize>codeCount * sizeof<T>();
  if (rowBytes > 16) {
    addScores(columns, first, used, 0);
    for (let part: usize = 32; part < rowBytes; part += 32) addScores(columns, first, used, part);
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

/** Takes a lane back to zero. */
// @inline
function resetLane<T>(lane: usize, state: usize, end: usize, lifted: i32): void {
  store<T>(BEST + lane * sizeof<T>(), <T>origin<T>());
  for (let at = state + lane * sizeof<T>(); at < end; at += 4 * VECTOR_BYTES) {
    store<T>(at, <T>(origin<T>() + lifted));
    store<T>(at, <T>origin<T>(), VECTOR_BYTES);
    store<T>(at, <T>origin<T>(), 2 * VECTOR_BYTES);
    store<T>(at, <T>origin<T>(), 3 * VECTOR_BYTES);
  }
}

// @inline
function bestOf<T>(lane: usize): i32 {
  return <i32>load<T>(BEST + lane * sizeof<T>()) - origin<T>();
}

/** Whether every lane that has a piece has scored as much as opening a gap costs. */
// @inline
function isPastOpen<T>(): bool {
  for (let lane: usize = 0; lane < VECTOR_BYTES / sizeof<T>(); lane++)
    if (bestOf<T>(lane) < open && load<i32>(ENDS + lane * 4) != i32.MAX_VALUE) return false;
  return true;
}

// @inline
function enter(piece: usize): void {
  const lane = load<u32>(piece, 8);
  store<u32>(CURRENT + lane * 4, <u32>piece);
  store<i32>(ENDS + lane * 4, load<i32>(piece, 12) + (load<i32>(piece, 4) + COLUMNS - 1) / COLUMNS);
}

// @inline
function note(result: usize, best: i32, sweepsBefore: i32): void {
  if (best <= load<i32>(result)) return;
  store<i32>(result, best);
  store<i32>(result, max(0, sweepsBefore) * COLUMNS, 4);
}

function scoreAs<T>(query: usize, rows: usize, pieces: usize, count: i32, tape: usize, state: usize, out: usize): void {
  const lanes: usize = VECTOR_BYTES / sizeof<T>();
  const evenRows = rows + (rows & 1);
  const profiles = state + evenRows * 2 * VECTOR_BYTES;
  const piecesEnd = pieces + <usize>count * PIECE_BYTES;
  const watchful = sweepFor<T>(false);
  const quick = sweepFor<T>(true);
  const lifted = lift<T>();
  let sweep = watchful;
  let used = 0;
  store<u32>(profiles + (evenRows - 1) * 4, <u32>ZEROS);
  for (let row: usize = 0; row < rows; row++) {
    used |= 1 << codeAt(query + row);
    store<u32>(profiles + row * 4, <u32>PROFILE + codeAt(query + row) * SWEEP_BYTES);
  }
  for (let rest = used; rest; rest &= rest - 1) {
    const row = ROWS + <usize>ctz(rest) * MAX_CODES * 4;
    for (let code = 0; code < codeCount; code++) store<T>(row + code * sizeof<T>(), <T>scoreOf(ctz(rest), code));
  }
  for (let lane: usize = 0; lane < lanes; lane++) store<i32>(ENDS + lane * 4, i32.MAX_VALUE);
  for (let piece = pieces; piece < piecesEnd; piece += PIECE_BYTES) if (load<i32>(piece, 12) == 0) enter(piece);
  for (let lane: usize = 0; lane < lanes; lane++) resetLane<T>(lane, state, profiles, lifted);
  memory.fill(out, 0, count * RESULT_BYTES);

  for (let done = 0; ; ) {
    const lap = done & -LAP_SWEEPS;
    let until = i32.MAX_VALUE;
    for (let lane: usize = 0; lane < lanes; lane++) until = min(until, load<i32>(ENDS + lane * 4));
    if (until == i32.MAX_VALUE) return;
    until = min(until, lap + LAP_SWEEPS);
    for (; done < until; done++) {
      if (sweep != quick && isPastOpen<T>()) sweep = quick;
      const columns = tape + <usize>done * SWEEP_BYTES;
      buildProfile<T>(columns, PROFILE, used);
      if (SWEEP_BYTES > 64) buildProfile<T>(columns + 64, PROFILE + 64, used);
      sweep(state, profiles, profiles + evenRows * 4);
    }
    for (let lane: usize = 0; lane < lanes; lane++) {
      const ends = load<i32>(ENDS + lane * 4);
      if (ends != done && (done < lap + LAP_SWEEPS || ends == i32.MAX_VALUE)) continue;
      const piece = <usize>load<u32>(CURRENT + lane * 4);
      const best = bestOf<T>(lane) < ceiling<T>() - lifted ? bestOf<T>(lane) : ceiling<T>();
      note(out + ((piece - pieces) / PIECE_BYTES) * RESULT_BYTES, best, lap - load<i32>(piece, 12));
      if (ends != done) continue;
      resetLane<T>(lane, state, profiles, lifted);
      sweep = watchful;
      const next = piece + PIECE_BYTES;
      if (next < piecesEnd && load<u32>(next, 8) == lane) enter(next);
      else store<i32>(ENDS + lane * 4, i32.MAX_VALUE);
    }
  }
}

/** Writes each piece's result to `out`. `state` has room for two vectors and a word for each letter, and one more. */
export function scoreTape(
  width: i32,
  query: usize,
  rows: usize,
  pieces: usize,
  count: i32,
  tape: usize,
  state: usize,
  out: usize,
): void {
  if (width == 1) scoreAs<i8>(query, rows, pieces, count, tape, state, out);
  else if (width == 2) scoreAs<i16>(query, rows, pieces, count, tape, state, out);
  else scoreAs<i32>(query, rows, pieces, count, tape, state, out);
}
