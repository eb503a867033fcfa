// Joins the pieces of matches that cross the edges of regions.
import type { Rules } from "../seeding/rules.ts";
import { AFTER_WALL, ALLOWANCE_SHIFT, CONTINUATION, MISMATCH_MASK, OPEN, ROW_FIELDS } from "./rows.ts";

interface Piece {
  x: number;
  y: number;
  length: number;
  flags: number;
}

/** Takes the blocks a chunk of x at a time, and holds only the matches that are still open beyond that chunk. */
export class Joiner {
  readonly #rules: Rules;
  #open: Piece[] = [];
  /** By the cell where they enter and the mismatches that they may use. */
  readonly #continuations = new Map<string, Piece>();

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  add(pieces: Float64Array): void {
    for (let at = 0; at < pieces.length; at += ROW_FIELDS) {
      const piece = { x: pieces[at], y: pieces[at + 1], length: pieces[at + 2], flags: pieces[at + 3] };
      const allowance = (piece.flags >> ALLOWANCE_SHIFT) & MISMATCH_MASK;
      if (piece.flags & CONTINUATION) this.#continuations.set(`${piece.x} ${piece.y} ${allowance}`, piece);
      else this.#open.push(piece);
    }
  }

  /** The matches that are now complete. Call it when the pieces of all regions before `xEnd` have been added. */
  advance(xEnd: number): Float64Array {
    const { minLength, maxMismatches } = this.#rules;
    const complete: number[] = [];
    for (const match of this.#open) {
      while (match.flags & OPEN && match.x + match.length < xEnd) this.#prolong(match);
      const mismatches = match.flags & MISMATCH_MASK;
      // With a mismatch to spare, only a wall keeps a match from growing to the left.
      const maximal = mismatches === maxMismatches || match.flags & AFTER_WALL;
      if (!(match.flags & OPEN) && maximal && match.length >= minLength)
        complete.push(match.x, match.y, match.length, mismatches);
    }
    this.#open = this.#open.filter(({ flags }) => flags & OPEN);
    this.#continuations.clear();
    return Float64Array.from(complete);
  }

  #prolong(match: Piece): void {
    const allowance = this.#rules.maxMismatches - (match.flags & MISMATCH_MASK);
    const entry = `${match.x + match.length} ${match.y + match.length} ${allowance}`;
    const next = this.#continuations.get(entry);
    if (!next) throw new Error(`No block continues the match that enters at ${entry}.`);
    match.length += next.length;
    match.flags = (match.flags & ~OPEN) + (next.flags & (OPEN | MISMATCH_MASK));
  }
}
