import { median, sum } from "../../stats/summaries.ts";

/**
 * A divisor for each sample's counts: the median, over the `basis` guides, of its ratio to the samples' geometric
 * mean. That is not swayed by a few guides that take most of the reads. Where most guides have dropped to zero
 * there is no median to speak of, and the total number of reads stands in.
 */
export function sizeFactors(samples: Float64Array[], basis: Uint32Array): number[] {
  const seen = basis.filter((guide) => samples.some((counts) => counts[guide] > 0));
  const everywhere = seen.filter((guide) => samples.every((counts) => counts[guide] > 0));
  let logs = samples.map((counts) => Math.log(Math.max(1, sum(counts))));
  if (2 * everywhere.length > seen.length) {
    const logCounts = samples.map((counts) => new Float64Array(everywhere).map((guide) => Math.log(counts[guide])));
    const means = logCounts[0].map(
      (_, i) => logCounts.reduce((total, values) => total + values[i], 0) / samples.length,
    );
    logs = logCounts.map((values) => median(values.map((value, i) => value - means[i])));
  }
  const centre = sum(logs) / logs.length;
  return logs.map((log) => Math.exp(log - centre));
}
