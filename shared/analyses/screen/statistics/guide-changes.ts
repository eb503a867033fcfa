// How much each guide changed, and how much noise is to be expected in that.
import { exp, log2 } from "../../../stats/portable-math.ts";
import { correlation, median, tabulate, within } from "../../../stats/summaries.ts";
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
  guides: number[];
  basis: number[];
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

/** 1 for each guide that can be compared: it has a count on both sides, and reads on at least one. */
export function measurable({ control, treatment, paired }: Samples): Uint8Array {
  const flags = new Uint8Array(control[0].length);
  const sides = paired ? control.map((counts, i) => [counts, treatment[i]]) : [[meanOf(control), meanOf(treatment)]];
  for (const [before, after] of sides)
    for (let i = 0; i < flags.length; i++) flags[i] |= Number(before[i] + after[i] > 0);
  return flags;
}

/** Each sample's counts on the common scale, and each count's size factor. */
function normalise(samples: Float64Array[], pools: SubPool[]): { counts: Float64Array; factors: Float64Array }[] {
  const factors = samples.map(({ length }) => new Float64Array(length).fill(1));
  for (const { guides, basis } of pools) {
    sizeFactors(samples, guides, basis).forEach((factor, sample) => {
      for (let i = 0; i < guides.length; i++) factors[sample][guides[i]] = factor;
    });
  }
  return samples.map((raw, sample) => ({
    counts: tabulate(raw.length, (i) => raw[i] / factors[sample][i]),
    factors: factors[sample],
  }));
}

function contrastOf(sides: ReturnType<typeof normalise>[]): Contrast {
  const perRead = new Float64Array(sides[0][0].counts.length);
  const [before, after] = sides.map((samples) =>
    tabulate(perRead.length, (guide) => {
      let [logs, shallowness, known] = [0, 0, 0];
      for (const { counts, factors } of samples) {
        if (Number.isNaN(counts[guide])) continue;
        logs += log2(counts[guide] + PSEUDOCOUNT);
        shallowness += 1 / factors[guide];
        known++;
      }
      perRead[guide] += shallowness / (known * Math.LN2) ** 2;
      return logs / known;
    }),
  );
  return { before, after, perRead };
}

function hasBottleneck(controlMean: Float64Array, treatmentMean: Float64Array, pools: SubPool[]): boolean {
  let [lost, all] = [0, 0];
  for (const { basis } of pools) {
    for (let i = 0; i < basis.length; i++)
      lost += Number(treatmentMean[basis[i]] === 0) - Number(controlMean[basis[i]] === 0);
    all += basis.length;
  }
  return lost > BOTTLENECK_SHARE * all;
}

/** The standard deviation of the bulk of the values. */
function spreadOf(values: Float64Array): number {
  const centre = median(values);
  return MAD_TO_SD * median(tabulate(values.length, (i) => Math.abs(values[i] - centre))) || 0;
}

/** Neighbouring guides of one gene that both have a change. */
function siblingsIn({ before, after }: Contrast, genes: number[][]): [number[], number[]] {
  const pairs: [number[], number[]] = [[], []];
  for (const guides of genes) {
    for (let i = 1; i < guides.length; i++) {
      if (Number.isNaN(before[guides[i - 1]] + after[guides[i - 1]] + before[guides[i]] + after[guides[i]])) continue;
      pairs[0].push(guides[i - 1]);
      pairs[1].push(guides[i]);
    }
  }
  return pairs;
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
  const [a, b] = [first, second].map((guides) => tabulate(guides.length, (i) => before[guides[i]]));
  const selected = within(0, 1, (correlation(a, b) - SELECTED.from) / (SELECTED.to - SELECTED.from));
  if (!(selected > 0)) return 0;
  // Between two guides of a gene, the gene's own change cancels.
  const changes = tabulate(a.length, (i) => after[first[i]] - a[i] - (after[second[i]] - b[i]));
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
    const counted = basis.filter((guide) => noise[guide] > 0);
    const middle = median(tabulate(counted.length, (i) => noise[counted[i]]));
    const common = counted.filter((guide) => noise[guide] <= middle);
    const spread = spreadOf(tabulate(common.length, (i) => after[common[i]] - before[common[i]]));
    const constant = Math.max(0, spread ** 2 - median(tabulate(common.length, (i) => noise[common[i]]))) || 0;
    for (let i = 0; i < guides.length; i++) noise[guides[i]] += constant;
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
    noise: tabulate(precision.length, (guide) => 1 / precision[guide]),
    bottleneck,
  };
}
