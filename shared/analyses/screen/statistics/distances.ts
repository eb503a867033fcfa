// A scale on which the effects that a gene's guides share add to their own noise.
//
// Scores will not do for that. They are ranks, so a few outliers among the null guides squeeze a change of 3 standard
// deviations and one of 30 to nearly the same score. A guide's distance is its score, stretched back to its change.
import { pick } from "../../../stats/columns.ts";
import { countBelow } from "../../../stats/order.ts";
import { tabulate } from "../../../stats/summaries.ts";
import { normalQuantile, type Strata } from "./guide-scores.ts";

const STEPS_PER_UNIT = 16;
/** The scores of distances beyond this are those of this one. */
const FARTHEST = 24;
const QUARTILES_TO_SD = 1.349;

export class Distances {
  /** By guide: from the middle of its stratum's null guides, in their standard deviations. */
  readonly values: Float64Array;
  readonly #stratumOf: Uint16Array;
  /** For each stratum, the score at each step of distance. */
  readonly #scores: Float64Array[];

  constructor({ changes, groups }: Strata, isNull: Uint8Array, score: Float64Array) {
    this.values = score.slice();
    this.#stratumOf = new Uint16Array(score.length);
    this.#scores = groups.map((guides, stratum) => {
      const sorted = pick(changes, new Uint32Array(guides.filter((guide) => isNull[guide])));
      const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => sorted[Math.floor(share * sorted.length)]);
      const unit = (high - low) / QUARTILES_TO_SD;
      // Where many guides vanished or tie, changes have no scale, and the score is the distance.
      const hasScale = unit > 0 && Number.isFinite(unit + sorted[0]);
      for (const guide of guides) {
        this.#stratumOf[guide] = stratum;
        const distance = (changes[guide] - middle) / unit;
        if (hasScale && Math.abs(distance) > Math.abs(score[guide]))
          this.values[guide] = Math.max(-FARTHEST, Math.min(FARTHEST, distance));
      }
      let [rank, rankScore] = [-1, 0];
      return tabulate(2 * FARTHEST * STEPS_PER_UNIT + 1, (step) => {
        const distance = step / STEPS_PER_UNIT - FARTHEST;
        if (!hasScale) return distance;
        const below = countBelow(sorted, middle + distance * unit);
        if (below !== rank) [rank, rankScore] = [below, normalQuantile((below + 0.5) / (sorted.length + 1))];
        return Math.abs(rankScore) < Math.abs(distance) ? rankScore : distance;
      });
    });
  }

  /** The score that the guide would have if `shift` were added to its distance. */
  scoreOf(guide: number, shift: number): number {
    const distance = Math.max(-FARTHEST, Math.min(FARTHEST, this.values[guide] + shift));
    return this.#scores[this.#stratumOf[guide]][((distance + FARTHEST) * STEPS_PER_UNIT + 0.5) | 0];
  }
}
