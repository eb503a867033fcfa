// How much each guide changed, and how much noise is to be expected in that.
import { orZero } from "./columns";
import { Contrast, Scaled } from "./contrast";
import { Design, meanOf, SubPool } from "./design";
import { sizeFactors } from "./normalise";

/** A screen has a bottleneck if this share more of its guides lack reads under treatment than in the control. */
const BOTTLENECK_SHARE = 0.2;

/** By guide. */
export class GuideChanges {
  constructor(
    public controlMean: Float64Array,
    public treatmentMean: Float64Array,
    /** The mean log2 count under treatment less that in the control, so that no one replicate dominates. */
    public lfc: Float64Array,
    /** The variance that is expected of `lfc`. */
    public noise: Float64Array,
    /** Whether selection was so harsh that many guides vanished by chance. */
    public bottleneck: bool,
  ) {}
}

function normalise(samples: Float64Array[], pools: SubPool[]): Scaled[] {
  const scaled: Scaled[] = [];
  for (let i = 0; i < samples.length; i++) scaled.push(new Scaled(samples[i], new Float64Array(pools.length)));
  for (let pool = 0; pool < pools.length; pool++) {
    const guides = pools[pool].guides;
    const factors = sizeFactors(samples, guides, pools[pool].basis);
    for (let sample = 0; sample < samples.length; sample++) {
      scaled[sample].factors[pool] = factors[sample];
      for (let i = 0, counts = samples[sample]; i < guides.length; i++) counts[guides[i]] /= factors[sample];
    }
  }
  return scaled;
}

function hasBottleneck(controlMean: Float64Array, treatmentMean: Float64Array, basis: Uint32Array): bool {
  let lost = 0;
  for (let i = 0; i < basis.length; i++)
    lost += <i32>(treatmentMean[basis[i]] == 0) - <i32>(controlMean[basis[i]] == 0);
  return lost > BOTTLENECK_SHARE * basis.length;
}

/** It also normalises the design's counts, in place. */
export function guideChanges(design: Design): GuideChanges {
  const controls = design.control.length;
  const samples = normalise(design.control.concat(design.treatment), design.pools);
  const controlMean = meanOf(design.control);
  const treatmentMean = meanOf(design.treatment);
  const bottleneck = hasBottleneck(controlMean, treatmentMean, design.basis);

  // Each pair weighs by its own precision, so a guide that one replicate lost is judged by the others.
  const weighted = new Float64Array(controlMean.length);
  const precision = new Float64Array(controlMean.length);
  const contrast = new Contrast(design);
  for (let pair = 0; pair < (design.paired ? controls : 1); pair++) {
    if (design.paired) contrast.compare([samples[pair]], [samples[controls + pair]], bottleneck);
    else contrast.compare(samples.slice(0, controls), samples.slice(controls), bottleneck);
    for (let guide = 0; guide < weighted.length; guide++) {
      if (!(contrast.before[guide] + contrast.after[guide] > 0)) continue;
      weighted[guide] += contrast.change(guide) / contrast.noise[guide];
      precision[guide] += 1 / contrast.noise[guide];
    }
  }
  const changes = new GuideChanges(controlMean, treatmentMean, weighted, precision, bottleneck);
  for (let guide = 0; guide < weighted.length; guide++) {
    changes.lfc[guide] = orZero(weighted[guide] / precision[guide]);
    changes.noise[guide] = 1 / precision[guide];
  }
  return changes;
}
