// The scoring scheme, and arithmetic on vectors of scores in 8, 16 or 32 bits.
//
// Narrow scores are stored from the type's least value upward, so saturation does the work of max(0, x),
// and a score that reaches the greatest value is known to need more bits.
//
// The loops of this kernel share one recurrence. `across` is the best score of a gap that enters
// a cell from the left, and `down` that of one from above:
//   g = max(0, diagonal + score, across)    across' = max(across - extend, g - open)
//   h = max(g, down)                        down'   = max(down - extend, g - open)
// Gaps open from g, not from h, which shortens the chain of dependent instructions. That leaves out only a
// gap down followed at once by a gap across, and the other order costs the same. So h is Gotoh's.

/** The row length of the table of scores. Mirrored in ../substitution/scoring.ts. */
export const MAX_CODES = 32;

let codes: usize = 0;
let scores: usize = 0;
/** The last code scores below zero against all, and serves as padding. */
export let codeCount: i32 = 0;
export let open: i32 = 0;
export let extend: i32 = 0;
/** The largest magnitude among the scores and the penalties. */
export let magnitude: i32 = 0;

export function configure(codeTable: usize, scoreTable: usize, count: i32, gap: i32, more: i32, largest: i32): void {
  codes = codeTable;
  scores = scoreTable;
  codeCount = count;
  open = gap;
  extend = more;
  magnitude = largest;
}

// @inline
export function codeAt(letter: usize): i32 {
  return load<u8>(codes + load<u8>(letter));
}

// @inline
export function scoreOf(queryCode: i32, referenceCode: i32): i32 {
  return load<i32>(scores + <usize>(queryCode * MAX_CODES + referenceCode) * 4);
}

/** How a score of 0 is stored in `width` bytes. */
// @inline
export function originIn(width: i32): i32 {
  return width == 1 ? -128 : width == 2 ? -32768 : 0;
}

// @inline
export function origin<T>(): i32 {
  return originIn(<i32>sizeof<T>());
}

/** The score at which a lane of `width` bytes saturates. */
// @inline
export function ceilingIn(width: i32): i32 {
  return width == 1 ? 255 : width == 2 ? 65535 : i32.MAX_VALUE;
}

// @inline
export function ceiling<T>(): i32 {
  return ceilingIn(<i32>sizeof<T>());
}

// @inline
export function loadScore(vector: usize, lane: i32, width: i32): i32 {
  const at = vector + lane * width;
  return width == 1 ? <i32>load<i8>(at) : width == 2 ? <i32>load<i16>(at) : load<i32>(at);
}

export function storeScore(vector: usize, lane: i32, width: i32, score: i32): void {
  if (width == 1) store<i8>(vector + lane, score);
  else if (width == 2) store<i16>(vector + lane * 2, score);
  else store<i32>(vector + lane * 4, score);
}

// @inline
export function splat<T>(value: i32): v128 {
  return v128.splat<T>(<T>value);
}

// @inline
export function plus<T>(a: v128, b: v128): v128 {
  if (sizeof<T>() == 4) return i32x4.max_s(i32x4.add(a, b), i32x4.splat(0));
  else return v128.add_sat<T>(a, b);
}

// @inline
export function minus<T>(a: v128, b: v128): v128 {
  if (sizeof<T>() == 4) return i32x4.sub(a, b);
  else return v128.sub_sat<T>(a, b);
}
