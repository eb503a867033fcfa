// Scores each guide by where its change stands among null guides of like abundance.
import erfcinv from "@stdlib/math-base-special-erfcinv";
import { pick } from "../../../stats/columns.ts";
import { countBelow, orderBy } from "../../../stats/order.ts";
import { median } from "../../../stats/summaries.ts";
import { commonest, type GuideChanges, type SubPool } from "./guide-changes.ts";

/** By guide. */
export interface GuideScores {
  /** The share of null guides that changed less: a one-sided p-value for depletion. */
  quantile: Float64Array;
  /** The same on the scale of a normal distribution. */
  score: Float64Array;
}

/** Guides in groups of like noise. */
export interface Strata {
  /** By guide: its change in units of its expected noise. */
  changes: Float64Array;
  /** Each group's guides, sorted by change. */
  groups: number[][];
}

const STRATUM_GUIDES = 500;
const MOST_STRATA = 24;
/** A sub-pool with fewer null guides than this is ranked together with the other small ones. */
const LEAST_POOL_GUIDES = 100;

export function normalQuantile(share: number): number {
  return -Math.SQRT2 * erfcinv(2 * share);
}

/** After a bottleneck it is chance which guides vanished, so they all tie, at minus infinity. */
function standardise({ lfc, noise, treatmentMean, bottleneck }: GuideChanges, pools: SubPool[]): Float64Array {
  const changes = new Float64Array(lfc.length);
  for (const { guides, basis } of pools) {
    const centre = median(pick(lfc, commonest(noise, basis))) || 0;
    for (let i = 0; i < guides.length; i++) {
      const guide = guides[i];
      const hasVanished = bottleneck && treatmentMean[guide] === 0;
      changes[guide] = hasVanished ? Number.NEGATIVE_INFINITY : (lfc[guide] - centre) / Math.sqrt(noise[guide]);
    }
  }
  return changes;
}

/** The ranks at which strata end. Noise changes fastest among the rarest guides, so the last strata are smaller. */
function cutsFor(guides: number): number[] {
  const wanted = Math.max(1, Math.min(MOST_STRATA, Math.floor(guides / STRATUM_GUIDES)));
  const cuts = Array.from({ length: wanted - 1 }, (_, i) => Math.floor(((i + 1) * guides) / wanted));

  for (let rest = guides / wanted / 2; rest >= STRATUM_GUIDES; rest /= 2) cuts.push(Math.floor(guides - rest));
  return cuts;
}

function cutPool({ guides, basis }: SubPool, noise: Float64Array, changes: Float64Array): number[][] {
  const order = orderBy(noise, basis);
  // A stratum ends with its edge. Where many guides have the same count, edges coincide and strata merge.
  const cuts = new Set(cutsFor(basis.length).map((rank) => noise[order[rank]]));
  const edges = Float64Array.from(cuts).filter((edge) => edge < noise[order[basis.length - STRATUM_GUIDES / 2]]);
  const groups = Array.from({ length: edges.length + 1 }, (): number[] => []);
  const byChange = orderBy(changes, guides);
  for (let i = 0; i < byChange.length; i++) groups[countBelow(edges, noise[byChange[i]])].push(byChange[i]);
  return groups;
}

/** Groups each sub-pool's guides by their noise, with its basis spread evenly. */
export function stratify(measured: GuideChanges, pools: SubPool[]): Strata {
  const changes = standardise(measured, pools);
  const ranked = mergeSmall(pools, LEAST_POOL_GUIDES);
  return { changes, groups: ranked.flatMap((pool) => cutPool(pool, measured.noise, changes)) };
}

/** The pools, with those whose basis is smaller than `least` joined to each other and, if need be, to the next. */
export function mergeSmall(pools: SubPool[], least: number): SubPool[] {
  const [smallest, ...others] = pools.toSorted((a, b) => a.basis.length - b.basis.length);
  if (others.length === 0 || smallest.basis.length >= least) return pools;
  const [next, ...rest] = others;
  const [guides, basis] = (["guides", "basis"] as const).map(
    (part) => new Uint32Array([...smallest[part], ...next[part]]),
  );
  return mergeSmall([{ guides, basis }, ...rest], least);
}

function scoreStratum(
  guides: number[],
  changes: Float64Array,
  isNull: Uint8Array,
  { quantile, score }: GuideScores,
): void {
  let size = 0;
  for (let i = 0; i < guides.length; i++) size += isNull[guides[i]];
  for (let start = 0, end = 0, below = 0; start < guides.length; start = end) {
    let tied = 0;
    do tied += isNull[guides[end++]];
    while (end < guides.length && changes[guides[end]] === changes[guides[start]]);
    for (let i = start; i < end; i++) {
      const guide = guides[i];
      quantile[guide] = 0.5 + (2 * below + tied - size) / (2 * (size + 1 - isNull[guide]));
      score[guide] = normalQuantile(quantile[guide]);
    }
    below += tied;
  }
}

/** Ranks each guide among the other null guides of its stratum. Ties share the middle rank. */
export function scoreGuides({ changes, groups }: Strata, isNull: Uint8Array): GuideScores {
  const scores = { quantile: new Float64Array(changes.length).fill(0.5), score: new Float64Array(changes.length) };
  for (const guides of groups) scoreStratum(guides, changes, isNull, scores);
  return scores;
}
