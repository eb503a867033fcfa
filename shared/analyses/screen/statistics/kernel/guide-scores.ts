// Scores each guide by where its change stands among null guides of like abundance.
import { orderBy } from "../../../../stats/kernel/ranks";
import { Bag, countBelow, flagged, grouped, orZero, Places } from "./columns";
import { Design, mergeSmall, SubPool } from "./design";
import { GuideChanges } from "./guide-changes";
import { normalQuantile } from "./normal";

const STRATUM_GUIDES = 500;
const MOST_STRATA = 24;
/** A sub-pool with fewer null guides than this is ranked together with the other small ones. */
const LEAST_POOL_GUIDES = 100;

/** After a bottleneck it is chance which guides vanished, so they all tie, at minus infinity. */
function standardise(measured: GuideChanges, pools: SubPool[]): Float64Array {
  const lfc = measured.lfc;
  const noise = measured.noise;
  const changes = new Float64Array(lfc.length);
  const bag = new Bag(lfc.length);
  for (let pool = 0; pool < pools.length; pool++) {
    const basis = pools[pool].basis;
    const most = bag.takeMedianAt(noise, basis);
    for (let i = 0; i < basis.length; i++) if (noise[basis[i]] <= most) bag.add(lfc[basis[i]]);
    const centre = orZero(bag.takeMedian());
    for (let i = 0; i < pools[pool].guides.length; i++) {
      const guide = pools[pool].guides[i];
      const hasVanished = measured.bottleneck && measured.treatmentMean[guide] == 0;
      changes[guide] = hasVanished ? Number.NEGATIVE_INFINITY : (lfc[guide] - centre) / sqrt(noise[guide]);
    }
  }
  return changes;
}

/** The ranks at which strata end. Noise changes fastest among the rarest guides, so the last strata are smaller. */
function cutsFor(guides: i32): i32[] {
  const wanted = max(1, min(MOST_STRATA, guides / STRATUM_GUIDES));
  const cuts: i32[] = [];
  for (let i = 1; i < wanted; i++) cuts.push((i * guides) / wanted);
  for (let rest = <f64>guides / wanted / 2; rest >= STRATUM_GUIDES; rest /= 2) cuts.push(<i32>(guides - rest));
  return cuts;
}

/** The noise at which each stratum but the last ends. Where many guides have the same count, strata merge. */
function edgesOf(basis: Places, noise: Float64Array): Float64Array {
  const order = orderBy(noise, basis);
  const cuts = cutsFor(basis.length);
  const edges = new Float64Array(cuts.length);
  let count = 0;
  for (let i = 0; i < cuts.length; i++) {
    const edge = noise[order[cuts[i]]];
    const leavesEnough = edge < noise[order[basis.length - STRATUM_GUIDES / 2]];
    if (leavesEnough && (count == 0 || edge > edges[count - 1])) edges[count++] = edge;
  }
  return edges.subarray(0, count);
}

/** Each sub-pool's guides in groups of like noise, with its basis spread evenly. */
export class Strata {
  /** By guide: its change in units of its expected noise, and the number of its group. */
  readonly changes: Float64Array;
  readonly groupOf: Uint32Array;
  /** Each group's guides, sorted by change. */
  readonly groups: Places[];
  /** By guide: the share of null guides that changed less, which is a one-sided p-value for depletion. */
  readonly quantile: Float64Array;
  /** The same on the scale of a normal distribution. */
  readonly score: Float64Array;
  readonly isNull: Uint8Array;

  constructor(design: Design, measured: GuideChanges) {
    const count = design.isMeasured.length;
    const known: SubPool[] = [];
    for (let i = 0; i < design.pools.length; i++)
      known.push(new SubPool(flagged(design.isMeasured, design.pools[i].guides), design.pools[i].basis));
    const changes = standardise(measured, known);
    const groupOf = new Uint32Array(count);
    let groups: Places[] = [];
    for (let pool = 0, pools = mergeSmall(known, LEAST_POOL_GUIDES); pool < pools.length; pool++) {
      const guides = pools[pool].guides;
      const edges = edgesOf(pools[pool].basis, measured.noise);
      const first = groups.length;
      for (let i = 0; i < guides.length; i++) groupOf[guides[i]] = first + countBelow(edges, measured.noise[guides[i]]);
      groups = groups.concat(grouped(orderBy(changes, guides), groupOf, first + edges.length + 1).slice(first));
    }
    this.changes = changes;
    this.groupOf = groupOf;
    this.groups = groups;
    this.quantile = new Float64Array(count).fill(0.5);
    this.score = new Float64Array(count);
    this.isNull = new Uint8Array(count);
  }

  /** Ranks each guide among the other null guides of its stratum. Ties share the middle rank. */
  scoreAgainst(nullGuides: Places): void {
    this.isNull.fill(0);
    for (let i = 0; i < nullGuides.length; i++) this.isNull[nullGuides[i]] = 1;
    for (let group = 0; group < this.groups.length; group++) this.scoreStratum(this.groups[group]);
  }

  private scoreStratum(guides: Places): void {
    const isNull = this.isNull;
    let size = 0;
    for (let i = 0; i < guides.length; i++) size += isNull[guides[i]];
    for (let start = 0, end = 0, below = 0; start < guides.length; start = end) {
      let tied = 0;
      do tied += isNull[guides[end++]];
      while (end < guides.length && this.changes[guides[end]] == this.changes[guides[start]]);
      for (let i = start; i < end; i++) {
        const guide = guides[i];
        this.quantile[guide] = 0.5 + <f64>(2 * below + tied - size) / (2 * (size + 1 - isNull[guide]));
        this.score[guide] = normalQuantile(this.quantile[guide]);
      }
      below += tied;
    }
  }
}
