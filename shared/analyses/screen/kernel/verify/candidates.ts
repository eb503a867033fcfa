// Pairs of a view and a guide that a seed has suggested, waiting to be compared in full.

import { longestGuide } from "../library";
import { prefetch } from "../prefetch";
import { entryOf, widestWindow } from "../views";
import { editDistance, editDistances, PAIR_COLUMNS, setPair, TOO_FAR } from "./distance";
import { addFind } from "./finds";

/** The view's address, then the guide's. */
const CANDIDATE_BYTES: usize = 8;
const CANDIDATES: usize = memory.data(256 * 8, 16);
const CANDIDATES_END: usize = CANDIDATES + 256 * CANDIDATE_BYTES;

let next: usize = CANDIDATES;

// @inline
export function addCandidate(view: usize, guide: usize): void {
  store<usize>(next, view);
  store<usize>(next, guide, 4);
  next += CANDIDATE_BYTES;
  if (next == CANDIDATES_END) verifyCandidates();
}

function verifySingly(end: usize): void {
  for (let candidate = CANDIDATES; candidate < end; candidate += CANDIDATE_BYTES) {
    const view = load<usize>(candidate);
    const distance = editDistance(view, load<usize>(candidate, 4), <u64>load<u32>(view, 24));
    if (distance < TOO_FAR) addFind(entryOf(view), load<usize>(candidate, 4), distance);
  }
}

function verifyTogether(count: usize): void {
  for (let pair: usize = 0; pair < count; pair++)
    setPair(pair, load<usize>(pair * CANDIDATE_BYTES, CANDIDATES), load<usize>(pair * CANDIDATE_BYTES, CANDIDATES + 4));
  editDistances(count, longestGuide);
  for (let first: usize = 0; first < count; first += 32) {
    let near: u32 = 0;
    for (let four: usize = 0; four < 32; four += 4)
      near |=
        i32x4.bitmask(i32x4.lt_s(v128.load((first + four) * 4, PAIR_COLUMNS), i32x4.splat(TOO_FAR))) << (<i32>four);
    for (near &= ~(<u32>0) >> <u32>(32 - min<usize>(32, count - first)); near; near &= near - 1) {
      const pair = first + <usize>ctz(near);
      const candidate = CANDIDATES + pair * CANDIDATE_BYTES;
      addFind(entryOf(load<usize>(candidate)), load<usize>(candidate, 4), load<i32>(pair * 4, PAIR_COLUMNS));
    }
  }
}

export function verifyCandidates(): void {
  prefetch(CANDIDATES + 4, next, CANDIDATE_BYTES);
  if (widestWindow < 32) verifyTogether((next - CANDIDATES) / CANDIDATE_BYTES);
  else verifySingly(next);
  next = CANDIDATES;
}
