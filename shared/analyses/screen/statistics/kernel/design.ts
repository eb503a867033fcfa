// What a gene test is given, and the guides that take part in it.
import { indexes } from "../../../../stats/kernel/ranks";
import { flagged, grouped, isKnown, joined, Places } from "./columns";

/** Guides that are normalised together, and those of them that set the scale. */
export class SubPool {
  constructor(
    public guides: Places,
    public basis: Places,
  ) {}
}

/** The pools, with those whose basis is smaller than `least` joined to each other and, if need be, to the next. */
export function mergeSmall(pools: SubPool[], least: i32): SubPool[] {
  const bySize = pools.slice().sort((a: SubPool, b: SubPool): i32 => a.basis.length - b.basis.length);
  if (pools.length == 1 || bySize[0].basis.length >= least) return pools;
  const smallest = bySize.shift();
  bySize[0] = new SubPool(joined([smallest.guides, bySize[0].guides]), joined([smallest.basis, bySize[0].basis]));
  return mergeSmall(bySize, least);
}

/** For each guide, the mean over the samples that have a value for it. */
export function meanOf(samples: Float64Array[]): Float64Array {
  const means = new Float64Array(samples[0].length);
  for (let guide = 0; guide < means.length; guide++) means[guide] = meanAt(samples, guide);
  return means;
}

function meanAt(samples: Float64Array[], guide: i32): f64 {
  let sum: f64 = 0;
  let known: f64 = 0;
  for (let i = 0; i < samples.length; i++) {
    if (!isKnown(samples[i][guide])) continue;
    sum += samples[i][guide];
    known++;
  }
  return sum / known;
}

/** By guide, 1 if it can be compared: it has a count on both sides, and reads on at least one. */
function measurable(control: Float64Array[], treatment: Float64Array[], paired: bool): Uint8Array {
  const flags = new Uint8Array(control[0].length);
  for (let guide = 0; guide < flags.length; guide++) {
    if (!paired) flags[guide] = <u8>(meanAt(control, guide) + meanAt(treatment, guide) > 0);
    for (let i = 0; paired && i < control.length; i++)
      flags[guide] |= <u8>(control[i][guide] + treatment[i][guide] > 0);
  }
  return flags;
}

export class Design {
  /** A guide that no sample has was never in the pool of cells, and says nothing of its gene. */
  readonly isMeasured: Uint8Array;
  /** The measured guides of each gene. */
  readonly genes: Places[];
  /** The guides that set the scale, and from which the null is taken. */
  readonly basis: Places;
  readonly pools: SubPool[];

  /** `geneOf` and `poolOf` are by guide. A guide whose gene is `geneCount` is not tested. */
  constructor(
    public control: Float64Array[],
    public treatment: Float64Array[],
    public paired: bool,
    geneOf: Uint32Array,
    geneCount: i32,
    public nullGuides: Places | null,
    poolOf: Uint32Array,
    leastScalingGuides: i32,
  ) {
    const all = indexes(geneOf.length);
    const isMeasured = measurable(control, treatment, paired);
    const genes = grouped(flagged(isMeasured, all), geneOf, geneCount + 1).slice(0, geneCount);
    const basis = nullGuides ? flagged(isMeasured, nullGuides) : joined(genes);
    const poolCount = poolOf.reduce((count: i32, pool: u32): i32 => max(count, <i32>pool + 1), 0);
    const guides = grouped(all, poolOf, poolCount);
    const bases = grouped(basis, poolOf, poolCount);
    const pools: SubPool[] = [];
    for (let i = 0; i < poolCount; i++) if (guides[i].length > 0) pools.push(new SubPool(guides[i], bases[i]));
    this.isMeasured = isMeasured;
    this.genes = genes;
    this.basis = basis;
    this.pools = mergeSmall(pools, leastScalingGuides);
  }
}
