// The exact distribution of a gene's statistic when its guides are drawn at random from the null guides.
// Scores are rounded to a grid, so a sum's distribution is a convolution. Nothing is sampled.
import { pow } from "../../../stats/portable-math.ts";

const GRID_STEP = 0.125;
/** Up to this many guides the highest score is lowered to the second highest. Beyond it no one guide matters. */
const MOST_WINSORISED = 16;
/** A gene with more guides is tested as if it had this many, with the same mean score. */
const MOST_GUIDES = 256;
const NEGLIGIBLE = 1e-100;

/** Probabilities of the whole numbers from `first` on. */
interface Distribution {
  first: number;
  chances: Float64Array;
}

const CERTAIN_ZERO: Distribution = { first: 0, chances: Float64Array.of(1) };

function convolve({ first, chances }: Distribution, other: Float64Array): Distribution {
  const result = new Float64Array(chances.length + Math.max(0, other.length - 1));
  for (let i = 0; i < other.length; i++) {
    const weight = other[i];
    for (let j = 0; weight > 0 && j < chances.length; j++) result[i + j] += weight * chances[j];
  }
  const start = Math.max(
    0,
    result.findIndex((chance) => chance > NEGLIGIBLE),
  );
  return {
    first: first + start,
    chances: result.subarray(start, result.findLastIndex((chance) => chance > NEGLIGIBLE) + 1),
  };
}

/** The distributions of the sums of 0, 1, 2 … draws, each made when first asked for. */
function sumsOf(chances: Float64Array): (draws: number) => Distribution {
  const sums = [CERTAIN_ZERO];
  return (draws) => {
    while (sums.length <= draws) sums.push(convolve(sums[sums.length - 1], chances));
    return sums[draws];
  };
}

/** The most that any of a gene's scores counts for. */
function capOf(scores: ArrayLike<number>): number {
  let highest = Number.NEGATIVE_INFINITY;
  let second = highest;
  for (let i = 0; i < scores.length; i++) {
    if (scores[i] > highest) {
      second = highest;
      highest = scores[i];
    } else if (scores[i] > second) second = scores[i];
  }
  return scores.length >= 2 && scores.length <= MOST_WINSORISED ? second : highest;
}

export function winsorisedMean(scores: ArrayLike<number>): number {
  const cap = capOf(scores);
  let mean = 0;
  for (let i = 0; i < scores.length; i++) mean += Math.min(scores[i], cap) / scores.length;
  return mean;
}

/** Tests whether a gene's guides score high. For depletion, give it the scores with their signs changed. */
export class NullSums {
  readonly #lowest: number;
  readonly #chances: Float64Array;
  readonly #poolSize: number;
  readonly #sums: (draws: number) => Distribution;
  /** For each level, sums of draws that all lie below it. */
  readonly #sumsBelow: ((draws: number) => Distribution)[];
  readonly #tails = new Map<number, Distribution & { mean: number }>();

  constructor(nullScores: Float64Array) {
    let [least, most] = [nullScores[0], nullScores[0]];
    for (let i = 0; i < nullScores.length; i++) {
      least = Math.min(least, nullScores[i]);
      most = Math.max(most, nullScores[i]);
    }
    this.#poolSize = nullScores.length;
    this.#lowest = Math.round(least / GRID_STEP);
    this.#chances = new Float64Array(Math.round(most / GRID_STEP) - this.#lowest + 1);
    for (let i = 0; i < nullScores.length; i++)
      this.#chances[Math.round(nullScores[i] / GRID_STEP) - this.#lowest] += 1 / nullScores.length;
    this.#sums = sumsOf(this.#chances);
    this.#sumsBelow = Array.from(this.#chances, (_, level) => sumsOf(this.#chances.subarray(0, level)));
  }

  /** The chance that as many null guides reach the winsorised mean of these scores. */
  chanceOf(scores: ArrayLike<number>): number {
    const guides = Math.min(scores.length, MOST_GUIDES);
    const cap = capOf(scores);
    let levels = 0;
    for (let i = 0; i < scores.length; i++) {
      const level = Math.floor(Math.min(scores[i], cap) / GRID_STEP + 0.5) - this.#lowest;
      levels += Math.max(0, Math.min(level, this.#chances.length - 1));
    }
    const tail = this.#tails.get(guides) ?? this.#buildTail(guides);
    // The null guides are themselves a sample, which adds guides / poolSize to the relative variance.
    // What falls between two levels of the grid is rounded against the gene.
    const excess = ((levels * guides) / scores.length - tail.mean) / Math.sqrt(1 + guides / this.#poolSize);
    const reached = Math.floor(tail.mean + excess + 0.01) - tail.first;
    return Math.min(1, tail.chances[Math.max(0, Math.min(reached, tail.chances.length - 1))]);
  }

  /** If the second highest level is v, then k >= 2 guides count as v, at most one of them lay above it, and the rest lie below. */
  #winsorised(guides: number): Distribution {
    const chances = new Float64Array(guides * this.#chances.length);
    let above = 0;
    for (let level = this.#chances.length - 1; level >= 0; above += this.#chances[level--]) {
      const at = this.#chances[level];
      for (let k = 2, ways = (guides * (guides - 1)) / 2; k <= guides && at > 0; ways *= (guides - k) / (k + 1), k++) {
        const weight = ways * pow(at, k - 1) * (at + k * above);
        const rest = this.#sumsBelow[level](guides - k);
        for (let i = 0; i < rest.chances.length; i++) chances[k * level + rest.first + i] += weight * rest.chances[i];
      }
    }
    return { first: 0, chances: chances.subarray(0, chances.findLastIndex((chance) => chance > 0) + 1) };
  }

  #buildTail(guides: number): Distribution & { mean: number } {
    const { first, chances } = guides >= 2 && guides <= MOST_WINSORISED ? this.#winsorised(guides) : this.#sums(guides);
    const tail = {
      first,
      chances: chances.slice(),
      mean: chances.reduce((mean, chance, i) => mean + chance * (first + i), 0),
    };
    for (let i = chances.length - 2; i >= 0; i--) tail.chances[i] += tail.chances[i + 1];
    this.#tails.set(guides, tail);
    return tail;
  }
}
