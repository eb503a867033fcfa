// The matches that the report draws. A dot is a row of the position in A, the position in B (negated on the reverse
// strand), the length and the mismatches.
import { ROW_FIELDS } from "../search/rows.ts";
import { sortAsBits } from "./order.ts";

export const MOST_DOTS = 50_000;

/** The longest, in their order. Among equals a hash of the place decides, so that no corner of the plot is favoured. */
export function longestDots(dots: Float64Array): Float64Array {
  const count = dots.length / ROW_FIELDS;
  if (count <= MOST_DOTS) return dots;
  const weights = new Float64Array(count);
  for (let i = 0, at = 0; i < count; i++, at += ROW_FIELDS) {
    const hash = Math.imul(Math.imul(dots[at], 0x9e3779b1) ^ dots[at + 1], 0x85ebca6b) >>> 0;
    weights[i] = dots[at + 2] + hash / 2 ** 33;
  }
  const heaviest = sortAsBits(weights.slice()).subarray(count - MOST_DOTS);
  let ties = heaviest.lastIndexOf(heaviest[0]) + 1;
  const kept = new Float64Array(MOST_DOTS * ROW_FIELDS);
  for (let i = 0, to = 0; i < count; i++) {
    if (weights[i] < heaviest[0] || (weights[i] === heaviest[0] && ties-- <= 0)) continue;
    for (let field = 0; field < ROW_FIELDS; field++) kept[to++] = dots[i * ROW_FIELDS + field];
  }
  return kept;
}
