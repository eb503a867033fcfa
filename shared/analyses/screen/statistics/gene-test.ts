// The gene test. docs/statistics.md gives the reasoning.

import { benjaminiHochberg } from "../../../stats/fdr.ts";
import { indexes } from "../../../stats/order.ts";
import { median, tabulate } from "../../../stats/summaries.ts";
import {
  type GuideChanges,
  type GuideScores,
  guideChanges,
  scoreGuides,
  standardise,
  stratify,
} from "./guide-scores.ts";
import { samplesWithReads, sizeFactors } from "./normalise.ts";
import { NullSums } from "./null-sums.ts";

export interface Design {
  /** Counts by guide, for each replicate. */
  control: Float64Array[];
  treatment: Float64Array[];
  /** The guides of each gene that is to be tested. */
  genes: number[][];
  /** Control guides to take the null from. Without them it is taken from the genes' own guides. */
  nullGuides?: number[];
}

/** One direction of change, by gene. */
export interface Side {
  /** The winsorised mean of the guides' scores, counted positive in this direction. */
  score: Float64Array;
  p: Float64Array;
  fdr: Float64Array;
}

export interface GeneTest {
  guides: GuideChanges & GuideScores;
  /** For each replicate, the controls' first. */
  normalised: Float64Array[];
  /** The median over the gene's guides. */
  lfc: Float64Array;
  depletion: Side;
  enrichment: Side;
  nullSize: number;
}

/** A guide that moves against its gene counts no worse than this, so that one cannot hide a hit either. */
const LEAST_SUPPORT = -1;
const ROUNDS = 2;
/** A guide is taken as null if the other guides of its gene lie within this many standard deviations of no change. */
const QUIET_SIBLINGS = 1.5;

/** As `flat`, which takes ten times as long. */
function joined(genes: number[][]): number[] {
  const all: number[] = [];
  for (const guides of genes) for (const guide of guides) all.push(guide);
  return all;
}

/**
 * Guides of genes that look unchanged, each judged by the gene's other guides alone. A guide's own change plays no
 * part in its choice, so the null keeps its true tails, outliers and all, while the guides of real hits stay out.
 */
function quietGuides(genes: number[][], score: Float64Array): number[] {
  const quiet: number[] = [];
  for (const guides of genes) {
    let total = 0;
    for (const guide of guides) total += score[guide];
    const bound = QUIET_SIBLINGS * Math.sqrt(guides.length - 1);
    for (const guide of guides) if (Math.abs(total - score[guide]) <= bound) quiet.push(guide);
  }
  return quiet;
}

function testSide(genes: number[][], score: Float64Array, pool: number[], sign: number): Omit<Side, "fdr"> {
  const side = { score: new Float64Array(genes.length), p: new Float64Array(genes.length).fill(1) };
  if (pool.length === 0) return side;
  const support = (guide: number): number => Math.max(LEAST_SUPPORT, sign * score[guide]);
  const sums = new NullSums(tabulate(pool.length, (i) => support(pool[i])));
  genes.forEach((guides, gene) => {
    const { mean, p } = sums.test(guides.map(support));
    side.score[gene] = mean;
    side.p[gene] = p;
  });
  return side;
}

export function testGenes({ control, treatment, genes: allGenes, nullGuides }: Design): GeneTest {
  const samples = [...control, ...treatment];
  // A guide that no sample has was never in the pool of cells, and says nothing of its gene.
  const seen = samplesWithReads(samples);
  const present = (guide: number): boolean => seen[guide] > 0;
  const measured = seen.includes(0) ? indexes(seen.length).filter(present) : indexes(seen.length);
  const genes = allGenes.map((guides) => (guides.every(present) ? guides : guides.filter(present)));
  const basis = nullGuides?.filter(present) ?? joined(genes);

  const factors = sizeFactors(samples, basis);
  const normalised = samples.map((counts, sample) =>
    tabulate(counts.length, (guide) => counts[guide] / factors[sample]),
  );
  const changes = guideChanges(normalised.slice(0, control.length), normalised.slice(control.length));
  const standardised = standardise(changes, basis, [control.length, treatment.length]);
  const strata = stratify(standardised, changes.controlMean, measured, basis);
  let pool = basis;
  let scores = scoreGuides(strata, standardised, pool);
  for (let round = 0; round < ROUNDS && !nullGuides; round++) {
    const quiet = quietGuides(genes, scores.score);
    if (4 * quiet.length < basis.length) break;
    pool = quiet;
    scores = scoreGuides(strata, standardised, pool);
  }

  const [depletion, enrichment] = [-1, 1].map((sign) => testSide(genes, scores.score, pool, sign));
  // Both directions form one family, so the rate holds for all hits together. A gene without guides is no test.
  const tested = indexes(genes.length).filter((gene) => genes[gene].length > 0);
  const family = tabulate(2 * tested.length, (i) => (i % 2 === 0 ? depletion : enrichment).p[tested[i >> 1]]);
  const adjusted = benjaminiHochberg(family);
  const fdrFrom = (start: number): Float64Array => {
    const fdr = new Float64Array(genes.length).fill(1);
    for (let i = 0; i < tested.length; i++) fdr[tested[i]] = adjusted[start + 2 * i];
    return fdr;
  };
  return {
    guides: { ...changes, ...scores },
    normalised,
    lfc: tabulate(genes.length, (gene) => median(genes[gene].map((guide) => changes.lfc[guide])) || 0),
    depletion: { ...depletion, fdr: fdrFrom(0) },
    enrichment: { ...enrichment, fdr: fdrFrom(1) },
    nullSize: pool.length,
  };
}
