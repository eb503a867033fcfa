// Adds up each reference's scores in one split, and keeps each query's best references there.

import { BEST_WORDS } from "../smith-waterman/lanes.ts";
import { higherPeak, MOST_CELLS } from "../smith-waterman/peak.ts";
import type { Best } from "../traceback/best-cells.ts";
import type { Chunks } from "./reference-chunks.ts";

export interface Hit extends Best {
  /** The reference's place in the split. */
  place: number;
}

/** What one batch adds to the totals of one split's references. */
export interface Sums {
  /** By place. */
  totals: Float64Array;
  /** Each query's score at the first place and at the last, where a reference may be only a part of itself. */
  first: Int32Array;
  last: Int32Array;
}

/** Of those with equal scores, the ones that come first stay first. */
export function highest<T extends { score: number }>(scored: T[], top: number): T[] {
  return scored.sort((a, b) => b.score - a.score).slice(0, top);
}

/** The best over two chunks of one reference. */
function betterOf(a: Best, b: Best): Best {
  if (a.score !== b.score) return a.score > b.score ? a : b;
  const { score } = a;
  const cells =
    a.cells && b.cells && higherPeak({ score, cells: a.cells }, { score, cells: b.cells }, MOST_CELLS).cells;
  return { score, strands: a.strands | b.strands, from: Math.min(a.from, b.from), to: Math.max(a.to, b.to), cells };
}

export class Scoreboard {
  readonly #top: number;
  #totals = new Float64Array(0);
  #places = 0;
  readonly #first: Int32Array;
  readonly #last: Int32Array;
  readonly #hits: Hit[][];
  /** For each query, the score that a reference must pass to be kept. */
  readonly #floors: Int32Array;
  /** For each query, its best so far in a reference that has more chunks to come. */
  readonly #open: (Best | undefined)[];

  constructor(queries: number, top: number) {
    this.#top = top;
    this.#first = new Int32Array(queries);
    this.#last = new Int32Array(queries);
    this.#hits = Array.from({ length: queries }, () => []);
    this.#floors = new Int32Array(queries);
    this.#open = new Array(queries).fill(undefined);
  }

  /**
   * Most references are whole chunks with too low a score to be kept, and only add to their totals. This enters such
   * chunks from `first` on, and gives the next for `add`. It leaves the last chunk, and the first reference.
   */
  addLowScores(query: number, { places, last }: Chunks, bests: Int32Array, first: number): number {
    if (this.#open[query] || places[first] === 0) return first;
    const totals = this.#totalsUpTo(places[places.length - 1]);
    const floor = this.#floors[query];
    let i = first;
    for (; i < last.length - 1 && last[i] && bests[i * BEST_WORDS] <= floor; i++)
      totals[places[i]] += bests[i * BEST_WORDS];
    return i;
  }

  #totalsUpTo(place: number): Float64Array {
    this.#places = Math.max(this.#places, place + 1);
    if (place >= this.#totals.length) {
      const totals = new Float64Array(2 * this.#places);
      totals.set(this.#totals);
      this.#totals = totals;
    }
    return this.#totals;
  }

  /** Each query's chunks must come in order. */
  add(query: number, place: number, inChunk: Best, isLast: boolean): void {
    const open = this.#open[query];
    const best = open ? betterOf(open, inChunk) : inChunk;
    this.#open[query] = isLast ? undefined : best;
    if (!isLast) return;
    this.#totalsUpTo(place)[place] += best.score;
    if (place === 0) this.#first[query] = best.score;
    this.#last[query] = best.score;
    if (best.score <= this.#floors[query] || this.#hits[query].push({ ...best, place }) < 2 * this.#top) return;
    this.#hits[query] = highest(this.#hits[query], this.#top);
    this.#floors[query] = this.#hits[query][this.#top - 1].score;
  }

  get sums(): Sums {
    return { totals: this.#totals.slice(0, this.#places), first: this.#first, last: this.#last };
  }

  /** For each query, best first. */
  get hits(): Hit[][] {
    return this.#hits.map((hits) => highest(hits, this.#top));
  }
}
