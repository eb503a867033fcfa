// The gene test. docs/statistics.md gives the reasoning.

import { type Places, pick, placesOfNonzero, placesWithin } from "../../../stats/columns.ts";
import { benjaminiHochberg } from "../../../stats/fdr.ts";
import { indexes, orderBy } from "../../../stats/order.ts";
import { median, tabulate } from "../../../stats/summaries.ts";
import { LEAST_SCALING_GUIDES } from "../input/pools.ts";
import type { Positions } from "../input/positions.ts";
import { regionalChanges } from "./copy-number.ts";
import { Distances } from "./distances.ts";
import { type GuideChanges, guideChanges, measurable, type Samples, type SubPool } from "./guide-changes.ts";
import { type GuideScores, mergeSmall, type Strata, scoreGuides, stratify } from "./guide-scores.ts";
import { NullSums, winsorisedMean } from "./null-sums.ts";
import { fitSharedEffects, type LikelyEffect, likelyEffects, type SharedEffects } from "./shared-effects.ts";

export interface Design extends Samples {
  /** The guides of each gene that is to be tested. */
  genes: number[][];
  /** Control guides to take the null from. Without them it is taken from the genes' own guides. */
  nullGuides?: number[];
  /** By guide: the number of its sub-pool. */
  poolOf?: Uint8Array;
  /** If given, what neighbouring genes share is taken out of their changes. */
  correctBy?: Positions;
}

/** One direction of change, by gene. */
export interface Side {
  /** The winsorised mean of the guides' scores, counted positive in this direction. */
  score: Float64Array;
  p: Float64Array;
  fdr: Float64Array;
}

export interface GeneResults {
  /** The median over the gene's guides. */
  lfc: Float64Array;
  /** By gene, if a correction was asked for: the change that was taken out, or NaN if none could be. */
  regional?: Float64Array;
  depletion: Side;
  enrichment: Side;
  nullSize: number;
  /** The share of an unchanged guide's variance that it has in common with the other guides of its gene. */
  sharedVariance: number;
}

export interface GeneTest extends GeneResults {
  guides: Pick<GuideChanges, "controlMean" | "treatmentMean" | "lfc"> & GuideScores;
  /** For each replicate, the controls' first. */
  normalised: Float64Array[];
}

/** What the genes are held against. */
interface Null {
  guides: Places;
  scores: GuideScores;
  distances: Distances;
  effects: SharedEffects;
}

/** A guide that moves against its gene counts no worse than this, so that one cannot hide a hit either. */
const LEAST_SUPPORT = -1;
const ROUNDS = 2;
/** A guide is taken as null if the other guides of its gene lie within this many standard deviations of no change. */
const QUIET_SIBLINGS = 1.5;
/** A p-value may be too large by this share. */
const P_TOLERANCE = 0.01;

/** As `flat`, which takes ten times as long. */
function joined(genes: number[][]): Places {
  const all: number[] = [];
  for (const guides of genes) for (const guide of guides) all.push(guide);
  return new Uint32Array(all);
}

function subPools(guideCount: number, basis: Places, poolOf?: Uint8Array): SubPool[] {
  const guides = indexes(guideCount);
  if (!poolOf) return [{ guides, basis }];
  const numbers = new Float64Array(poolOf);
  return Array.from(Uint8Array.from(new Set(poolOf)).sort(), (pool) => ({
    guides: placesWithin(numbers, guides, pool - 1, pool),
    basis: placesWithin(numbers, basis, pool - 1, pool),
  }));
}

/**
 * Guides of genes that look unchanged, each judged by the gene's other guides alone. A guide's own change plays no
 * part in its choice, so the null keeps its true tails, outliers and all, while the guides of real hits stay out.
 */
function quietGuides(genes: number[][], score: Float64Array): Places {
  const quiet: number[] = [];
  for (const guides of genes) {
    let total = 0;
    for (const guide of guides) total += score[guide];
    const bound = QUIET_SIBLINGS * Math.sqrt(guides.length - 1);
    for (const guide of guides) if (Math.abs(total - score[guide]) <= bound) quiet.push(guide);
  }
  return new Uint32Array(quiet);
}

function fitNull(strata: Strata, genes: number[][], basis: Places, fromControls: boolean): Null {
  const isNull = new Uint8Array(strata.changes.length);
  const scoreAgainst = (guides: Places): GuideScores => {
    isNull.fill(0);
    for (let i = 0; i < guides.length; i++) isNull[guides[i]] = 1;
    return scoreGuides(strata, isNull);
  };
  let guides = basis;
  let scores = scoreAgainst(guides);
  for (let round = 0; round < ROUNDS && !fromControls; round++) {
    const quiet = quietGuides(genes, scores.score);
    if (4 * quiet.length < basis.length) break;
    guides = quiet;
    scores = scoreAgainst(guides);
  }
  const distances = new Distances(strata, isNull, scores.score);
  return { guides, scores, distances, effects: fitSharedEffects(genes, distances.values, guides, fromControls) };
}

/** A gene's p-value is that of its guides once a shared effect is taken out of them, averaged over such effects. */
function testSide(
  genes: number[][],
  { guides: pool, scores, distances, effects }: Null,
  sign: number,
): Omit<Side, "fdr"> {
  const side = { score: new Float64Array(genes.length), p: new Float64Array(genes.length).fill(1) };
  if (pool.length === 0) return side;
  const support = (score: number): number => Math.max(LEAST_SUPPORT, sign * score);
  const sums = new NullSums(tabulate(pool.length, (i) => support(scores.score[pool[i]])));
  const bySize: { likely: LikelyEffect[]; rest: Float64Array }[] = [];
  genes.forEach((guides, gene) => {
    if (guides.length === 0) return;
    bySize[guides.length] ??= { likely: likelyEffects(effects, guides.length), rest: new Float64Array(guides.length) };
    const { likely, rest } = bySize[guides.length];
    let p = 0;
    for (const { effect, chance, beyond } of likely) {
      for (let i = 0; i < guides.length; i++)
        rest[i] = support(distances.scoreOf(guides[i], -effects.centre - sign * effect));
      const reached = sums.chanceOf(rest);
      p += chance * reached;
      // Larger effects give a chance between this one and 1. Once that cannot matter, they are given 1.
      if (beyond * (1 - reached) > P_TOLERANCE * p) continue;
      p += beyond;
      break;
    }
    side.p[gene] = Math.min(1, p);
    for (let i = 0; i < guides.length; i++) rest[i] = support(scores.score[guides[i]]);
    side.score[gene] = winsorisedMean(rest);
  });
  return side;
}

/**
 * The rate must hold for all hits together, and for each direction alone: many depleted genes must not lower the bar
 * for a few enriched ones. A gene without guides is no test.
 */
function withRates(genes: number[][], sides: Omit<Side, "fdr">[]): Side[] {
  const tested = indexes(genes.length).filter((gene) => genes[gene].length > 0);
  const together = benjaminiHochberg(tabulate(2 * tested.length, (i) => sides[i % 2].p[tested[i >> 1]]));
  return sides.map((side, start) => {
    const alone = benjaminiHochberg(pick(side.p, tested));
    const fdr = new Float64Array(genes.length).fill(1);
    for (let i = 0; i < tested.length; i++) fdr[tested[i]] = Math.max(alone[i], together[start + 2 * i]);
    return { ...side, fdr };
  });
}

export function testGenes(design: Design): GeneTest {
  // A guide that no sample has was never in the pool of cells, and says nothing of its gene.
  const isMeasured = measurable(design);
  const measured = (guide: number): boolean => isMeasured[guide] !== 0;
  const genes = design.genes.map((guides) => (guides.every(measured) ? guides : guides.filter(measured)));
  const basis = joined(design.nullGuides ? [design.nullGuides.filter(measured)] : genes);
  const pools = mergeSmall(subPools(isMeasured.length, basis, design.poolOf), LEAST_SCALING_GUIDES);

  const changes = guideChanges(design, pools, genes);
  const { normalised, controlMean, treatmentMean, lfc } = changes;
  const byGene = (): Float64Array =>
    tabulate(genes.length, (gene) => median(genes[gene].map((guide) => lfc[guide])) || 0);
  const regional = design.correctBy && regionalChanges(design.correctBy, genes, byGene());
  regional?.forEach((change, gene) => {
    for (const guide of genes[gene]) lfc[guide] -= change || 0;
  });
  const strata = stratify(
    changes,
    pools.map((pool) => ({ ...pool, guides: placesOfNonzero(isMeasured, pool.guides) })),
  );
  const fitted = fitNull(strata, genes, basis, design.nullGuides !== undefined);
  const [depletion, enrichment] = withRates(
    genes,
    [-1, 1].map((sign) => testSide(genes, fitted, sign)),
  );
  const { shared, own } = fitted.effects;
  return {
    guides: { controlMean, treatmentMean, lfc, ...fitted.scores },
    normalised,
    lfc: byGene(),
    regional,
    depletion,
    enrichment,
    nullSize: fitted.guides.length,
    sharedVariance: shared / (shared + own),
  };
}

/** Genes by p-value, then by the strength of their change, and those that were not tested last. */
export function ranked(p: Float64Array, strength: (gene: number) => number, tested: number[][]): Uint32Array {
  return orderBy(
    p,
    orderBy(tabulate(p.length, (gene) => (tested[gene].length > 0 ? -strength(gene) : Number.POSITIVE_INFINITY))),
  );
}
