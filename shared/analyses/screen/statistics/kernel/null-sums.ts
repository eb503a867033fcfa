// The exact distribution of a gene's statistic when its guides are drawn at random from the null guides.
// Scores are rounded to a grid, so a sum's distribution is a convolution. Nothing is sampled.

const GRID_STEP = 0.125;
/** Up to this many guides the highest score is lowered to the second highest. Beyond it no one guide matters. */
const MOST_WINSORISED = 16;
/** A gene with more guides is tested as if it had this many, with the same mean score. */
const MOST_GUIDES = 256;
const NEGLIGIBLE = 1e-100;

/** Probabilities of the whole numbers from `first` on. */
class Distribution {
  constructor(
    public first: i32,
    public chances: Float64Array,
  ) {}
}

/** The chances of each number or a higher one. */
class Tail {
  readonly first: i32;
  readonly chances: Float64Array;
  readonly mean: f64;

  constructor(sums: Distribution) {
    const chances = sums.chances.slice();
    let mean: f64 = 0;
    for (let i = 0; i < chances.length; i++) mean += chances[i] * (sums.first + i);
    for (let i = chances.length - 2; i >= 0; i--) chances[i] += chances[i + 1];
    this.first = sums.first;
    this.chances = chances;
    this.mean = mean;
  }
}

function convolve(sums: Distribution, draw: Float64Array): Distribution {
  const chances = sums.chances;
  const result = new Float64Array(chances.length + max(0, draw.length - 1));
  for (let i = 0; i < draw.length; i++) {
    const weight = draw[i];
    for (let j = 0; weight > 0 && j < chances.length; j++) result[i + j] += weight * chances[j];
  }
  let start = 0;
  let end = result.length;
  while (end > 0 && result[end - 1] <= NEGLIGIBLE) end--;
  while (start < end && result[start] <= NEGLIGIBLE) start++;
  return new Distribution(sums.first + start, result.subarray(start, end));
}

/** The distributions of the sums of 0, 1, 2 … draws, each made when first asked for. */
class Sums {
  private readonly made: Distribution[] = [new Distribution(0, new Float64Array(1).fill(1))];

  constructor(private draw: Float64Array) {}

  of(draws: i32): Distribution {
    while (this.made.length <= draws) this.made.push(convolve(this.made[this.made.length - 1], this.draw));
    return this.made[draws];
  }
}

/** The most that any of a gene's scores counts for. */
// @inline
function capOf(scores: Float64Array): f64 {
  let highest = Number.NEGATIVE_INFINITY;
  let second = highest;
  for (let i = 0; i < scores.length; i++) {
    second = max(second, min(highest, scores[i]));
    highest = max(highest, scores[i]);
  }
  return scores.length >= 2 && scores.length <= MOST_WINSORISED ? second : highest;
}

export function winsorisedMean(scores: Float64Array): f64 {
  const cap = capOf(scores);
  let mean: f64 = 0;
  for (let i = 0; i < scores.length; i++) mean += min(scores[i], cap) / scores.length;
  return mean;
}

// @inline
function levelOf(score: f64): i32 {
  return <i32>floor(score / GRID_STEP + 0.5);
}

/** Tests whether a gene's guides score high. For depletion, give it the scores with their signs changed. */
export class NullSums {
  private readonly lowest: i32;
  private readonly chances: Float64Array;
  private readonly poolSize: f64;
  /** For each level, and one above the highest, sums of draws that all lie below it. */
  private readonly sumsBelow: Sums[] = [];
  private readonly tails: (Tail | null)[] = new Array<Tail | null>(MOST_GUIDES + 1);

  constructor(nullScores: Float64Array) {
    const lowest = nullScores.reduce((level: i32, score: f64): i32 => min(level, levelOf(score)), i32.MAX_VALUE);
    const highest = nullScores.reduce((level: i32, score: f64): i32 => max(level, levelOf(score)), lowest);
    const chances = new Float64Array(highest - lowest + 1);
    for (let i = 0; i < nullScores.length; i++) chances[levelOf(nullScores[i]) - lowest] += 1.0 / nullScores.length;
    this.lowest = lowest;
    this.chances = chances;
    this.poolSize = nullScores.length;
    for (let level = 0; level <= chances.length; level++) this.sumsBelow.push(new Sums(chances.subarray(0, level)));
  }

  /** The chance that as many null guides reach the winsorised mean of these scores. */
  chanceOf(scores: Float64Array): f64 {
    const guides = min(scores.length, MOST_GUIDES);
    const cap = capOf(scores);
    let levels = 0;
    for (let i = 0; i < scores.length; i++)
      levels += max(0, min(levelOf(min(scores[i], cap)) - this.lowest, this.chances.length - 1));
    const tail = this.tailOf(guides);
    // The null guides are themselves a sample, which adds guides / poolSize to the relative variance.
    // What falls between two levels of the grid is rounded against the gene.
    const excess = ((<f64>levels * guides) / scores.length - tail.mean) / sqrt(1 + guides / this.poolSize);
    const reached = <i32>floor(tail.mean + excess + 0.01) - tail.first;
    return min(1, tail.chances[max(0, min(reached, tail.chances.length - 1))]);
  }

  private tailOf(guides: i32): Tail {
    if (!this.tails[guides]) {
      const isWinsorised = guides >= 2 && guides <= MOST_WINSORISED;
      this.tails[guides] = new Tail(
        isWinsorised ? this.winsorised(guides) : this.sumsBelow[this.chances.length].of(guides),
      );
    }
    return this.tails[guides] as Tail;
  }

  /** If the second highest level is v, then k >= 2 guides count as v, at most one of them lay above it, and the rest lie below. */
  private winsorised(guides: i32): Distribution {
    const chances = new Float64Array(guides * this.chances.length);
    let above: f64 = 0;
    for (let level = this.chances.length - 1; level >= 0; above += this.chances[level--]) {
      const at = this.chances[level];
      let ways = <f64>(guides * (guides - 1)) / 2;
      for (let k = 2; k <= guides && at > 0; ways *= <f64>(guides - k) / (k + 1), k++) {
        const weight = ways * at ** (k - 1) * (at + k * above);
        const rest = this.sumsBelow[level].of(guides - k);
        for (let i = 0; i < rest.chances.length; i++) chances[k * level + rest.first + i] += weight * rest.chances[i];
      }
    }
    return new Distribution(0, chances.subarray(0, chances.findLastIndex((chance: f64): bool => chance > 0) + 1));
  }
}
