// Pairs of a view and a guide that a seed has suggested, waiting to be compared in full.

import { editDistance, fourEditDistances, TOO_FAR } from "./distance";
import { addFind } from "./finds";
import { copyGuide } from "./guides";
import { longestGuide } from "./library";
import { entryOf, widestWindow } from "./views";

/** The view's address, then the guide's, which is replaced by the guide itself. */
const CANDIDATE_BYTES: usize = 16;
const CANDIDATES: usize = memory.data(512 * 16, 16);
const CANDIDATES_END: usize = CANDIDATES + 512 * CANDIDATE_BYTES;

const DISTANCES: usize = memory.data(16, 16);

let next: usize = CANDIDATES;

// @inline
export function addCandidate(view: usize, guide: usize): void {
  store<usize>(next, view);
  store<usize>(next, guide, 4);
  next += CANDIDATE_BYTES;
  if (next == CANDIDATES_END) verifyCandidates();
}

export function verifyCandidates(): void {
  const end = next;
  for (let candidate = CANDIDATES; candidate < end; candidate += CANDIDATE_BYTES)
    copyGuide(candidate + 4, load<usize>(candidate, 4));
  let candidate = CANDIDATES;
  for (; widestWindow < 32 && candidate + 4 * CANDIDATE_BYTES <= end; candidate += 4 * CANDIDATE_BYTES) {
    const distances = fourEditDistances(candidate, longestGuide);
    v128.store(DISTANCES, distances);
    for (let near = i32x4.bitmask(i32x4.lt_s(distances, i32x4.splat(TOO_FAR))); near; near &= near - 1) {
      const one = candidate + <usize>ctz(near) * CANDIDATE_BYTES;
      addFind(entryOf(load<usize>(one)), one + 4, load<i32>(DISTANCES + <usize>ctz(near) * 4));
    }
  }
  for (; candidate < end; candidate += CANDIDATE_BYTES) {
    const view = load<usize>(candidate);
    const distance = editDistance(view, candidate + 4, <u64>load<u32>(view, 24));
    if (distance < TOO_FAR) addFind(entryOf(view), candidate + 4, distance);
  }
  next = CANDIDATES;
}
