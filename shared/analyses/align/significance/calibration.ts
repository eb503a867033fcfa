// No formula says what gaps do to chance scores. So random sequences with the references' composition are aligned
// under the run's own scoring, and two numbers are fitted to their scores. The seed is fixed, and so is the result.
import { Random } from "../../../base/random.ts";
import { exp, log } from "../../../stats/portable-math.ts";
import { sum } from "../../../stats/summaries.ts";
import { type Batch, type Packed, pack } from "../input/packed-sequences.ts";
import type { Scoring } from "../substitution/scoring.ts";
import { type Counts, sharesOf, usualShares } from "./composition.ts";
import { leastOf } from "./golden-section.ts";
import { type Climb, climbOf, type Steps, startingCells, stepsUnder } from "./random-walk.ts";

export interface Calibration {
  /** What gaps add to a walk. See `cumulants`. */
  bonus: number;
  /** K is this times a climb's information, lambda x drift. */
  kFactor: number;
  /** For a query with the composition of the references. */
  lambda: number;
  k: number;
  information: number;
}

/** The best score of each query, on its forward strand, against each reference. */
export type ScorePairs = (queries: Batch, references: Packed) => Promise<number[]>;

export const SIMULATED_CELLS = 2 ** 28;
const REFERENCES = 64;
/** A simulated query has about this much information, in nats, so that chance alignments fit in it several times. */
const QUERY_NATS = 100;
const ROWS = { least: 64, most: 512 };
/** Theory keeps K below a climb's information. More means that scores have grown with length, and no tail fits them. */
const MOST_K_FACTOR = 1;
/** Only the upper scores are fitted one by one, since it is their tail that is wanted. */
const LUMPED_SHARE = 0.5;

function shuffled(random: Random, letters: Uint8Array): Uint8Array {
  const order = letters.slice();
  for (let i = order.length - 1; i > 0; i--) {
    const j = random.below(i + 1);
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order;
}

/** So many letters, as nearly in these shares as can be. */
function lettersIn({ codes }: Scoring, shares: Float64Array, count: number): Uint8Array {
  const letters = new Uint8Array(count);
  let reached = 0;
  shares.forEach((share, code) => {
    if (share > 0) letters.fill(codes.indexOf(code), Math.round(reached * count));
    reached += share;
  });
  return letters;
}

/** The step between the scores that come about in practice. It is widened where they are too fine to be counted. */
function scoreStep({ scores, chances }: Steps, lambda: number): number {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  const step =
    scores.reduce((common, score, i) => (chances[i] > 0.01 ? divisor(Math.abs(score), common) : common), 0) || 1;
  return step * Math.ceil(0.2 / (lambda * step));
}

/** Scores in bins of `step`. Those below `edges[0]` are only counted. */
interface Tail {
  edges: number[];
  counts: number[];
  lumped: number;
}

function tailOf(scores: number[], step: number): Tail {
  const sorted = Int32Array.from(scores).sort();
  const first = sorted[Math.floor(LUMPED_SHARE * sorted.length)];
  const counts: number[] = new Array(1 + Math.round((sorted[sorted.length - 1] - first) / step)).fill(0);
  for (const score of sorted) if (score >= first - step / 2) counts[Math.round((score - first) / step)]++;
  const edges = Array.from({ length: counts.length + 1 }, (_, bin) => first + step * (bin - 0.5));
  return { edges, counts, lumped: scores.length - sum(counts) };
}

/** A pair stays below a score with the chance exp(-K x rate). Gives the best K, and how unlikely the tail is with it. */
function fitK({ edges, counts, lumped }: Tail, climb: Climb, rows: number, columns: number) {
  const rates = edges.map((score) => startingCells(climb, score, rows, columns) * exp(-climb.lambda * score));
  const k = sum(counts) / (lumped * rates[0] + sum(counts.map((count, i) => (count * (rates[i] + rates[i + 1])) / 2)));
  const chanceOf = (bin: number): number => exp(-k * rates[bin + 1]) - exp(-k * rates[bin]);
  return { k, misfit: lumped * k * rates[0] - sum(counts.map((count, bin) => count && count * log(chanceOf(bin)))) };
}

/** A gap can lie in either sequence, so gaps add at most twice the weight of all their lengths. */
function mostBonus({ open, extend }: Scoring, lambda: number): number {
  return (2 * Math.sqrt(lambda) * exp(-lambda * open)) / (1 - exp(-lambda * extend));
}

/** Undefined if chance scores grow in step with length, as they do when mismatches or gaps are too cheap. */
export async function calibrate(
  scoring: Scoring,
  counts: Counts,
  scorePairs: ScorePairs,
): Promise<Calibration | undefined> {
  const background = sharesOf(counts, usualShares(scoring));
  const steps = stepsUnder(scoring)(background, background);
  const ungapped = climbOf(steps);
  if (!ungapped) return undefined;
  const rows = Math.min(ROWS.most, Math.max(ROWS.least, Math.round(QUERY_NATS / ungapped.lambda / ungapped.drift)));
  const columns = 2 * rows;
  const random = new Random(1);
  const [query, pool] = [rows, REFERENCES * columns].map((count) => lettersIn(scoring, background, count));
  const queries = Array.from({ length: SIMULATED_CELLS / rows / pool.length }, () => shuffled(random, query));
  const starts = Uint32Array.from({ length: REFERENCES + 1 }, (_, i) => i * columns);
  const scores = await scorePairs(
    { ...pack(queries), names: queries.map(() => "") },
    { letters: shuffled(random, pool), starts },
  );

  const tail = tailOf(scores, scoreStep(steps, ungapped.lambda));
  const bonus = leastOf(0, mostBonus(scoring, ungapped.lambda), (tried) => {
    const climb = climbOf(steps, tried);
    return climb ? fitK(tail, climb, rows, columns).misfit : Number.POSITIVE_INFINITY;
  });
  const climb = climbOf(steps, bonus) ?? ungapped;
  const { k } = fitK(tail, climb, rows, columns);
  const information = climb.lambda * climb.drift;
  const kFactor = k / information;
  return kFactor <= MOST_K_FACTOR ? { bonus, kFactor, lambda: climb.lambda, k, information } : undefined;
}
