// A scale on which the effects that a gene's guides share add to their own noise.
//
// Scores will not do for that. They are ranks, so a few outliers among the null guides squeeze a change of 3 standard
// deviations and one of 30 to nearly the same score. A guide's distance is its score, stretched back to its change.
import { countBelow, flagged, Places, within } from "./columns";
import { Strata } from "./guide-scores";
import { normalQuantile } from "./normal";

const STEPS_PER_UNIT: f64 = 16;
/** The scores of distances beyond this are those of this one. */
const FARTHEST: f64 = 24;
const STEPS = <i32>(2 * FARTHEST * STEPS_PER_UNIT + 1);
const QUARTILES_TO_SD = 1.349;

export class Distances {
  /** By guide: from the middle of its stratum's null guides, in their standard deviations. */
  readonly values: Float64Array;
  /** For each stratum in turn, the score at each step of distance. */
  private readonly scores: Float64Array;

  constructor(private strata: Strata) {
    this.values = strata.score.slice();
    this.scores = new Float64Array(strata.groups.length * STEPS);
    for (let group = 0; group < strata.groups.length; group++) this.measure(strata.groups[group], group * STEPS);
  }

  /** The score that the guide would have if `shift` were added to its distance. */
  // @inline
  scoreOf(guide: i32, shift: f64): f64 {
    const distance = within(-FARTHEST, FARTHEST, this.values[guide] + shift);
    return this.scores[this.strata.groupOf[guide] * STEPS + <i32>((distance + FARTHEST) * STEPS_PER_UNIT + 0.5)];
  }

  private measure(guides: Places, first: i32): void {
    const changes = this.strata.changes;
    const nulls = flagged(this.strata.isNull, guides);
    const count = nulls.length;
    const sorted = new Float64Array(count);
    for (let i = 0; i < count; i++) sorted[i] = changes[nulls[i]];
    const middle = count > 0 ? sorted[count / 2] : 0;
    const unit = count > 0 ? (sorted[(3 * count) / 4] - sorted[count / 4]) / QUARTILES_TO_SD : 0;
    // Where many guides vanished or tie, changes have no scale, and the score is the distance.
    const hasScale = unit > 0 && Number.isFinite(unit + sorted[0]);
    for (let i = 0; hasScale && i < guides.length; i++) {
      const distance = (changes[guides[i]] - middle) / unit;
      if (abs(distance) > abs(this.values[guides[i]])) this.values[guides[i]] = within(-FARTHEST, FARTHEST, distance);
    }
    for (let step = 0; step < STEPS; step++) {
      const distance = step / STEPS_PER_UNIT - FARTHEST;
      const byRank = normalQuantile((countBelow(sorted, middle + distance * unit) + 0.5) / (count + 1));
      this.scores[first + step] = hasScale && abs(byRank) < abs(distance) ? byRank : distance;
    }
  }
}
