// Puts samples of different depth on one scale. A missing count is NaN, here and in all that follows.
import { differences, known, type Places, pick, placesOfNonzero, ratios } from "../../../stats/columns.ts";
import { exp, log } from "../../../stats/portable-math.ts";
import { median, sum } from "../../../stats/summaries.ts";

function addKnown(values: Float64Array, sums: Float64Array, counts: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    sums[i] += values[i];
    counts[i]++;
  }
}

/** For each guide, the mean over the samples that have a value for it. */
export function meanOf(samples: Float64Array[]): Float64Array {
  const [sums, counts] = [0, 1].map(() => new Float64Array(samples[0].length));
  for (const values of samples) addKnown(values, sums, counts);
  return ratios(sums, counts);
}

function logDepth(counts: Float64Array, guides: Places): number {
  const reads = known(pick(counts, guides));
  return log(Math.max(1, sum(reads)) / reads.length);
}

function logShares(counts: Float64Array, guides: Places, depth: number): Float64Array {
  const shares = pick(counts, guides);
  for (let i = 0; i < shares.length; i++) shares[i] = log(shares[i]) - depth;
  return shares;
}

/**
 * A divisor for each sample's counts of `guides`: the median, over the `basis` guides, of its ratio to the samples'
 * geometric mean. That is not swayed by a few guides that take most of the reads. Where most guides have dropped to
 * zero there is no median to speak of, and the mean number of reads stands in.
 */
export function sizeFactors(samples: Float64Array[], guides: Places, basis: Places): number[] {
  let logs = samples.map((counts) => logDepth(counts, guides));
  const everywhere = samples.reduce((seen, counts) => placesOfNonzero(counts, seen), basis);
  if (2 * everywhere.length > basis.length) {
    // Depth is taken off first, or a guide's mean would depend on which of its counts are missing.
    const shares = samples.map((counts, sample) => logShares(counts, everywhere, logs[sample]));
    const means = meanOf(shares);
    logs = logs.map((depth, sample) => depth + (median(known(differences(shares[sample], means))) || 0));
  }
  const counted = logs.filter(Number.isFinite);
  return logs.map((depth) => (Number.isFinite(depth) ? exp(depth - sum(counted) / counted.length) : 1));
}
