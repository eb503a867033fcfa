// Count tables with known hits, in the kinds of screen that labs do. The benchmarks use them too.
import { type Design, testGenes } from "../../shared/analyses/screen/statistics/gene-test.ts";
import { Random } from "../../shared/base/random.ts";

export function poisson(mean: number, random: Random) {
  if (mean > 50) return Math.max(0, Math.round(mean + Math.sqrt(mean) * random.normal()));
  let count = 0;
  for (let product = random.uniform(), least = Math.exp(-mean); product > least; product *= random.uniform()) count++;
  return count;
}

const USUAL = {
  genes: 2000,
  /** Of each gene, or a list from which each gene draws. */
  guides: 4 as number | number[],
  /** Of the control and of the treatment. */
  replicates: [1, 1],
  /** The share of genes that have one of these log2 effects. */
  hitShare: 0.1,
  effects: [-3],
  /** The standard deviation, in log2, of what the guides of every gene share. */
  shared: 0,
  /** How many cells of a guide pass the selection, in the treatment and in the control. */
  cells: 1000,
  controlCells: 1000,
  /** The share of genes that are essential, and so depleted on both sides. */
  essentialShare: 0,
  /** The standard deviation, in log2, of a guide's abundance between the pools of cells that each pair starts from. */
  betweenPairs: 0,
  controls: 0,
};

type Kind = Partial<typeof USUAL>;

const range = (from: number, length: number) => Array.from({ length }, (_, i) => from + i);

/** Guides vary in abundance, 15% of them barely work, and 2% have an effect of their own. */
export function simulate(seed: number, kind: Kind) {
  const {
    genes,
    guides,
    replicates,
    hitShare,
    effects,
    shared,
    cells,
    controlCells,
    essentialShare,
    betweenPairs,
    controls,
  } = { ...USUAL, ...kind };
  const random = new Random(seed);
  const draw = (values: number[]) => values[random.below(values.length)];
  const truth = range(0, genes).map(() => (random.uniform() < hitShare ? draw(effects) : 0));
  const rows: { effect: number; common: number; before: number }[] = [];
  const guidesOfGene = truth.map((effect) => {
    const common = shared * random.normal();
    const before = random.uniform() < essentialShare ? -2 - 3 * random.uniform() : 0;
    return range(0, draw([guides].flat())).map(() => rows.push({ effect, common, before }) - 1);
  });
  const nullGuides = range(0, controls).map(() => rows.push({ effect: 0, common: 0, before: 0 }) - 1);
  const fates = rows.map(({ effect, common, before }) => {
    const works = random.uniform() < 0.15 ? 0.1 : 1;
    const own = random.uniform() < 0.02 ? 3 * random.normal() : 0;
    return {
      abundance: Math.exp(0.8 * random.normal()) * 2 ** (before * works),
      fitness: 2 ** (effect * works + common + own),
    };
  });
  const starts = range(0, Math.max(...replicates)).map(() =>
    fates.map(({ abundance }) => abundance * 2 ** (betweenPairs && betweenPairs * random.normal())),
  );
  const sample = (replicate: number, selected: boolean) => {
    const grown = starts[replicate].map(
      (share, row) =>
        poisson(share * (selected ? cells * fates[row].fitness : controlCells), random) *
        Math.exp(0.25 * random.normal()),
    );
    const depth = (100 + 300 * random.uniform()) * (rows.length / grown.reduce((a, b) => a + b));
    return Float64Array.from(grown, (count) => poisson(count * depth, random));
  };
  const design = {
    control: range(0, replicates[0]).map((replicate) => sample(replicate, false)),
    treatment: range(0, replicates[1]).map((replicate) => sample(replicate, true)),
    paired: betweenPairs > 0,
    genes: guidesOfGene,
    nullGuides: controls > 0 ? nullGuides : undefined,
  };
  return { design, truth, essential: guidesOfGene.map(([row]) => rows[row].before < 0) };
}

/**
 * At a stated 5%, over several screens: the mean share of false calls among all calls, the same for each direction,
 * and the share of planted genes that is found.
 */
export function measureRates(kind: Kind, screens: number, change = (design: Design) => design) {
  const totals = { rate: 0, depleted: 0, enriched: 0, power: 0 };
  for (let seed = 0; seed < screens; seed++) {
    const { design, truth } = simulate(seed, kind);
    const test = testGenes(change(design));
    const [down, up] = [-1, 1].map((sign) => {
      const { fdr } = sign < 0 ? test.depletion : test.enrichment;
      return truth.flatMap((effect, gene) => (fdr[gene] < 0.05 ? [sign * effect > 0] : []));
    });
    const falseShare = (calls: boolean[]) => calls.filter((right) => !right).length / Math.max(1, calls.length);
    totals.rate += falseShare([...down, ...up]) / screens;
    totals.depleted += falseShare(down) / screens;
    totals.enriched += falseShare(up) / screens;
    totals.power += [...down, ...up].filter(Boolean).length / Math.max(1, truth.filter(Boolean).length) / screens;
  }
  return totals;
}

const BOTH_SIDES = { hitShare: 0.3, effects: [-3, -2, 2, 3], shared: 0.25, replicates: [2, 2] };
const DRUG = { effects: [-2, 2], hitShare: 0.04, essentialShare: 0.15, cells: 100, controlCells: 100, shared: 0.1 };

export const KINDS: Record<string, Kind> = {
  "dropout, one replicate": { effects: [-2, -3, -4] },
  "dropout, shared effects": { replicates: [1, 3], effects: [-1.5, -3], shared: 0.25 },
  "dropout, shared effects twice the guides' noise": {
    guides: 6,
    replicates: [3, 3],
    hitShare: 0.02,
    effects: [-4],
    shared: 0.6,
  },
  "both sides, 2 guides": { ...BOTH_SIDES, guides: 2 },
  "both sides, 3 guides": { ...BOTH_SIDES, guides: 3 },
  "both sides, 5 guides": { ...BOTH_SIDES, guides: 5, genes: 1500 },
  "both sides, 10 guides": { ...BOTH_SIDES, guides: 10, genes: 800 },
  "both sides, 2 to 10 guides": { ...BOTH_SIDES, guides: [2, 3, 4, 6, 10], genes: 1500 },
  "both sides, effects of every size": {
    ...BOTH_SIDES,
    guides: 6,
    effects: [-3, -2, -1.5, -1, -0.5, 0.5, 1, 1.5, 2, 3],
  },
  "many depleted and few enriched": { ...BOTH_SIDES, guides: 6, effects: [-3, -3, -3, -2, -2, -2, -1.5, 2] },
  "many enriched and few depleted": { ...BOTH_SIDES, guides: 6, effects: [3, 3, 3, 2, 2, 2, 1.5, -2] },
  "positive selection, nine guides in ten vanish": { hitShare: 0.02, effects: [8], cells: 0.07, shared: 0.5 },
  "sorted, most guides vanish": { replicates: [2, 2], hitShare: 0.03, effects: [5], cells: 0.3, shared: 0.5 },
  "sorted, high bin against low bin": {
    replicates: [2, 2],
    hitShare: 0.05,
    effects: [-3, 3],
    cells: 10,
    controlCells: 10,
    shared: 0.3,
  },
  "drug against a selected vehicle": DRUG,
  "drug against a selected vehicle, 1 against 3, 10 guides": { ...DRUG, replicates: [1, 3], guides: 10, genes: 800 },
  "drug against a selected vehicle, paired": { ...DRUG, replicates: [3, 3], betweenPairs: 2 },
  "drug against a selected vehicle, few cells": {
    ...DRUG,
    guides: 6,
    genes: 1200,
    cells: 20,
    controlCells: 20,
    shared: 0,
  },
  "one guide a gene, with controls": { genes: 300, guides: 1, controls: 1000, hitShare: 0.3, effects: [-5] },
  "focused, without controls": { genes: 60, guides: 6, hitShare: 0.15, shared: 0.25 },
  "focused, mostly hits, with controls": { genes: 60, guides: 6, hitShare: 0.6, controls: 100, shared: 0.25 },
  "focused, all hits, with controls": { genes: 30, guides: 6, hitShare: 1, controls: 100 },
  "tiling, with controls": { genes: 20, guides: 60, hitShare: 0.3, effects: [-1], controls: 100, shared: 0.1 },
  "no effect": { genes: 300, hitShare: 0 },
  "no effect but the shared ones": { genes: 300, guides: 8, hitShare: 0, shared: 0.3 },
};
