// The steps of the gene test, as ../gene-test.ts calls them in turn.
import { Bag, orZero, Places } from "./columns";
import { Design } from "./design";
import { findRates, Null, Side } from "./gene-scores";
import { GuideChanges } from "./guide-changes";
import { Strata } from "./guide-scores";
import { NullSums } from "./null-sums";

export { newDoubles, newList, newWords } from "../../../../threads/kernel/arrays";
export { guideChanges } from "./guide-changes";
export { normalQuantile } from "./normal";
export { sizeFactors } from "./normalise";

export function newDesign(
  control: Float64Array[],
  treatment: Float64Array[],
  paired: bool,
  geneOf: Uint32Array,
  geneCount: i32,
  nullGuides: Places | null,
  poolOf: Uint32Array,
  leastScalingGuides: i32,
): Design {
  return new Design(control, treatment, paired, geneOf, geneCount, nullGuides, poolOf, leastScalingGuides);
}

/** By gene: the median change of its measured guides, or NaN if it has none. */
export function geneChanges(design: Design, changes: GuideChanges): Float64Array {
  const medians = new Float64Array(design.genes.length);
  const bag = new Bag(changes.lfc.length);
  for (let gene = 0; gene < medians.length; gene++) medians[gene] = bag.takeMedianAt(changes.lfc, design.genes[gene]);
  return medians;
}

/** Takes a change out of each gene's guides, where it is not NaN. */
export function correctChanges(design: Design, changes: GuideChanges, byGene: Float64Array): void {
  for (let gene = 0; gene < byGene.length; gene++)
    for (let i = 0; i < design.genes[gene].length; i++) changes.lfc[design.genes[gene][i]] -= orZero(byGene[gene]);
}

export function guideColumns(design: Design, changes: GuideChanges): Float64Array[] {
  return [changes.controlMean, changes.treatmentMean, changes.lfc].concat(design.control).concat(design.treatment);
}

export function testGenes(design: Design, changes: GuideChanges): Float64Array[] {
  const strata = new Strata(design, changes);
  const fitted = new Null(design, strata);
  const down = new Side(design.genes, fitted, strata.score, -1);
  const up = new Side(design.genes, fitted, strata.score, 1);
  findRates(design.genes, [down, up]);
  const figures = new Float64Array(2);
  figures[0] = fitted.guides.length;
  figures[1] = fitted.effects.shared / (fitted.effects.shared + fitted.effects.own);
  return [figures, strata.quantile, strata.score, down.score, down.p, down.fdr, up.score, up.p, up.fdr];
}

// The null's distribution by itself, which the tests hold to a count of all draws.

export function newNullSums(nullScores: Float64Array): NullSums {
  return new NullSums(nullScores);
}

export function chanceOf(sums: NullSums, scores: Float64Array): f64 {
  return sums.chanceOf(scores);
}
