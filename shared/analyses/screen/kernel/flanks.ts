// Settles ties by how well the read around a guide fits the vector.
import { editDistance, ends } from "./distance";
import { firstFind, nextFind } from "./finds";
import { fillView, firstWindow, offsetsOf, readLength, readStart, startOf, WINDOW_BYTES, windowsEnd } from "./views";

const FLANK_BASES = 8;
const MISFIT = 0;
const VIEW: usize = memory.data(64, 16);

/** The vector's bases before the guide and then after it, in capitals. N is a place where the vector varies. */
let flanks: usize = 0;

export function setFlanks(address: usize): void {
  flanks = address;
}

/** Matches less mismatches, or MISFIT if more than a quarter of the bases that can be compared differ. */
function fitAt(entry: usize, start: i32, end: i32): i32 {
  let compared = 0;
  let differing = 0;
  for (let i = 0; i < 2 * FLANK_BASES; i++) {
    const at = i < FLANK_BASES ? start - FLANK_BASES + i : end - FLANK_BASES + i;
    const expected = load<u8>(flanks + <usize>i);
    if (at < 0 || at >= readLength(entry) || expected == 78) continue;
    const letter = load<u8>(readStart(entry) + <usize>at) & ~32;
    compared++;
    differing += <i32>((letter == 85 ? 84 : letter) != expected);
  }
  return 4 * differing > compared ? MISFIT : compared - 2 * differing;
}

/** The best fit over all of the guide's alignments that have this distance. */
function fitOf(entry: usize, guide: usize, distance: i32): i32 {
  let best = MISFIT;
  for (let window = firstWindow; window < windowsEnd; window += WINDOW_BYTES) {
    fillView(VIEW, entry, window);
    for (let starts = offsetsOf(window); starts; starts &= starts - 1) {
      if (editDistance(VIEW, guide, starts & -starts) != distance) continue;
      for (let rest = ends; rest; rest &= rest - 1) {
        const end = startOf(window) + <i32>ctz(rest);
        if (end <= readLength(entry)) best = max(best, fitAt(entry, startOf(window) + <i32>ctz(starts), end));
      }
    }
  }
  return best;
}

/** The one guide among a read's finds that fits better than all others, or 0. */
export function bestFitting(entry: usize, distance: i32): usize {
  let winner: usize = 0;
  let best = MISFIT;
  for (let guide = firstFind(entry); guide; guide = nextFind(guide)) {
    const fit = fitOf(entry, guide, distance);
    if (fit >= best) winner = fit > best ? guide : 0;
    best = max(best, fit);
  }
  return winner;
}
