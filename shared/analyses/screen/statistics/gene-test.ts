// The gene test, whose arithmetic is in ./kernel. docs/statistics.md gives the reasoning.
import { indexes } from "../../../stats/order.ts";
import { orderBy } from "../../../stats/ranks.ts";
import { tabulate } from "../../../stats/summaries.ts";
import { type Address, ArrayKernel } from "../../../threads/array-kernel.ts";
import { LEAST_SCALING_GUIDES } from "../input/pools.ts";
import type { Positions } from "../input/positions.ts";
import { regionalChanges } from "./copy-number.ts";

export interface Design {
  /** Counts by guide, for each replicate. A missing count is NaN. */
  control: ArrayLike<number>[];
  treatment: ArrayLike<number>[];
  /** If true, each treatment belongs to the control with its number. */
  paired?: boolean;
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
  /** By guide. `quantile` is a one-sided p-value for depletion, and `score` the same on a normal scale. */
  guides: Record<"controlMean" | "treatmentMean" | "lfc" | "quantile" | "score", Float64Array>;
  /** For each replicate, the controls' first. */
  normalised: Float64Array[];
}

interface Exports {
  newDesign(
    control: Address,
    treatment: Address,
    paired: boolean,
    geneOf: Address,
    geneCount: number,
    nullGuides: Address,
    poolOf: Address,
    leastScalingGuides: number,
  ): Address;
  guideChanges(design: Address): Address;
  geneChanges(design: Address, changes: Address): Address;
  correctChanges(design: Address, changes: Address, byGene: Address): void;
  guideColumns(design: Address, changes: Address): Address;
  testGenes(design: Address, changes: Address): Address;
  sizeFactors(samples: Address, guides: Address, basis: Address): Address;
}

function putDesign(kernel: ArrayKernel<Exports>, design: Design): Address {
  const { control, treatment, paired = false, genes, nullGuides, poolOf } = design;
  const geneOf = new Uint32Array(control[0].length).fill(genes.length);
  for (let gene = 0; gene < genes.length; gene++) for (const guide of genes[gene]) geneOf[guide] = gene;
  return kernel.exports.newDesign(
    kernel.putColumns(control),
    kernel.putColumns(treatment),
    paired,
    kernel.putWords(geneOf),
    genes.length,
    nullGuides ? kernel.putWords(nullGuides) : 0,
    kernel.putWords(poolOf ?? new Uint8Array(geneOf.length)),
    LEAST_SCALING_GUIDES,
  );
}

export function testGenes(given: Design): GeneTest {
  const kernel = new ArrayKernel<Exports>("statistics");
  const { guideChanges, geneChanges, correctChanges, guideColumns, testGenes } = kernel.exports;
  const design = putDesign(kernel, given);
  const changes = guideChanges(design);
  const regional = given.correctBy && regionalChanges(given.correctBy, kernel.doubles(geneChanges(design, changes)));
  if (regional) correctChanges(design, changes, kernel.putDoubles(regional));

  const [controlMean, treatmentMean, lfc, ...normalised] = kernel.columns(guideColumns(design, changes));
  const [[nullSize, sharedVariance], quantile, score, ...sides] = kernel.columns(testGenes(design, changes));
  const [depletion, enrichment] = [sides, sides.slice(3)].map(([score, p, fdr]) => ({ score, p, fdr }));
  return {
    guides: { controlMean, treatmentMean, lfc, quantile, score },
    normalised,
    lfc: kernel.doubles(geneChanges(design, changes)).map((change) => change || 0),
    regional,
    depletion,
    enrichment,
    nullSize,
    sharedVariance,
  };
}

/** The divisors that put these samples on one scale. */
export function sizeFactors(samples: ArrayLike<number>[]): number[] {
  const kernel = new ArrayKernel<Exports>("statistics");
  const all = kernel.putWords(indexes(samples[0].length));
  return [...kernel.doubles(kernel.exports.sizeFactors(kernel.putColumns(samples), all, all))];
}

/** Genes by p-value, then by the strength of their change, and those that were not tested last. */
export function ranked(p: Float64Array, strength: (gene: number) => number, tested: number[][]): Uint32Array {
  return orderBy(
    p,
    orderBy(tabulate(p.length, (gene) => (tested[gene].length > 0 ? -strength(gene) : Number.POSITIVE_INFINITY))),
  );
}
