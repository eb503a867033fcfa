// Scores one query against as many references at once as a vector has scores, one per lane (Rognes's SWIPE).
import { VECTOR_BYTES } from "../../../threads/kernel/vectors";
import { offer } from "./bests";
import { buildProfile, useQuery } from "./profile";
import { ceilingIn, loadScore, open, originIn, storeScore } from "./scoring";
import { BEST, lift, sweepFor } from "./sweeps";
import { COLUMNS, copyStretch, firstInLane, Stretch, SWEEP_BYTES, stretchAt, sweepsOf } from "./tapes";

/** A lane's best score is noted after this many sweeps, so that a traceback knows where to look. */
const LAP_SWEEPS = 64;
const NEVER = i32.MAX_VALUE;

// @unmanaged
class Lane {
  stretch: Stretch | null;
  /** The sweeps at which the stretch begins, and before which it ends. */
  begins: i32;
  ends: i32;
  /** Its best score so far, and how many of its letters lie before the lap in which that was first reached. */
  score: i32;
  before: i32;
}
const LANES = memory.data(32 * offsetof<Lane>(), 4);

/** Three vectors: which lanes keep their state, and what the others get as a zero, plain and lifted. */
const RESET = memory.data(3 * <i32>VECTOR_BYTES, 32);

/** Bytes per score. */
let width = 1;

// @inline
function laneAt(index: i32): Lane {
  return changetype<Lane>(LANES + index * offsetof<Lane>());
}

// @inline
function bestOf(index: i32): i32 {
  return loadScore(BEST, index, width) - originIn(width);
}

/** Its state is taken back to zero by the next `resetLanes`. */
function enter(index: i32, stretch: Stretch | null, sweep: i32): void {
  const lane = laneAt(index);
  lane.stretch = stretch;
  lane.begins = sweep;
  lane.ends = stretch ? sweep + sweepsOf(stretch) : NEVER;
  lane.score = lane.before = 0;
  storeScore(BEST, index, width, originIn(width));
  storeScore(RESET, index, width, 0);
  storeScore(RESET + VECTOR_BYTES, index, width, originIn(width));
  storeScore(RESET + 2 * VECTOR_BYTES, index, width, originIn(width) + lift(width));
}

/** Stretches of like length lie side by side, so lanes often begin anew together. */
// @paired
function resetLanes(state: usize, end: usize): void {
  const kept = v128.load(RESET);
  const zero = v128.load(RESET, VECTOR_BYTES);
  const lifted = v128.load(RESET, 2 * VECTOR_BYTES);
  for (let at = state; at < end; at += 4 * VECTOR_BYTES) {
    v128.store(at, v128.or(v128.and(v128.load(at), kept), lifted));
    v128.store(at, v128.or(v128.and(v128.load(at, VECTOR_BYTES), kept), zero), VECTOR_BYTES);
    v128.store(at, v128.or(v128.and(v128.load(at, 2 * VECTOR_BYTES), kept), zero), 2 * VECTOR_BYTES);
    v128.store(at, v128.or(v128.and(v128.load(at, 3 * VECTOR_BYTES), kept), zero), 3 * VECTOR_BYTES);
  }
  v128.store(RESET, i8x16.splat(-1));
  v128.store(RESET, i8x16.splat(0), VECTOR_BYTES);
  v128.store(RESET, i8x16.splat(0), 2 * VECTOR_BYTES);
}

/** Whether every lane that has a stretch has scored as much as opening a gap costs. */
// @inline
function isPastOpen(lanes: i32): bool {
  for (let index = 0; index < lanes; index++) if (bestOf(index) < open && laneAt(index).stretch) return false;
  return true;
}

// @inline
function firstEnd(lanes: i32): i32 {
  let sweep = NEVER;
  for (let index = 0; index < lanes; index++) sweep = min(sweep, laneAt(index).ends);
  return sweep;
}

export function stateBytes(rows: usize): usize {
  return (rows + 1) * (2 * VECTOR_BYTES + 4);
}

/** Offers each stretch's score, but for those that need more bits. It lists these in `saturated`, and counts them. */
export function scoreTape(
  scoreBytes: i32,
  query: usize,
  rows: usize,
  plan: usize,
  tape: usize,
  state: usize,
  saturated: usize,
): i32 {
  width = scoreBytes;
  const lanes = <i32>VECTOR_BYTES / width;
  const evenRows = rows + (rows & 1);
  const profiles = state + evenRows * 2 * VECTOR_BYTES;
  const watchful = sweepFor(width, false);
  const quick = sweepFor(width, true);
  let sweep = watchful;
  let count = 0;
  useQuery(width, query, rows, profiles);
  for (let index = 0; index < lanes; index++) enter(index, firstInLane(plan, index), 0);

  for (let done = 0, ends = 0; ; ) {
    if (done == ends) {
      ends = firstEnd(lanes);
      if (ends == NEVER) break;
      resetLanes(state, profiles);
      sweep = watchful;
    }
    const lap = done & -LAP_SWEEPS;
    for (const until = min(ends, lap + LAP_SWEEPS); done < until; done++) {
      if (sweep != quick && isPastOpen(lanes)) sweep = quick;
      buildProfile(tape + <usize>done * SWEEP_BYTES);
      sweep(state, profiles, profiles + evenRows * 4);
    }
    for (let index = 0; index < lanes; index++) {
      const lane = laneAt(index);
      const stretch = lane.stretch;
      if (!stretch || (lane.ends != done && done < lap + LAP_SWEEPS)) continue;
      if (bestOf(index) > lane.score) {
        lane.score = bestOf(index);
        lane.before = max(0, lap - lane.begins) * COLUMNS;
      }
      if (lane.ends != done) continue;
      if (lane.score < ceilingIn(width) - lift(width)) offer(stretch, lane.score, lane.before);
      else copyStretch(stretchAt(saturated, count++), stretch);
      enter(index, stretch.next, done);
    }
  }
  return count;
}
