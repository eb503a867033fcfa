// The score along an alignment of unrelated sequences is a random walk that drifts down. Karlin and Altschul showed
// that it climbs to S from a given cell with a chance of about K exp(-lambda S), where lambda brings the logarithm of
// E exp(lambda x step) to 0. Gaps give a walk more ways to go on, which counts here as a bonus to that logarithm.
import { exp, log } from "../../../stats/portable-math.ts";
import { MAX_CODES, type Scoring } from "../substitution/scoring.ts";

/** The scores that a pair of letters can have, highest first, and their chances. */
export interface Steps {
  scores: number[];
  chances: number[];
}

/** A walk, given that it climbs high: the mean and the variance of its steps are then these. */
export interface Climb {
  lambda: number;
  drift: number;
  variance: number;
}

const NEWTON_STEPS = 60;
/** In nats for each step. As a climb's information nears 0, lambda ceases to exist, and the formulas fail before that. */
const LEAST_INFORMATION = 0.015;
const SQRT_TWO_PI = Math.sqrt(2 * Math.PI);

/** Gives the steps of any query against any reference, from the shares of their letters by code. */
export function stepsUnder({ scores, codeCount }: Scoring): (query: Float64Array, reference: Float64Array) => Steps {
  const distinct = [...new Set(scores)].sort((a, b) => b - a);
  const places = scores.map((score) => distinct.indexOf(score));
  return (query, reference) => {
    const chances = distinct.map(() => 0);
    for (let a = 0; a < codeCount; a++) {
      for (let b = 0; b < codeCount && query[a] > 0; b++) chances[places[a * MAX_CODES + b]] += query[a] * reference[b];
    }
    return { scores: distinct.filter((_, i) => chances[i] > 0), chances: chances.filter((chance) => chance > 0) };
  };
}

/**
 * The logarithm of E exp(lambda x step) with the bonus, and its first two derivatives. Gaps are the more use the less
 * a score weighs. The square root is empirical: with it, gapped alignments have about the lengths that they do have.
 */
export function cumulants({ scores, chances }: Steps, lambda: number, bonus = 0): Climb & { value: number } {
  let [total, first, second] = [0, 0, 0];
  for (let i = 0; i < scores.length; i++) {
    const weight = chances[i] * exp(lambda * scores[i]);
    total += weight;
    first += weight * scores[i];
    second += weight * scores[i] * scores[i];
  }
  const [mean, gaps] = [first / total, bonus / Math.sqrt(lambda)];
  return {
    lambda,
    value: log(total) + gaps,
    drift: mean - (0.5 * gaps) / lambda,
    variance: second / total - mean * mean + (0.75 * gaps) / (lambda * lambda),
  };
}

/** No lambda is larger: here the best step alone has the weight 1. */
export function largestLambda({ scores, chances }: Steps): number {
  return -log(chances[0]) / scores[0];
}

/** Undefined if the walk does not drift down, with this bonus. The curve is convex, so Newton's method comes from above. */
export function climbOf(steps: Steps, bonus = 0): Climb | undefined {
  for (let lambda = largestLambda(steps), round = 0; round < NEWTON_STEPS && lambda > 0; round++) {
    const at = cumulants(steps, lambda, bonus);
    if (!(lambda * at.drift > LEAST_INFORMATION)) return undefined;
    const change = at.value / at.drift;
    if (change < 1e-6 * lambda) return at;
    lambda -= change;
  }
  return undefined;
}

/**
 * The cells from which a climb to `score` has room to finish, in a matrix of these sides: the correction for finite
 * lengths. A climb's own length varies, so the room left on the shorter side is a mean over it.
 */
export function startingCells({ drift, variance }: Climb, score: number, rows: number, columns: number): number {
  const [side, length] = [Math.min(rows, columns) + 1, score / drift];
  const deviation = Math.sqrt(Math.min(side, length) * variance) / drift;
  const z = Math.abs(side - length) / deviation;
  // A normal variable passes z by this much on average, counting 0 where it does not. The quadratic is good to 5%.
  const excess = exp((-z * z) / 2) / SQRT_TWO_PI / (1 + z * (1.25 + 0.8 * z));
  const tail = excess * (1.25 + 0.8 * z);
  const room = Math.max(0, side - length) + deviation * excess;
  const squared = (side - length) * room + deviation * deviation * (side > length ? 1 - tail : tail);
  return squared + room * Math.abs(rows - columns);
}
