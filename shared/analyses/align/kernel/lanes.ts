// Scores queries against as many references at once as a vector has scores, one per lane (Rognes's SWIPE).
// Several queries go along the tape together, so that each profile is built once for all of them.
import { VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { offer } from "./bests";
import { buildProfile, pointRows, useCodes } from "./profile";
import { ceilingIn, loadScore, open, originIn, storeScore } from "./scoring";
import { lift, Sweep, sweepFor } from "./sweeps";
import { COLUMNS, copyStretch, firstInLane, MOST_LANES, Stretch, SWEEP_BYTES, stretchAt, sweepsOf } from "./tapes";

/** A lane's best score is noted after this many sweeps, so that a traceback knows where to look. */
const LAP_SWEEPS = 64;
const NEVER = i32.MAX_VALUE;

/** One strand of a query. Its size, and the fields up to `highLetters`, are mirrored in ../smith-waterman/lanes.ts. */
// @unmanaged
export class Query {
  letters: usize;
  rows: usize;
  bests: usize;
  strand: i32;
  /** Room for `stateBytes`: the rows' state, each lane's best score, the rows' profiles, and each lane's note. */
  state: usize;
  /** Room for the stretches whose scores need more bits, and how many those were. */
  saturated: usize;
  saturatedCount: i32;
  /** The letters of the stretches whose scores a byte does not hold. */
  highLetters: i32;
  best: usize;
  profiles: usize;
  profilesEnd: usize;
  sweep: Sweep;
}

/** A stretch's best score so far, and how many of its letters lie before the lap in which that was first reached. */
// @unmanaged
class Note {
  score: i32;
  before: i32;
}

// @unmanaged
class Lane {
  stretch: Stretch | null;
  /** The sweeps at which the stretch begins, and before which it ends. */
  begins: i32;
  ends: i32;
}
const LANES = memory.data(MOST_LANES * offsetof<Lane>(), 4);

/** Three vectors: which lanes keep their state, and what the others get as a zero, plain and lifted. */
const RESET = memory.data(3 * <i32>VECTOR_BYTES, 32);

/** Bytes per score. */
let width = 1;
let lanes = 0;

/** As a double, since it can pass 2^31. */
export function stateBytes(rows: f64): f64 {
  return (rows + 3) * <f64>(2 * VECTOR_BYTES + 4) + <f64>(MOST_LANES * offsetof<Note>());
}

// @inline
function queryAt(queries: usize, index: i32): Query {
  return changetype<Query>(queries + index * offsetof<Query>());
}

// @inline
function laneAt(index: i32): Lane {
  return changetype<Lane>(LANES + index * offsetof<Lane>());
}

// @inline
function noteOf(query: Query, index: i32): Note {
  return changetype<Note>(query.profilesEnd + 4 + index * offsetof<Note>());
}

// @inline
function bestOf(query: Query, index: i32): i32 {
  return loadScore(query.best, index, width) - originIn(width);
}

/** Gives the query's codes. */
function begin(query: Query): i32 {
  const evenRows = query.rows + (query.rows & 1);
  query.saturatedCount = query.highLetters = 0;
  query.best = query.state + evenRows * 2 * VECTOR_BYTES;
  query.profiles = query.best + 3 * VECTOR_BYTES;
  query.profilesEnd = query.profiles + evenRows * 4;
  for (let index = 0; index < lanes; index++) noteOf(query, index).score = 0;
  return pointRows(query.letters, query.rows, query.profiles);
}

/** Marks the lane for `resetLanes`. */
function enter(index: i32, stretch: Stretch | null, sweep: i32): void {
  const lane = laneAt(index);
  lane.stretch = stretch;
  lane.begins = sweep;
  lane.ends = stretch ? sweep + sweepsOf(stretch) : NEVER;
  storeScore(RESET, index, width, 0);
  storeScore(RESET + VECTOR_BYTES, index, width, originIn(width));
  storeScore(RESET + 2 * VECTOR_BYTES, index, width, originIn(width) + lift(width));
}

/** Takes the marked lanes back to zero. Stretches of like length lie side by side, so several often end together. */
// @paired
function resetLanes(state: usize, best: usize): void {
  const kept = v128.load(RESET);
  const zero = v128.load(RESET, VECTOR_BYTES);
  const lifted = v128.load(RESET, 2 * VECTOR_BYTES);
  for (let at = state; at < best; at += 4 * VECTOR_BYTES) {
    v128.store(at, v128.or(v128.and(v128.load(at), kept), lifted));
    v128.store(at, v128.or(v128.and(v128.load(at, VECTOR_BYTES), kept), zero), VECTOR_BYTES);
    v128.store(at, v128.or(v128.and(v128.load(at, 2 * VECTOR_BYTES), kept), zero), 2 * VECTOR_BYTES);
    v128.store(at, v128.or(v128.and(v128.load(at, 3 * VECTOR_BYTES), kept), zero), 3 * VECTOR_BYTES);
  }
  v128.store(best, v128.or(v128.and(v128.load(best), kept), zero));
}

/** Whether every lane that has a stretch has scored as much as opening a gap costs. */
// @inline
function isPastOpen(query: Query): bool {
  for (let index = 0; index < lanes; index++) if (bestOf(query, index) < open && laneAt(index).stretch) return false;
  return true;
}

/** Notes the score that a lane has reached in a lap. At the end of its stretch, hands that on. */
// @inline
function note(query: Query, index: i32, lap: i32, isEnd: bool): void {
  const noted = noteOf(query, index);
  if (bestOf(query, index) > noted.score) {
    noted.score = bestOf(query, index);
    noted.before = max(0, lap - laneAt(index).begins) * COLUMNS;
  }
  if (!isEnd) return;
  const stretch = changetype<Stretch>(laneAt(index).stretch);
  if (noted.score >= ceilingIn(1) - lift(1)) query.highLetters += stretch.end - stretch.start;
  if (noted.score < ceilingIn(width) - lift(width))
    offer(query.bests, query.strand, stretch, noted.score, noted.before);
  else copyStretch(stretchAt(query.saturated, query.saturatedCount++), stretch);
  noted.score = 0;
}

/** Readies the queries for the lanes that have been entered, and gives the sweep at which the next stretch ends. */
function restart(queries: usize, count: i32): i32 {
  for (let i = 0; i < count; i++) {
    resetLanes(queryAt(queries, i).state, queryAt(queries, i).best);
    queryAt(queries, i).sweep = sweepFor(width, false);
  }
  memory.fill(RESET, 0xff, VECTOR_BYTES);
  memory.fill(RESET + VECTOR_BYTES, 0, 2 * VECTOR_BYTES);
  let sweep = NEVER;
  for (let index = 0; index < lanes; index++) sweep = min(sweep, laneAt(index).ends);
  return sweep;
}

/** Offers each query's score against each stretch of a tape, or lists the stretch as saturated. */
export function scoreTape(scoreBytes: i32, queries: usize, count: i32, plan: usize, tape: usize): void {
  width = scoreBytes;
  lanes = <i32>VECTOR_BYTES / width;
  const quick = sweepFor(width, true);
  let codes = 0;
  for (let i = 0; i < count; i++) codes |= begin(queryAt(queries, i));
  useCodes(codes, width);
  for (let index = 0; index < lanes; index++) enter(index, firstInLane(plan, index), 0);

  for (let done = 0, ends = restart(queries, count); ends != NEVER; ) {
    const lap = done & -LAP_SWEEPS;
    for (const until = min(ends, lap + LAP_SWEEPS); done < until; done++) {
      buildProfile(tape + <usize>done * SWEEP_BYTES);
      for (let i = 0; i < count; i++) {
        const query = queryAt(queries, i);
        if (query.sweep != quick && isPastOpen(query)) query.sweep = quick;
        query.sweep(query.state, query.profiles, query.profilesEnd, query.best);
      }
    }
    for (let index = 0; index < lanes; index++) {
      const stretch = laneAt(index).stretch;
      const isEnd = laneAt(index).ends == done;
      if (!stretch || (!isEnd && done < lap + LAP_SWEEPS)) continue;
      for (let i = 0; i < count; i++) note(queryAt(queries, i), index, lap, isEnd);
      if (isEnd) enter(index, stretch.next, done);
    }
    if (done == ends) ends = restart(queries, count);
  }
}
