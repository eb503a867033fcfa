// What the matcher says of a read: the number of its guide times 4, plus its distance.
// Guides are numbered by distinct sequence, and negative numbers stand for no guide.
// The outcome of a construct or a barcode has its number in the same place.

export const UNMATCHED = -1;
export const AMBIGUOUS = -2;
/** Every guide of a construct is matched, but no row of the library has them together. */
export const RECOMBINED = -3;

export function guideOf(outcome: number): number {
  return outcome >> 2;
}

export function distanceOf(outcome: number): number {
  return outcome & 3;
}

/** One outcome for a pair of reads: the nearer guide wins, and two guides that are equally near are ambiguous. */
export function combineMates(first: number, second: number): number {
  if (first === second || second === UNMATCHED) return first;
  if (first === UNMATCHED) return second;
  if (distanceOf(first) !== distanceOf(second)) return distanceOf(first) < distanceOf(second) ? first : second;
  if (guideOf(first) === AMBIGUOUS || guideOf(second) === AMBIGUOUS) return Math.max(first, second);
  return AMBIGUOUS * 4 + distanceOf(first);
}
