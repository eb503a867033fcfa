// Scores each guide by where its change stands among null guides of like abundance.
import erfcinv from "@stdlib/math-base-special-erfcinv";
import { countBelow, orderBy } from "../../../stats/order.ts";
import { median, tabulate } from "../../../stats/summaries.ts";
import { meanOf } from "./normalise.ts";

export interface GuideChanges {
  /** Means of normalised counts. */
  controlMean: Float64Array;
  treatmentMean: Float64Array;
  /** The mean log2 count under treatment less that in the control, so that no one replicate dominates. */
  lfc: Float64Array;
}

export interface GuideScores {
  /** The share of null guides that changed less: a one-sided p-value for depletion. */
  quantile: Float64Array;
  /** The same on the scale of a normal distribution. */
  score: Float64Array;
}

const PSEUDOCOUNT = 1;
const STRATUM_GUIDES = 500;
const MOST_STRATA = 24;
const MAD_TO_SD = 1.4826;

export function guideChanges(control: Float64Array[], treatment: Float64Array[]): GuideChanges {
  const logOf = (counts: Float64Array): Float64Array =>
    tabulate(counts.length, (guide) => Math.log2(counts[guide] + PSEUDOCOUNT));
  const [before, after] = [control, treatment].map((samples) => meanOf(samples.map(logOf)));
  return {
    controlMean: meanOf(control),
    treatmentMean: meanOf(treatment),
    lfc: tabulate(after.length, (guide) => after[guide] - before[guide]),
  };
}

/**
 * Each change in units of its expected noise: counting noise, which falls with abundance, plus a constant part
 * that is fitted to the commoner guides. A guide that vanished ties with all others that did, at minus infinity.
 */
export function standardise(
  { controlMean, treatmentMean, lfc }: GuideChanges,
  basis: number[],
  replicates: [number, number],
): Float64Array {
  const perRead = (1 / replicates[0] + 1 / replicates[1]) / Math.LN2 ** 2;
  const counting = tabulate(lfc.length, (guide) => perRead / (controlMean[guide] + PSEUDOCOUNT));
  const middle = median(tabulate(basis.length, (i) => controlMean[basis[i]]));
  const common = basis.filter((guide) => controlMean[guide] >= middle);
  const typical = (value: (guide: number) => number): number =>
    median(tabulate(common.length, (i) => value(common[i]))) || 0;
  const centre = typical((guide) => lfc[guide]);
  const spread = MAD_TO_SD * typical((guide) => Math.abs(lfc[guide] - centre));
  const constant = Math.max(0, spread ** 2 - typical((guide) => counting[guide]));
  return tabulate(lfc.length, (guide) =>
    treatmentMean[guide] === 0
      ? Number.NEGATIVE_INFINITY
      : (lfc[guide] - centre) / Math.sqrt(counting[guide] + constant),
  );
}

/** Groups the `measured` guides by abundance, with the `basis` guides spread evenly, and sorts each group by change. */
export function stratify(
  changes: Float64Array,
  abundance: Float64Array,
  measured: Uint32Array,
  basis: number[],
): number[][] {
  const order = orderBy(abundance, new Uint32Array(basis));
  const wanted = Math.max(1, Math.min(MOST_STRATA, Math.floor(basis.length / STRATUM_GUIDES)));
  // A stratum ends with its edge. Where many guides have the same count, edges coincide and strata merge.
  const cuts = Array.from(
    { length: wanted - 1 },
    (_, i) => abundance[order[Math.floor(((i + 1) * basis.length) / wanted)]],
  );
  const edges = [...new Set(cuts)].filter((edge) => edge < abundance[order[basis.length - STRATUM_GUIDES / 2]]);
  const strata = Array.from({ length: edges.length + 1 }, (): number[] => []);
  const byChange = orderBy(changes, measured);
  for (let i = 0; i < byChange.length; i++) strata[countBelow(edges, abundance[byChange[i]])].push(byChange[i]);
  return strata;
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
      score[guide] = -Math.SQRT2 * erfcinv(2 * quantile[guide]);
    }
    below += tied;
  }
}

/** Ranks each guide among the other guides of `pool` in its stratum. Ties share the middle rank. */
export function scoreGuides(strata: number[][], changes: Float64Array, pool: number[]): GuideScores {
  const isNull = new Uint8Array(changes.length);
  for (let i = 0; i < pool.length; i++) isNull[pool[i]] = 1;
  const scores = { quantile: new Float64Array(changes.length).fill(0.5), score: new Float64Array(changes.length) };
  for (const guides of strata) scoreStratum(guides, changes, isNull, scores);
  return scores;
}
