// Bit scores and E-values. Each strand of a query has its own lambda and K against each kind of reference, so a query
// that is rich in serine is not surprised by references that are too. Its E-values still fall as its scores rise.
import { reverseComplement } from "../../../formats/sequences/dna.ts";
import { exp, expm1, log } from "../../../stats/portable-math.ts";
import { sum, tabulate } from "../../../stats/summaries.ts";
import { MAX_CODES, type Scoring } from "../substitution/scoring.ts";
import type { Calibration } from "./calibration.ts";
import {
  type Counts,
  countCodes,
  dropUnknown,
  type Pool,
  pooled,
  type ReferenceClass,
  sharesOf,
  usualShares,
} from "./composition.ts";
import { leastOf } from "./golden-section.ts";
import { climbOf, cumulants, largestLambda, type Steps, startingCells, stepsUnder } from "./random-walk.ts";

/** All that a run knows of chance scores. */
export interface Chance {
  calibration: Calibration;
  classes: ReferenceClass[];
}

/** Of one query's scores. */
export interface Significance {
  bits(score: number, strand: number): number;
  /** How many references would score as well by chance. It has the two digits that are printed. */
  evalue(score: number): number;
}

/** Of one strand against one kind of reference. */
interface Odds {
  /** lambda x score - ln K. */
  nats(score: number): number;
  /** How many chance alignments with one reference reach the score. */
  rate(score: number): number;
}

/**
 * The share of a matrix that is always taken to have room for an alignment. The model of lengths would find none for
 * a long true one, and give it an E-value far smaller than its bit score bears out.
 */
const LEAST_ROOM = 1e-3;
/** About the size of a chance score that matters. Classes are pooled if they differ by under a nat along such a climb. */
const TYPICAL_NATS = 15;

/** Two sequences can be so alike in their letters that chance scores grow with their length. Then Chernoff's bound serves. */
function boundedOdds({ bonus, kFactor }: Calibration, steps: Steps, rows: number, columns: number): Odds {
  // The searches for different scores try much the same lambdas.
  const known = new Map<number, number>();
  const nats = (score: number): number => {
    const exponent = (lambda: number): number => {
      if (!known.has(lambda)) known.set(lambda, Math.max(0, cumulants(steps, lambda, bonus).value));
      return Math.min(rows, columns) * (known.get(lambda) as number) - lambda * score;
    };
    return steps.scores[0] > 0 ? Math.max(0, -exponent(leastOf(0, 2 * largestLambda(steps), exponent))) : 0;
  };
  // The bound is for one diagonal, and too large by about the square root of its length (Bahadur and Rao).
  const diagonals = Math.max(rows, columns) / Math.sqrt(Math.min(rows, columns) + 1);
  return { nats, rate: (score) => kFactor * diagonals * exp(-nats(score)) };
}

function oddsOf(calibration: Calibration, steps: Steps, rows: number, columns: number): Odds {
  const climb = climbOf(steps, calibration.bonus);
  if (!climb) return boundedOdds(calibration, steps, rows, columns);
  const logK = log(calibration.kFactor * climb.lambda * climb.drift);
  const nats = (score: number): number => climb.lambda * score - logK;
  return { nats, rate: (score) => startingCells(climb, score, rows, columns) * exp(-nats(score)) };
}

function dot(a: Counts, b: Counts): number {
  let total = 0;
  for (let code = 0; code < a.length; code++) total += a[code] * b[code];
  return total;
}

/** Gives the significance of any query's scores. */
export function significanceUnder(
  scoring: Scoring,
  { calibration, classes }: Chance,
): (query: Uint8Array) => Significance {
  const [usual, stepsOf] = [usualShares(scoring), stepsUnder(scoring)];
  const kindOf = ({ references, counts }: Pool) => ({
    references,
    columns: sum(counts) / references,
    shares: sharesOf(counts, usual),
  });
  const step = calibration.information / TYPICAL_NATS;
  const all = kindOf(pooled(scoring, classes));
  // A letter that no reference has may weigh too much for a double, and must still add nothing.
  const weights = tabulate(scoring.scores.length, (pair) =>
    Math.min(Number.MAX_VALUE, exp(calibration.lambda * scoring.scores[pair])),
  );
  /** For each class, and each code of a query, the mean weight of their pairs. */
  const affinities = classes.map((one) => {
    const { shares } = kindOf(one);
    return usual.map((_, a) => dot(shares, weights.subarray(a * MAX_CODES)));
  });

  return (query) => {
    const strands = Array.from({ length: scoring.strands }, (_, strand) => {
      const counts = new Float64Array(scoring.codeCount);
      countCodes(scoring, counts, strand === 0 ? query : reverseComplement(query));
      const rows = sum(dropUnknown(scoring, counts));
      return { rows, shares: counts.map((count) => count / rows) };
    });
    const oddsAgainst = ({ shares, columns }: typeof all): Odds[] =>
      strands.map((strand) => oddsOf(calibration, stepsOf(strand.shares, shares), strand.rows, columns));
    const overall = oddsAgainst(all);
    const alike = new Map<string, ReferenceClass[]>();
    classes.forEach((one, i) => {
      const key = `${one.lengthBand} ${strands.map(({ shares }) => Math.round(log(dot(shares, affinities[i])) / step))}`;
      if (!alike.get(key)?.push(one)) alike.set(key, [one]);
    });
    const kinds = alike.size === 1 ? [all] : Array.from(alike.values(), (members) => kindOf(pooled(scoring, members)));
    const odds = alike.size === 1 ? [overall] : kinds.map(oddsAgainst);
    return {
      bits: (score, strand) => overall[strand].nats(score) / Math.LN2,
      evalue(score) {
        const least = LEAST_ROOM * sum(overall.map(({ nats }, strand) => strands[strand].rows * exp(-nats(score))));
        const expected = kinds.map(
          ({ references, columns }, i) =>
            -references * expm1(-least * columns - sum(odds[i].map(({ rate }) => rate(score)))),
        );
        return Number(sum(expected).toPrecision(2));
      },
    };
  };
}

/** The least score with an E-value of `most` or less, or else more than `best`. */
export function leastScore({ evalue }: Significance, most: number, best: number): number {
  let [low, high] = [1, best + 1];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (evalue(middle) <= most) high = middle;
    else low = middle + 1;
  }
  return low;
}
