// Adds up each reference's scores, and keeps each query's best references.

import { higherPeak, MOST_CELLS } from "../smith-waterman/peak.ts";
import type { Best, Hit } from "../steps/step-values.ts";

/** Of hits with equal scores, those that come first stay first. */
export function topHits<R>(hits: Hit<R>[], top: number): Hit<R>[] {
  return hits.sort((a, b) => b.score - a.score).slice(0, top);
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
  readonly totals: number[] = [];
  readonly #top: number;
  readonly #hits: Hit<number>[][];
  /** For each query, the score that a reference must pass to be kept. */
  readonly #floors: Int32Array;
  /** For each query, its best so far in a reference that has more chunks to come. */
  readonly #open: (Best | undefined)[];

  constructor(queries: number, top: number) {
    this.#top = top;
    this.#hits = Array.from({ length: queries }, () => []);
    this.#floors = new Int32Array(queries);
    this.#open = new Array(queries).fill(undefined);
  }

  /** Each query's chunks must come in order. */
  add(query: number, reference: number, inChunk: Best, isLast: boolean): void {
    const open = this.#open[query];
    const best = open ? betterOf(open, inChunk) : inChunk;
    this.#open[query] = isLast ? undefined : best;
    if (!isLast) return;
    this.totals[reference] = (this.totals[reference] ?? 0) + best.score;
    if (best.score <= this.#floors[query] || this.#hits[query].push({ ...best, reference }) < 2 * this.#top) return;
    this.#hits[query] = topHits(this.#hits[query], this.#top);
    this.#floors[query] = this.#hits[query][this.#top - 1].score;
  }

  get hits(): Hit<number>[][] {
    return this.#hits.map((hits) => topHits(hits, this.#top));
  }
}
