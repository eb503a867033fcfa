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

/** The share of k-mers that two genomes have in common if 2 or 3% of their bases differ. */
const SHARED_SEEDS = 0.5;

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

/** What to expect of two related genomes: their seeds, their hits, those of them that are chance, and the time. */
export function minimizerWork(minimizers: Minimizers, strands: number, width: number, height: number) {
  const density = densityOf(minimizers);
  const seeds = (width + height) * density;
  const byChance = (strands * width * height * density) / 4 ** minimizers.seedLength;
  const hits = byChance + SHARED_SEEDS * width * density;
  const seconds = {
    sampling: ((width + height) * (COST.letter + COST.hashed / 2 ** minimizers.tests) + seeds * COST.sampled) / 1e9,
    joining: (seeds * COST.joined) / 1e9,
    extending: (hits * COST.hit) / 1e9,
  };
  return { seeds, hits, byChance, seconds };
}

/** The quickest sampling that misses no anchor, and its time. Short anchors have none. */
export function chooseMinimizers(rules: Rules, width: number, height: number) {
  const anchor = anchorLength(rules);
  // Real genomes repeat short words far more often than chance would.
  const shortest = Math.max(SHORTEST_SEED, Math.min(LONGEST_SEED, (anchor >> 1) | 1));
  let best: { minimizers: Minimizers; seconds: number } | undefined;
  for (let length = shortest; length <= Math.min(LONGEST_SEED, anchor) && !rules.protein; length += 2) {
    const minimizers = minimizersOf(length, anchor);
    const { sampling, joining, extending } = minimizerWork(minimizers, rules.strands, width, height).seconds;
    const seconds = sampling + joining + extending;
    if (!best || seconds < best.seconds) best = { minimizers, seconds };
  }
  return best;
}
