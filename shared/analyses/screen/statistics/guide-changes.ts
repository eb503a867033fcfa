// How much each guide changed, and how much noise is to be expected in that.
import {
  addAt,
  differences,
  type Places,
  pick,
  placesOfNonzero,
  placesWithin,
  ratios,
  totals,
} from "../../../stats/columns.ts";
import { indexes } from "../../../stats/order.ts";
import { exp, log2 } from "../../../stats/portable-math.ts";
import { correlation, median, sum, tabulate, within } from "../../../stats/summaries.ts";
import { meanOf, sizeFactors } from "./normalise.ts";

export interface Samples {
  /** Counts by guide, for each replicate. */
  control: Float64Array[];
  treatment: Float64Array[];
  /** If true, each treatment belongs to the control with its number. */
  paired?: boolean;
}

/** Guides that are normalised together, and those of them that set the scale. */
export interface SubPool {
  guides: Places;
  basis: Places;
}

/** By guide. */
export interface GuideChanges {
  /** For each replicate, the controls' first. */
  normalised: Float64Array[];
  controlMean: Float64Array;
  treatmentMean: Float64Array;
  /** The mean log2 count under treatment less that in the control, so that no one replicate dominates. */
  lfc: Float64Array;
  /** The variance that is expected of `lfc`. */
  noise: Float64Array;
  /** Whether selection was so harsh that many guides vanished by chance. */
  bottleneck: boolean;
}

/** Samples that are compared directly: a pair, or else all of them. */
interface Contrast {
  /** By guide: mean log2 counts, and the variance of their difference if the guide had one read. */
  before: Float64Array;
  after: Float64Array;
  perRead: Float64Array;
}

const PSEUDOCOUNT = 1;
const MAD_TO_SD = 1.4826;
/** A screen has a bottleneck if this share more of its guides lack reads under treatment than in the control. */
const BOTTLENECK_SHARE = 0.2;
/** Over this range of the correlation between two guides of a gene, a control goes from unselected to selected. */
const SELECTED = { from: 0.05, to: 0.2 };
const MOST_CHANCE_SD = 3;

/** By guide, not 0 if it can be compared: it has a count on both sides, and reads on at least one. */
export function measurable({ control, treatment, paired }: Samples): Float64Array {
  const flags = new Float64Array(control[0].length);
  const sides = paired ? control.map((counts, i) => [counts, treatment[i]]) : [[meanOf(control), meanOf(treatment)]];
  for (const both of sides) addAt(flags, placesWithin(totals(both), indexes(flags.length), 0, Infinity), 1);
  return flags;
}

/** A sample's counts on the common scale, and each count's size factor. */
interface Scaled {
  counts: Float64Array;
  factors: Float64Array;
}

function normalise(samples: Float64Array[], pools: SubPool[]): Scaled[] {
  const byPool = pools.map(({ guides, basis }) => sizeFactors(samples, guides, basis));
  return samples.map((raw, sample) => {
    const factors = new Float64Array(raw.length);
    for (const [pool, { guides }] of pools.entries()) addAt(factors, guides, byPool[pool][sample]);
    return { counts: ratios(raw, factors), factors };
  });
}

function addSample(
  { counts, factors }: Scaled,
  logs: Float64Array,
  shallowness: Float64Array,
  known: Float64Array,
): void {
  for (let guide = 0; guide < counts.length; guide++) {
    if (Number.isNaN(counts[guide])) continue;
    logs[guide] += log2(counts[guide] + PSEUDOCOUNT);
    shallowness[guide] += 1 / factors[guide];
    known[guide]++;
  }
}

function contrastOf(sides: Scaled[][]): Contrast {
  const perRead = new Float64Array(sides[0][0].counts.length);
  const [before, after] = sides.map((samples) => {
    const [logs, shallowness, known] = [0, 1, 2].map(() => new Float64Array(perRead.length));
    for (const sample of samples) addSample(sample, logs, shallowness, known);
    for (let guide = 0; guide < perRead.length; guide++)
      perRead[guide] += shallowness[guide] / (known[guide] * Math.LN2) ** 2;
    return ratios(logs, known);
  });
  return { before, after, perRead };
}

function hasBottleneck(controlMean: Float64Array, treatmentMean: Float64Array, pools: SubPool[]): boolean {
  const lost = pools.map(
    ({ basis }) => placesOfNonzero(controlMean, basis).length - placesOfNonzero(treatmentMean, basis).length,
  );
  return sum(lost) > BOTTLENECK_SHARE * sum(pools.map(({ basis }) => basis.length));
}

/** The standard deviation of the bulk of the values. */
function spreadOf(values: Float64Array): number {
  const centre = median(values);
  return MAD_TO_SD * median(tabulate(values.length, (i) => Math.abs(values[i] - centre))) || 0;
}

/** The half of the guides that have the least noise. */
export function commonest(noise: Float64Array, guides: Places): Places {
  return placesWithin(noise, guides, -Infinity, median(pick(noise, guides)));
}

/** Neighbouring guides of one gene that both have a change. */
function siblingsIn({ before, after }: Contrast, genes: number[][]): Places[] {
  const both = totals([before, after]);
  const pairs: number[][] = [[], []];
  for (const guides of genes) {
    for (let i = 1; i < guides.length; i++) {
      if (Number.isNaN(both[guides[i - 1]] + both[guides[i]])) continue;
      pairs[0].push(guides[i - 1]);
      pairs[1].push(guides[i]);
    }
  }
  return pairs.map((guides) => new Uint32Array(guides));
}

/**
 * How far a guide's abundance is read from the treatment, and not from the control alone.
 *
 * A guide that is rare in the control by chance seems to rise. One that is rare because the control was itself selected
 * does not, so beside the first kind it seems to fall. If the treatment weighs as much as the control's share of the
 * noise, chance has no such effect. That costs power, so it is done only where genes differ in the control.
 */
function weightOfTreatment(contrast: Contrast, genes: number[][]): number {
  const { before, after } = contrast;
  const [first, second] = siblingsIn(contrast, genes);
  const [a, b] = [first, second].map((guides) => pick(before, guides));
  const selected = within(0, 1, (correlation(a, b) - SELECTED.from) / (SELECTED.to - SELECTED.from));
  if (!(selected > 0)) return 0;
  // Between two guides of a gene, the gene's own change cancels.
  const changes = differences(differences(pick(after, first), a), differences(pick(after, second), b));
  const bound = 2 * spreadOf(changes);
  let [owed, total] = [0, 0];
  for (let i = 0; i < changes.length; i++) {
    owed -= within(-bound, bound, changes[i]) * (a[i] - b[i]);
    total += within(-bound, bound, changes[i]) * changes[i];
  }
  return selected * within(0, 1, owed / total) || 0;
}

/** Counting noise, which falls with abundance, plus a constant part that is fitted to the commoner guides. */
function noiseAt({ before, after, perRead }: Contrast, levels: Float64Array, pools: SubPool[]): Float64Array {
  const noise = tabulate(before.length, (i) => perRead[i] * exp(-Math.LN2 * levels[i]));
  for (const { guides, basis } of pools) {
    const common = commonest(noise, placesWithin(noise, basis, 0, Infinity));
    const spread = spreadOf(differences(pick(after, common), pick(before, common)));
    addAt(noise, guides, Math.max(0, spread ** 2 - median(pick(noise, common))) || 0);
  }
  return noise;
}

function expectedNoise(contrast: Contrast, weight: number, pools: SubPool[]): Float64Array {
  const { before, after } = contrast;
  const noise = noiseAt(contrast, before, pools);
  if (weight === 0) return noise;
  // A change beyond the noise is real. It must not carry a hit off among rarer and noisier guides.
  const levels = tabulate(noise.length, (i) => {
    const bound = MOST_CHANCE_SD * Math.sqrt(noise[i]);
    return before[i] + weight * within(-bound, bound, after[i] - before[i]);
  });
  return noiseAt(contrast, levels, pools);
}

export function guideChanges(
  { control, treatment, paired }: Samples,
  pools: SubPool[],
  genes: number[][],
): GuideChanges {
  const samples = normalise([...control, ...treatment], pools);
  const sides = [samples.slice(0, control.length), samples.slice(control.length)];
  const [controlMean, treatmentMean] = sides.map((side) => meanOf(side.map(({ counts }) => counts)));
  const bottleneck = hasBottleneck(controlMean, treatmentMean, pools);

  // Each pair weighs by its own precision, so a guide that one replicate lost is judged by the others.
  const [weighted, precision] = [0, 1].map(() => new Float64Array(controlMean.length));
  for (const contrast of (paired ? control.map((_, i) => sides.map((side) => [side[i]])) : [sides]).map(contrastOf)) {
    const noise = expectedNoise(contrast, bottleneck ? 0 : weightOfTreatment(contrast, genes), pools);
    const { before, after } = contrast;
    for (let guide = 0; guide < noise.length; guide++) {
      if (!(before[guide] + after[guide] > 0)) continue;
      weighted[guide] += (after[guide] - before[guide]) / noise[guide];
      precision[guide] += 1 / noise[guide];
    }
  }
  return {
    normalised: samples.map(({ counts }) => counts),
    controlMean,
    treatmentMean,
    lfc: tabulate(weighted.length, (guide) => weighted[guide] / precision[guide] || 0),
    noise: ratios(new Float64Array(precision.length).fill(1), precision),
    bottleneck,
  };
}
