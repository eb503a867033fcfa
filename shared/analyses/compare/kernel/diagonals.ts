// The path for anchors too short to index, and for sequences too short to need an index, such as a primer.
// It visits every cell, in bands of 112 diagonals: one letter of x meets 112 of y in each step.
import { base, bitsAt, protein, stride, twoWords, WORD, WORD_MASK } from "./planes";
import { anchorLength, isFull, skipAnchors, visitAnchor, xLimit, xStart, yLimit, yStart } from "./windows";

const BAND: i32 = 2 * WORD;
const CALL_BANDS: i32 = 32;

/** For each letter of x, eight bytes: its bit of each plane, spread over a byte. */
let letters: usize = 0;

/** Bands begin at the end of x, so its letters are spread from there, as far as they are needed. */
let spreadFrom: i32 = 0;

export function beginWalk(table: usize): void {
  letters = table;
  spreadFrom = xLimit;
}

function spreadLetters(first: i32): void {
  for (; spreadFrom > first; spreadFrom--) {
    const to = letters + 8 * (spreadFrom - 1 - xStart);
    for (let plane: usize = 0; plane < <usize>(protein ? 6 : 3); plane++) {
      store<u8>(to + plane, <u8>(0 - (bitsAt(base + plane * stride, spreadFrom - 1) & 1)));
    }
  }
}

// @inline
function planeDifferences(address: usize, planeBytes: usize, letter: usize, plane: usize): v128 {
  return v128.xor(twoWords(address + plane * planeBytes), v128.load8_splat(letter + plane));
}

/** The bits of a lane from number `first` on. */
// @inline
function bitsFrom(first: i32): u64 {
  return (WORD_MASK << min(WORD, max(0, first))) & WORD_MASK;
}

function visitLane(starts: u64, x: i32, y: i32): void {
  for (let left = starts; left; left &= left - 1) {
    const at = y + <i32>ctz(left);
    if (at < yLimit) visitAnchor(x, at);
  }
}

/** Visits the runs of at least `sifted` letters. That is a constant wherever this is inlined, so unused stages vanish. */
// @inline
function walkBand(offset: i32, sifted: i32): void {
  const planes = base;
  const planeBytes = stride;
  const firstY = yStart;
  const first = max(xStart, firstY - offset - BAND + 1);
  const end = min(xLimit, yLimit - offset);
  spreadLetters(first);
  let previous = i64x2.splat(0);
  // The diagonals on which a run began 1, 2, ... letters ago and still lasts.
  let run1 = previous;
  let run2 = previous;
  let run3 = previous;
  let run4 = previous;
  let run5 = previous;
  for (let x = first, letter = letters + 8 * (first - xStart); x < end; x++, letter += 8) {
    const y = x + offset;
    const address = planes + <usize>(y >> 3);
    let unlike = v128.or(
      planeDifferences(address, planeBytes, letter, 1),
      planeDifferences(address, planeBytes, letter, 2),
    );
    if (protein) {
      for (let plane: usize = 3; plane < 6; plane++)
        unlike = v128.or(unlike, planeDifferences(address, planeBytes, letter, plane));
    }
    let inside = i64x2.splat(WORD_MASK);
    if (y < firstY) inside = i64x2(bitsFrom(firstY - y), bitsFrom(firstY - y - WORD));
    const known = v128.and(twoWords(address), v128.load8_splat(letter));
    const same = v128.and(i64x2.shr_u(v128.andnot(known, unlike), y & 7), inside);
    const run6 = v128.and(run5, same);
    run5 = v128.and(run4, same);
    run4 = v128.and(run3, same);
    run3 = v128.and(run2, same);
    run2 = v128.and(run1, same);
    run1 = v128.andnot(sifted == 0 ? inside : same, previous);
    previous = same;
    const found =
      sifted <= 1 ? run1 : sifted == 2 ? run2 : sifted == 3 ? run3 : sifted == 4 ? run4 : sifted == 5 ? run5 : run6;
    if (!v128.any_true(found)) continue;
    const back = max(0, sifted - 1);
    visitLane(i64x2.extract_lane(found, 0), x - back, y - back);
    visitLane(i64x2.extract_lane(found, 1), x - back, y - back + WORD);
    if (isFull()) break;
  }
}

/** Walks some of the region's bands from number `first` on. Gives the one to go on from, or -1 at the end. */
export function walkDiagonals(first: i32): i32 {
  for (let band = first; band < first + CALL_BANDS; band++) {
    const offset = yStart - (xLimit - 1) + band * BAND;
    if (xStart + offset >= yLimit) return -1;
    if (anchorLength == 0) walkBand(offset, 0);
    else if (anchorLength == 1) walkBand(offset, 1);
    else if (anchorLength == 2) walkBand(offset, 2);
    else if (anchorLength == 3) walkBand(offset, 3);
    else if (anchorLength == 4) walkBand(offset, 4);
    else if (anchorLength == 5) walkBand(offset, 5);
    else walkBand(offset, 6);
    if (isFull()) return band;
    skipAnchors(0);
  }
  return first + CALL_BANDS;
}
