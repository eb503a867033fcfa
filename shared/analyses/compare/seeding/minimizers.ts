// Chooses how whole genomes are sampled by minimizers, and says what that costs. kernel/minimizers/ has the method.
import { anchorLength, LONGEST_HALO, type Rules } from "./rules.ts";

export interface Minimizers {
  /** Odd. */
  seedLength: number;
  windowLength: number;
  /** Each test halves the k-mers that have to be hashed. */
  tests: number;
  /** Equal seeds that would give more hits than this for each of them are frequent, and are seeded again. */
  hitsPerSeed: number;
}

/** A seed has 27 bits for its place in a chunk and the two halos. */
export const LONGEST_CHUNK = 2 ** 27 - 2 * LONGEST_HALO;
export const SEED_BYTES = 8;

const SHORTEST_SEED = 15;
const LONGEST_SEED = 31;
const MOST_TESTS = 4;
/** With so many preferred k-mers to expect, one window in a thousand has none. */
const PREFERRED_PER_WINDOW = 7;
/** To seed a minimizer's windows costs about as much as this many hits. */
const HITS_PER_SEED = 8;

/** Nanoseconds on the core of coprime-steps.ts: for each letter, hashed k-mer, seed that is joined, and hit. */
const COST = { letter: 0.4, hashed: 7, sampled: 25, joined: 15, hit: 70 };

export function minimizersOf(seedLength: number, windowLength: number): Minimizers {
  const tests = Math.floor(Math.log2((windowLength - seedLength + 1) / PREFERRED_PER_WINDOW));
  const most = Math.min(MOST_TESTS, seedLength >> 1);
  return { seedLength, windowLength, tests: Math.max(0, Math.min(tests, most)), hitsPerSeed: HITS_PER_SEED };
}

/** The share of positions that are minimizers. */
export function densityOf({ seedLength, windowLength }: Minimizers): number {
  return 2 / (windowLength - seedLength + 2);
}

/** How often the minimizers of unrelated sequences meet. */
export function chanceMinimizerHits(minimizers: Minimizers, strands: number, width: number, height: number): number {
  return (strands * width * height * densityOf(minimizers)) / 4 ** minimizers.seedLength;
}

/** The time of each round's own work, for so many letters of both sides. */
export function minimizerSeconds(minimizers: Minimizers, letters: number, hits: number) {
  const seeds = letters * densityOf(minimizers);
  return {
    sampling: (letters * (COST.letter + COST.hashed / 2 ** minimizers.tests) + seeds * COST.sampled) / 1e9,
    joining: (seeds * COST.joined) / 1e9,
    extending: (hits * COST.hit) / 1e9,
  };
}

/** The quickest sampling that misses no anchor, and its time for unrelated sequences. Short anchors have none. */
export function chooseMinimizers(rules: Rules, width: number, height: number) {
  const anchor = anchorLength(rules);
  // Real genomes repeat short words far more often than chance would.
  const shortest = Math.max(SHORTEST_SEED, Math.min(LONGEST_SEED, (anchor >> 1) | 1));
  let best: { minimizers: Minimizers; seconds: number } | undefined;
  for (let length = shortest; length <= Math.min(LONGEST_SEED, anchor) && !rules.protein; length += 2) {
    const minimizers = minimizersOf(length, anchor);
    const hits = chanceMinimizerHits(minimizers, rules.strands, width, height);
    const { sampling, joining, extending } = minimizerSeconds(minimizers, width + height, hits);
    const seconds = sampling + joining + extending;
    if (!best || seconds < best.seconds) best = { minimizers, seconds };
  }
  return best;
}
