// Puts samples of different depth on one scale.
import { Bag, flagged, isKnown, orZero, Places } from "./columns";

function logDepth(counts: Float64Array, guides: Places): f64 {
  let reads: f64 = 0;
  let known: f64 = 0;
  for (let i = 0; i < guides.length; i++) {
    reads += orZero(counts[guides[i]]);
    known += <f64>isKnown(counts[guides[i]]);
  }
  return Math.log(max(1, reads) / known);
}

/** The mean of a guide's log counts. Depth is taken off first, or it would depend on which of them are missing. */
function meanShare(samples: Float64Array[], depths: Float64Array, guide: i32): f64 {
  let sum: f64 = 0;
  let known: f64 = 0;
  for (let sample = 0; sample < samples.length; sample++) {
    const share = Math.log(samples[sample][guide]) - depths[sample];
    sum += orZero(share);
    known += <f64>isKnown(share);
  }
  return sum / known;
}

/** Those of the guides that have reads in every sample that counted them. */
function seenEverywhere(samples: Float64Array[], guides: Places): Places {
  const isSeen = new Uint8Array(samples[0].length).fill(1);
  for (let sample = 0; sample < samples.length; sample++)
    for (let i = 0; i < guides.length; i++) isSeen[guides[i]] &= <u8>(samples[sample][guides[i]] != 0);
  return flagged(isSeen, guides);
}

/**
 * A divisor for each sample's counts of `guides`: the median, over the `basis` guides, of its ratio to the samples'
 * geometric mean. That is not swayed by a few guides that take most of the reads. Where most guides have dropped to
 * zero there is no median to speak of, and the mean number of reads stands in.
 */
export function sizeFactors(samples: Float64Array[], guides: Places, basis: Places): Float64Array {
  const logs = new Float64Array(samples.length);
  for (let sample = 0; sample < logs.length; sample++) logs[sample] = logDepth(samples[sample], guides);
  const seen = seenEverywhere(samples, basis);
  if (2 * seen.length > basis.length) {
    const means = new Float64Array(seen.length);
    for (let i = 0; i < seen.length; i++) means[i] = meanShare(samples, logs, seen[i]);
    const ratios = new Bag(seen.length);
    for (let sample = 0; sample < logs.length; sample++) {
      for (let i = 0; i < seen.length; i++) {
        const ratio = Math.log(samples[sample][seen[i]]) - logs[sample] - means[i];
        if (isKnown(ratio)) ratios.add(ratio);
      }
      logs[sample] += orZero(ratios.takeMedian());
    }
  }
  const counted = logs.filter((log: f64): bool => Number.isFinite(log));
  const usual = counted.reduce((sum: f64, log: f64): f64 => sum + log, 0.0) / counted.length;
  for (let i = 0; i < logs.length; i++) logs[i] = Number.isFinite(logs[i]) ? Math.exp(logs[i] - usual) : 1;
  return logs;
}
