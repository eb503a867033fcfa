// The best references, and the spread of all totals. Of a bounded size, however many references there are.
import { describe, type Reference } from "../input/catalogue.ts";
import { type Bin, Histogram } from "./histogram.ts";

export interface Standings {
  /** Best first. */
  best: (Reference & { total: number })[];
  /** How many have the best total. None, if that is 0. */
  leaderCount: number;
  totals: Bin[];
}

export const SHOWN_REFERENCES = 500;

/** References, or the standings of some, must be given in their order. */
export class StandingsBuilder {
  readonly #totals = new Histogram();
  #best: Standings["best"] = [];
  /** The total that a reference must pass to be kept. */
  #floor = -1;
  #bestTotal = 1;
  #leaderCount = 0;

  add(index: number, title: string, length: number, total: number): void {
    this.#totals.add(total);
    this.#countLeaders(total, 1);
    if (total > this.#floor && this.#best.push({ ...describe(title, index), length, total }) > 2 * SHOWN_REFERENCES)
      this.#trim();
  }

  merge({ best, leaderCount, totals }: Standings): void {
    this.#totals.merge(totals);
    this.#countLeaders(best[0].total, leaderCount);
    this.#best.push(...best);
    this.#trim();
  }

  finish(): Standings {
    this.#trim();
    return { best: this.#best, leaderCount: this.#leaderCount, totals: this.#totals.bins };
  }

  #countLeaders(total: number, count: number): void {
    if (total > this.#bestTotal) [this.#bestTotal, this.#leaderCount] = [total, 0];
    if (total === this.#bestTotal) this.#leaderCount += count;
  }

  #trim(): void {
    this.#best = this.#best.sort((a, b) => b.total - a.total).slice(0, SHOWN_REFERENCES);
    this.#floor = this.#best[SHOWN_REFERENCES - 1]?.total ?? -1;
  }
}
