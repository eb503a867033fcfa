import { median, sum, tabulate } from "../../../stats/summaries.ts";

/** For each guide, the number of samples that have any reads of it. */
export function samplesWithReads(samples: Float64Array[]): Uint16Array {
  const seen = new Uint16Array(samples[0].length);
  for (const counts of samples)
    for (let guide = 0; guide < seen.length; guide++) seen[guide] += Number(counts[guide] > 0);
  return seen;
}

export function meanOf(samples: Float64Array[]): Float64Array {
  const means = new Float64Array(samples[0].length);
  for (const values of samples) for (let i = 0; i < means.length; i++) means[i] += values[i] / samples.length;
  return means;
}

/**
 * A divisor for each sample's counts: the median, over the `basis` guides, of its ratio to the samples' geometric
 * mean. That is not swayed by a few guides that take most of the reads. Where most guides have dropped to zero
 * there is no median to speak of, and the total number of reads stands in.
 */
export function sizeFactors(samples: Float64Array[], basis: number[]): number[] {
  const seen = samplesWithReads(samples);
  const everywhere = basis.filter((guide) => seen[guide] === samples.length);
  let logs = samples.map((counts) => Math.log(Math.max(1, sum(counts))));
  if (2 * everywhere.length > basis.length) {
    const logCounts = samples.map((counts) => tabulate(everywhere.length, (i) => Math.log(counts[everywhere[i]])));
    const means = meanOf(logCounts);
    logs = logCounts.map((values) => median(tabulate(values.length, (i) => values[i] - means[i])));
  }
  const centre = sum(logs) / logs.length;
  return logs.map((log) => Math.exp(log - centre));
}
