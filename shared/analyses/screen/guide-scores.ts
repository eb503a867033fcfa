// Scores each guide by where its change stands among null guides of like abundance.
import erfcinv from "@stdlib/math-base-special-erfcinv";
import { countBelow } from "../../stats/fdr.ts";
import { median } from "../../stats/summaries.ts";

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
const STRATUM_GUIDES = 400;
const MOST_STRATA = 24;
const MAD_TO_SD = 1.4826;

export function guideChanges(control: Float64Array[], treatment: Float64Array[]): GuideChanges {
  const meanOf = (samples: Float64Array[], transform: (count: number) => number): Float64Array => {
    const means = new Float64Array(samples[0].length);
    for (const counts of samples)
      for (let i = 0; i < counts.length; i++) means[i] += transform(counts[i]) / samples.length;
    return means;
  };
  const [before, after] = [control, treatment].map((samples) =>
    meanOf(samples, (count) => Math.log2(count + PSEUDOCOUNT)),
  );
  return {
    controlMean: meanOf(control, (count) => count),
    treatmentMean: meanOf(treatment, (count) => count),
    lfc: after.map((value, i) => value - before[i]),
  };
}

/**
 * Each change in units of its expected noise: counting noise, which falls with abundance, plus a constant part
 * that is fitted to the commoner guides. A guide that vanished ties with all others that did, at minus infinity.
 */
export function standardise(
  { controlMean, treatmentMean, lfc }: GuideChanges,
  basis: Uint32Array,
  replicates: [number, number],
): Float64Array {
  const counting = (guide: number): number =>
    (1 / replicates[0] + 1 / replicates[1]) / (controlMean[guide] + PSEUDOCOUNT) / Math.LN2 ** 2;
  const middle = median(new Float64Array(basis).map((guide) => controlMean[guide]));
  const common = new Float64Array(basis).filter((guide) => controlMean[guide] >= middle);
  const centre = median(common.map((guide) => lfc[guide]));
  const spread = MAD_TO_SD * median(common.map((guide) => Math.abs(lfc[guide] - centre)));
  const constant = Math.max(0, spread ** 2 - median(common.map(counting)));
  return lfc.map((change, guide) =>
    treatmentMean[guide] === 0 ? Number.NEGATIVE_INFINITY : (change - centre) / Math.sqrt(counting(guide) + constant),
  );
}

/** Ranks each guide of `measured` among the guides of `pool` in its stratum of abundance. Ties share the middle rank. */
export function scoreGuides(
  changes: Float64Array,
  abundance: Float64Array,
  measured: Uint32Array,
  pool: Uint32Array,
): GuideScores {
  const pooled = new Float64Array(pool).map((guide) => abundance[guide]).sort();
  const wanted = Math.max(1, Math.min(MOST_STRATA, Math.floor(pool.length / STRATUM_GUIDES)));
  // A stratum ends with its edge. Where many guides have the same count, edges coincide and strata merge.
  const cuts = Array.from({ length: wanted - 1 }, (_, i) => pooled[Math.floor(((i + 1) * pool.length) / wanted)]);
  const edges = [...new Set(cuts)].filter((edge) => edge < pooled[pool.length - (STRATUM_GUIDES >> 1)]);
  const members: number[][] = Array.from({ length: edges.length + 1 }, () => []);
  const inPool = new Uint8Array(changes.length);
  for (const guide of pool) {
    members[countBelow(edges, abundance[guide])].push(changes[guide]);
    inPool[guide] = 1;
  }
  const strata = members.map((values) => new Float64Array(values).sort());
  const descending = strata.map((values) => values.map((value) => -value).reverse());

  const quantile = new Float64Array(changes.length).fill(0.5);
  const score = new Float64Array(changes.length);
  for (const guide of measured) {
    const stratum = countBelow(edges, abundance[guide]);
    const below = countBelow(strata[stratum], changes[guide]);
    const above = countBelow(descending[stratum], -changes[guide]);
    const size = strata[stratum].length + 1 - inPool[guide];
    quantile[guide] = 0.5 + (below - above) / (2 * size);
    score[guide] = -Math.SQRT2 * erfcinv(2 * quantile[guide]);
  }
  return { quantile, score };
}
