// Which of a slice's 128 guides may have one edit in the partner and at most two in the far half.
//
// `read` points at the code of the read's base that faces a part's first position, and `step` leads to the next.
// A code is 16 times a base's number, and so the offset of that base's vector at each position.
import { POSITION_BYTES } from "./layout";

/** The address, at the part's first position, of the vector for the read's base `at`. */
// @inline
function vectorFor(part: usize, read: usize, step: i32, at: i32): usize {
  return part + <usize>load<u8>(read + <usize>(step * at));
}

// The far half is cut into pieces of 3, 3, and 3 or 4 bases. Each function gives the lanes whose piece is these bases.

// @inline
function firstPiece(a: usize, b: usize, c: usize): v128 {
  return v128.and(v128.and(v128.load(a), v128.load(b, 64)), v128.load(c, 128));
}

// @inline
function secondPiece(a: usize, b: usize, c: usize): v128 {
  return v128.and(v128.and(v128.load(a, 192), v128.load(b, 256)), v128.load(c, 320));
}

// @inline
function thirdPiece(a: usize, b: usize, c: usize, d: usize, length: i32): v128 {
  const three = v128.and(v128.and(v128.load(a, 384), v128.load(b, 448)), v128.load(c, 512));
  return length > 9 ? v128.and(three, v128.load(d, 576)) : three;
}

/**
 * The lanes whose far half may be within two edits, of those that reach it on the anchor's diagonal, a base `ahead`
 * or a base `behind`. Of three pieces, some piece j is exact and has at most j edits before it, so it lies at most
 * j bases off the diagonal on which the half began.
 */
// @inline
function withinTwoEdits(
  far: usize,
  read: usize,
  step: i32,
  length: i32,
  level: v128,
  ahead: v128,
  behind: v128,
  mayShift: bool,
): v128 {
  const b0 = vectorFor(far, read, step, 0);
  const b1 = vectorFor(far, read, step, 1);
  const b2 = vectorFor(far, read, step, 2);
  const b3 = vectorFor(far, read, step, 3);
  const b4 = vectorFor(far, read, step, 4);
  let ofLevel = firstPiece(b0, b1, b2);
  let ofAhead = firstPiece(b1, b2, b3);
  let ofBehind = v128.or(firstPiece(vectorFor(far, read, step, -1), b0, b1), secondPiece(b1, b2, b3));
  const b5 = vectorFor(far, read, step, 5);
  const b6 = vectorFor(far, read, step, 6);
  const b7 = vectorFor(far, read, step, 7);
  const early = v128.or(secondPiece(b2, b3, b4), thirdPiece(b4, b5, b6, b7, length));
  ofBehind = v128.or(v128.or(ofBehind, early), thirdPiece(b3, b4, b5, b6, length));
  let ofAll = secondPiece(b3, b4, b5);
  let late = secondPiece(b4, b5, b6);
  ofAhead = v128.or(ofAhead, secondPiece(b5, b6, b7));
  const b8 = vectorFor(far, read, step, 8);
  const b9 = vectorFor(far, read, step, 9);
  const b10 = vectorFor(far, read, step, 10);
  const b11 = vectorFor(far, read, step, 11);
  ofAll = v128.or(ofAll, thirdPiece(b5, b6, b7, b8, length));
  ofAll = v128.or(ofAll, v128.or(thirdPiece(b6, b7, b8, b9, length), thirdPiece(b7, b8, b9, b10, length)));
  late = v128.or(late, thirdPiece(b8, b9, b10, b11, length));
  ofLevel = v128.or(v128.or(ofLevel, ofAll), v128.or(early, late));
  if (!mayShift) return v128.and(v128.or(level, v128.or(ahead, behind)), ofLevel);
  ofAhead = v128.or(v128.or(ofAhead, late), thirdPiece(b9, b10, b11, vectorFor(far, read, step, 12), length));
  const shifted = v128.or(v128.and(ahead, v128.or(ofAhead, ofAll)), v128.and(behind, v128.or(ofBehind, ofAll)));
  return v128.or(v128.and(level, ofLevel), shifted);
}

/**
 * The partner, of up to 5 bases, goes through an automaton with a state for no edit and one for each diagonal after
 * an edit. The compilers leave a loop as it is, so it is written out. Its edit shifts the far half only if both lie on
 * one side of the anchor.
 */
// @inline
export function nearLanes(
  slice: usize,
  read: usize,
  step: i32,
  length: i32,
  farRead: usize,
  farStep: i32,
  farLength: i32,
): v128 {
  const b0 = vectorFor(slice, read, step, 0);
  const b1 = vectorFor(slice, read, step, 1);
  let exact = v128.load(b0);
  let inserted = v128.load(b1);
  let substituted = i32x4.splat(-1);
  let deleted = substituted;
  const b2 = vectorFor(slice, read, step, 2);
  if (length > 1) {
    inserted = v128.and(v128.or(inserted, exact), v128.load(b2, 64));
    deleted = v128.or(v128.load(b0, 64), exact);
    substituted = v128.or(v128.load(b1, 64), exact);
    exact = v128.and(exact, v128.load(b1, 64));
  }
  const b3 = vectorFor(slice, read, step, 3);
  if (length > 2) {
    inserted = v128.and(v128.or(inserted, exact), v128.load(b3, 128));
    deleted = v128.or(v128.and(deleted, v128.load(b1, 128)), exact);
    substituted = v128.or(v128.and(substituted, v128.load(b2, 128)), exact);
    exact = v128.and(exact, v128.load(b2, 128));
  }
  const b4 = vectorFor(slice, read, step, 4);
  if (length > 3) {
    inserted = v128.and(v128.or(inserted, exact), v128.load(b4, 192));
    deleted = v128.or(v128.and(deleted, v128.load(b2, 192)), exact);
    substituted = v128.or(v128.and(substituted, v128.load(b3, 192)), exact);
    exact = v128.and(exact, v128.load(b3, 192));
  }
  if (length > 4) {
    inserted = v128.and(v128.or(inserted, exact), v128.load(vectorFor(slice, read, step, 5), 256));
    deleted = v128.or(v128.and(deleted, v128.load(b3, 256)), exact);
    substituted = v128.or(v128.and(substituted, v128.load(b4, 256)), exact);
  }
  if (farLength < 9) return v128.or(substituted, v128.or(inserted, deleted));
  const far = slice + <usize>length * POSITION_BYTES;
  return withinTwoEdits(far, farRead, farStep, farLength, substituted, inserted, deleted, step == farStep);
}
