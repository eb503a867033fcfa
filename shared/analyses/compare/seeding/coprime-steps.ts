// Chooses how one region is searched on its own, by seeds at coprime steps or along every diagonal, from a model of
// what each way costs.
import { planesOf } from "../packing/axis.ts";
import { anchorLength, matchChance, type Rules } from "./rules.ts";

/** Seeds of `length` letters, taken every `xStep` letters of one side and every `yStep` of the other. */
export interface Seeding {
  length: number;
  xStep: number;
  yStep: number;
  /** The seeds are divided into 2 ^ shareBits shares, each with an index of its own. */
  shareBits: number;
}

const LONGEST_SEED = 32;
/** An index of seeds that match more often than this by chance is a few long lists. */
const COMMONEST_SEED = 0.01;
const LONGEST_STEP = 48;
/** An index of this many seeds, at 16 bytes each, stays in the cache. */
const SHARE_SEEDS = 300_000;
const MOST_SHARE_BITS = 4;

/**
 * Nanoseconds on a typical core. Only their ratios decide a seeding, and a forecast measures their scale.
 * An index slows by `perDoubling` each time that it doubles beyond the cache.
 */
const COST = { pick: 0.12, insert: 14, probe: 9, hit: 50, cell: 0.03, perDoubling: 0.5 };
const BAND_DIAGONALS = 112;

function withShares({ length, xStep, yStep }: Omit<Seeding, "shareBits">, width: number): Seeding {
  const wanted = Math.max(0, Math.ceil(Math.log2(width / xStep / SHARE_SEEDS)));
  return { length, xStep, yStep, shareBits: Math.min(wanted, MOST_SHARE_BITS, length) };
}

export function sharesOf(seeding: Seeding | undefined): number {
  return 2 ** (seeding?.shareBits ?? 0);
}

/** How often the seeds, or the runs that a walk stops at, of unrelated sequences meet. */
function chanceHits(rules: Rules, seeding: Seeding | undefined, width: number, height: number): number {
  const { length, xStep, yStep } = seeding ?? { length: Math.min(anchorLength(rules), 6), xStep: 1, yStep: 1 };
  return ((rules.strands * width * height) / (xStep * yStep)) * matchChance(rules) ** length;
}

/** The factor by which an index of so many seeds is slower than one that stays in the cache. */
function cacheSlowdown(seeds: number): number {
  return 1 + COST.perDoubling * Math.max(0, Math.log2(seeds / SHARE_SEEDS));
}

/** The time to search unrelated sequences, by seeds or else along every diagonal. */
export function searchSeconds(rules: Rules, seeding: Seeding | undefined, width: number, height: number): number {
  const meeting = (chanceHits(rules, seeding, width, height) * COST.hit) / 1e9;
  if (!seeding) return meeting + (rules.strands * width * (height + BAND_DIAGONALS) * COST.cell) / 1e9;
  const scanned = rules.strands * height;
  const picking = (width + scanned) * sharesOf(seeding) * COST.pick;
  const indexed = width / seeding.xStep;
  const missing = cacheSlowdown(indexed / sharesOf(seeding));
  return meeting + (picking + missing * (indexed * COST.insert + (scanned / seeding.yStep) * COST.probe)) / 1e9;
}

function areCoprime(a: number, b: number): boolean {
  return b === 0 ? a === 1 : areCoprime(b, a % b);
}

/** The quickest seeding that misses no anchor, or undefined if it is quicker to walk every diagonal. */
export function chooseSeeding(rules: Rules, width: number, height: number): Seeding | undefined {
  const anchor = anchorLength(rules);
  if (matchChance(rules) ** anchor > COMMONEST_SEED) return undefined;
  // Real sequences repeat short words far more often than chance would.
  const shortest = Math.min(anchor, rules.protein ? 6 : 12);
  let best: Seeding | undefined;
  let least = searchSeconds(rules, undefined, width, height);
  for (let xStep = 1; xStep <= LONGEST_STEP; xStep++) {
    for (let yStep = 1; yStep <= LONGEST_STEP && xStep * yStep <= anchor - shortest + 1; yStep++) {
      const length = Math.min(LONGEST_SEED, anchor - xStep * yStep + 1);
      const seeding = withShares({ length, xStep, yStep }, width);
      const seconds = searchSeconds(rules, seeding, width, height);
      if (seconds < least && areCoprime(xStep, yStep)) [best, least] = [seeding, seconds];
    }
  }
  return best;
}

/** The memory that one thread needs for a region. */
export function threadBytes(rules: Rules, seeding: Seeding | undefined, width: number, height: number): number {
  const index = seeding ? (16 * width) / seeding.xStep / sharesOf(seeding) : 8 * width;
  return index + (planesOf(rules) * (width + rules.strands * height)) / 8;
}
