// Holds each gene's guides against the null, in either direction.
import { benjaminiHochberg } from "../../../../stats/kernel/ranks";
import { Places } from "./columns";
import { Design } from "./design";
import { Distances } from "./distances";
import { Strata } from "./guide-scores";
import { NullSums, winsorisedMean } from "./null-sums";
import { fitSharedEffects, LikelyEffect, likelyEffects, SharedEffects } from "./shared-effects";

/** A guide that moves against its gene counts no worse than this, so that one cannot hide a hit either. */
const LEAST_SUPPORT: f64 = -1;
const ROUNDS = 2;
/** A guide is taken as null if the other guides of its gene lie within this many standard deviations of no change. */
const QUIET_SIBLINGS = 1.5;
/** A p-value may be too large by this share. */
const P_TOLERANCE = 0.01;

/**
 * Guides of genes that look unchanged, each judged by the gene's other guides alone. A guide's own change plays no
 * part in its choice, so the null keeps its true tails, outliers and all, while the guides of real hits stay out.
 */
function quietGuides(genes: Places[], score: Float64Array): Places {
  const quiet = new Uint32Array(score.length);
  let count = 0;
  for (let gene = 0; gene < genes.length; gene++) {
    const guides = genes[gene];
    let total: f64 = 0;
    for (let i = 0; i < guides.length; i++) total += score[guides[i]];
    const bound = QUIET_SIBLINGS * sqrt(<f64>(guides.length - 1));
    for (let i = 0; i < guides.length; i++) if (abs(total - score[guides[i]]) <= bound) quiet[count++] = guides[i];
  }
  return quiet.subarray(0, count);
}

/** What the genes are held against. */
export class Null {
  readonly guides: Places;
  readonly distances: Distances;
  readonly effects: SharedEffects;

  /** It leaves the strata scored against its guides. */
  constructor(design: Design, strata: Strata) {
    const fromControls = design.nullGuides != null;
    let guides = design.basis;
    strata.scoreAgainst(guides);
    for (let round = 0; round < ROUNDS && !fromControls; round++) {
      const quiet = quietGuides(design.genes, strata.score);
      if (4 * quiet.length < design.basis.length) break;
      guides = quiet;
      strata.scoreAgainst(guides);
    }
    const distances = new Distances(strata);
    this.guides = guides;
    this.distances = distances;
    this.effects = fitSharedEffects(design.genes, distances.values, guides, fromControls);
  }
}

/** What all genes with one number of guides have in common. */
class GeneSize {
  constructor(
    public likely: LikelyEffect[],
    public supports: Float64Array,
  ) {}
}

/** One direction of change, by gene. `sign` is -1 for depletion. */
export class Side {
  readonly score: Float64Array;
  readonly p: Float64Array;
  readonly fdr: Float64Array;

  constructor(
    genes: Places[],
    private fitted: Null,
    private guideScores: Float64Array,
    private sign: f64,
  ) {
    this.score = new Float64Array(genes.length);
    this.p = new Float64Array(genes.length).fill(1);
    this.fdr = new Float64Array(genes.length).fill(1);
    if (fitted.guides.length > 0) this.test(genes);
  }

  private test(genes: Places[]): void {
    const fitted = this.fitted;
    const sums = new NullSums(this.supportsOf(fitted.guides, new Float64Array(fitted.guides.length)));
    const sizes = new Map<i32, GeneSize>();
    for (let gene = 0; gene < genes.length; gene++) {
      const count = genes[gene].length;
      if (count == 0) continue;
      if (!sizes.has(count))
        sizes.set(count, new GeneSize(likelyEffects(fitted.effects, count), new Float64Array(count)));
      const size = sizes.get(count);
      this.p[gene] = this.chanceOf(genes[gene], size, sums);
      this.score[gene] = winsorisedMean(this.supportsOf(genes[gene], size.supports));
    }
  }

  // @inline
  private support(score: f64): f64 {
    return max(LEAST_SUPPORT, this.sign * score);
  }

  private supportsOf(guides: Places, supports: Float64Array): Float64Array {
    for (let i = 0; i < guides.length; i++) supports[i] = this.support(this.guideScores[guides[i]]);
    return supports;
  }

  /** A gene's p-value is that of its guides once a shared effect is taken out of them, averaged over such effects. */
  private chanceOf(guides: Places, size: GeneSize, sums: NullSums): f64 {
    let p: f64 = 0;
    for (let next = 0; next < size.likely.length; next++) {
      const likely = size.likely[next];
      const shift = -this.fitted.effects.centre - this.sign * likely.effect;
      for (let i = 0; i < guides.length; i++)
        size.supports[i] = this.support(this.fitted.distances.scoreOf(guides[i], shift));
      const reached = sums.chanceOf(size.supports);
      p += likely.chance * reached;
      // Larger effects give a chance between this one and 1. Once that cannot matter, they are given 1.
      if (likely.beyond * (1 - reached) <= P_TOLERANCE * p) return min(1, p + likely.beyond);
    }
    return min(1, p);
  }
}

/**
 * The rate must hold for all hits together, and for each direction alone: many depleted genes must not lower the bar
 * for a few enriched ones. A gene without guides is no test.
 */
export function findRates(genes: Places[], sides: Side[]): void {
  const tested: i32[] = [];
  for (let gene = 0; gene < genes.length; gene++) if (genes[gene].length > 0) tested.push(gene);
  const count = tested.length;
  const p = new Float64Array(2 * count);
  for (let i = 0; i < p.length; i++) p[i] = sides[i / count].p[tested[i % count]];
  const together = benjaminiHochberg(p, p.length);
  for (let side = 0; side < 2; side++) {
    const alone = benjaminiHochberg(p.subarray(side * count, (side + 1) * count), count);
    for (let i = 0; i < count; i++) sides[side].fdr[tested[i]] = max(alone[i], together[side * count + i]);
  }
}
