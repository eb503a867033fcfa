// Puts samples of different depth on one scale. A missing count is NaN, here and in all that follows.
import { exp, log } from "../../../stats/portable-math.ts";
import { median, sum, tabulate } from "../../../stats/summaries.ts";

/** For each guide, the mean over the samples that have a value for it. */
export function meanOf(samples: Float64Array[]): Float64Array {
  const totals = new Float64Array(samples[0].length);
  const known = new Uint16Array(totals.length);
  for (const values of samples) {
    for (let i = 0; i < totals.length; i++) {
      if (Number.isNaN(values[i])) continue;
      totals[i] += values[i];
      known[i]++;
    }
  }
  return tabulate(totals.length, (i) => totals[i] / known[i]);
}

function logDepth(counts: Float64Array, guides: number[]): number {
  let [reads, known] = [0, 0];
  for (let i = 0; i < guides.length; i++) {
    if (Number.isNaN(counts[guides[i]])) continue;
    reads += counts[guides[i]];
    known++;
  }
  return log(Math.max(1, reads) / known);
}

/**
 * A divisor for each sample's counts of `guides`: the median, over the `basis` guides, of its ratio to the samples'
 * geometric mean. That is not swayed by a few guides that take most of the reads. Where most guides have dropped to
 * zero there is no median to speak of, and the mean number of reads stands in.
 */
export function sizeFactors(samples: Float64Array[], guides: number[], basis: number[]): number[] {
  let logs = samples.map((counts) => logDepth(counts, guides));
  const everywhere = samples.reduce((seen, counts) => seen.filter((guide) => counts[guide] !== 0), basis);
  if (2 * everywhere.length > basis.length) {
    // Depth is taken off first, or a guide's mean would depend on which of its counts are missing.
    const shares = samples.map((counts, sample) =>
      tabulate(everywhere.length, (i) => log(counts[everywhere[i]]) - logs[sample]),
    );
    const means = meanOf(shares);
    const ratios = shares.map((values) => tabulate(values.length, (i) => values[i] - means[i]));
    logs = logs.map((depth, sample) => depth + (median(known(ratios[sample])) || 0));
  }
  const counted = logs.filter(Number.isFinite);
  return logs.map((depth) => (Number.isFinite(depth) ? exp(depth - sum(counted) / counted.length) : 1));
}

export function known(values: Float64Array): Float64Array {
  return values.includes(Number.NaN) ? values.filter((value) => !Number.isNaN(value)) : values;
}
