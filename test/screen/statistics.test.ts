import { describe, expect, test } from "vitest";
import { testGenes } from "../../shared/analyses/screen/statistics/gene-test.ts";
import { NullSums } from "../../shared/analyses/screen/statistics/null-sums.ts";
import { Random } from "../../shared/base/random.ts";

function poisson(mean, random) {
  if (mean > 50) return Math.max(0, Math.round(mean + Math.sqrt(mean) * random.normal()));
  let count = 0;
  for (let product = random.uniform(); product > Math.exp(-mean); product *= random.uniform()) count++;
  return count;
}

/** Guides vary in abundance and efficiency, 2% of them have an effect of their own, and a bottleneck may keep few cells. */
function simulate(seed, { genes, guides = 4, replicates = 1, hitShare, effects, cellsPerGuide = 1000, controls = 0 }) {
  const random = new Random(seed);
  const truth = Array.from({ length: genes }, () =>
    random.uniform() < hitShare ? effects[random.below(effects.length)] : 0,
  );
  const rows = [...truth.flatMap((effect) => Array(guides).fill(effect)), ...Array(controls).fill(0)];
  const abundance = rows.map(() => Math.exp(0.8 * random.normal()));
  const fitness = rows.map(
    (effect) =>
      2 ** (effect * (random.uniform() < 0.15 ? 0.1 : 1) + (random.uniform() < 0.02 ? 3 * random.normal() : 0)),
  );
  const sample = (selected) => {
    const cells = abundance.map(
      (share, row) =>
        poisson(share * (selected ? cellsPerGuide * fitness[row] : 1000), random) * Math.exp(0.25 * random.normal()),
    );
    const depth = (100 + 300 * random.uniform()) * (rows.length / cells.reduce((a, b) => a + b));
    return Float64Array.from(cells, (count) => poisson(count * depth, random));
  };
  const range = (from, length) => Array.from({ length }, (_, i) => from + i);
  const design = {
    control: range(0, replicates).map(() => sample(false)),
    treatment: range(0, replicates).map(() => sample(true)),
    genes: truth.map((_, gene) => range(gene * guides, guides)),
    nullGuides: controls > 0 ? range(genes * guides, controls) : undefined,
  };
  return { design, truth };
}

describe("the observed false discovery rate is within the stated 5%", () => {
  test.each([
    ["dropout, one replicate", 30, 0.7, { genes: 2000, hitShare: 0.1, effects: [-2, -3, -4] }],
    ["dropout, three replicates", 20, 0.7, { genes: 2000, replicates: 3, hitShare: 0.1, effects: [-1.5, -3] }],
    ["both directions, ten guides a gene", 20, 0.8, { genes: 800, guides: 10, hitShare: 0.1, effects: [-1.5, 1.5] }],
    ["two guides a gene", 30, 0.2, { genes: 3000, guides: 2, hitShare: 0.1, effects: [-4] }],
    [
      "positive selection, where nine guides in ten vanish",
      50,
      0.4,
      { genes: 2000, hitShare: 0.02, effects: [8], cellsPerGuide: 0.07 },
    ],
    [
      "a sorted screen, where most guides vanish",
      40,
      0.4,
      { genes: 2000, replicates: 2, hitShare: 0.03, effects: [5], cellsPerGuide: 0.3 },
    ],
    ["a focused library without controls", 300, 0.5, { genes: 60, guides: 6, hitShare: 0.15, effects: [-3] }],
    [
      "a focused library of mostly hits, with controls",
      300,
      0.8,
      { genes: 60, guides: 6, hitShare: 0.6, effects: [-3], controls: 100 },
    ],
    [
      "a tiling library, with controls",
      300,
      0.9,
      { genes: 20, guides: 60, hitShare: 0.3, effects: [-1], controls: 100 },
    ],
    ["no effect at all", 300, 0, { genes: 300, hitShare: 0, effects: [0] }],
  ])("%s", (name, screens, leastPower, kind) => {
    const shares = [];
    let [found, planted] = [0, 0];
    for (let seed = 0; seed < screens; seed++) {
      const { design, truth } = simulate(seed, kind);
      const { depletion, enrichment } = testGenes(design);
      const calls = truth.flatMap((effect, gene) => [
        ...(depletion.fdr[gene] < 0.05 ? [effect < 0] : []),
        ...(enrichment.fdr[gene] < 0.05 ? [effect > 0] : []),
      ]);
      shares.push(calls.filter((right) => !right).length / Math.max(1, calls.length));
      found += calls.filter(Boolean).length;
      planted += truth.filter(Boolean).length;
    }
    const rate = shares.reduce((a, b) => a + b) / screens;
    if (process.env.FANSEQ_DEBUG) console.log(name, "FDR", rate.toFixed(4), "power", (found / planted).toFixed(2));
    expect(rate).toBeLessThanOrEqual(0.05);
    expect(found).toBeGreaterThanOrEqual(leastPower * planted);
  });
});

test("one outlier guide does not make a hit, and the same change in all guides does", () => {
  const { design } = simulate(1, { genes: 2000, hitShare: 0, effects: [0] });
  const [counts] = design.treatment;
  for (const guides of design.genes.slice(0, 50)) counts[guides[0]] *= 1000;
  for (const row of design.genes.slice(50, 100).flat()) counts[row] *= 1000;
  const called = [...testGenes(design).enrichment.fdr].map((fdr) => fdr < 0.05);
  expect(called.slice(0, 50).filter(Boolean).length).toBeLessThanOrEqual(2);
  expect(called.slice(50, 100)).not.toContain(false);
});

test("samples without any reads give no hit and no NaN", () => {
  const [empty, some] = [new Float64Array(8), Float64Array.of(5, 0, 3, 9, 0, 0, 1, 2)];
  for (const [control, treatment] of [
    [empty, empty],
    [empty, some],
    [some, empty],
  ]) {
    const { depletion, enrichment, lfc, guides } = testGenes({
      control: [control],
      treatment: [treatment],
      genes: [
        [0, 1, 2, 3],
        [4, 5, 6, 7],
      ],
    });
    expect(Math.min(...depletion.fdr, ...enrichment.fdr)).toBeGreaterThan(0.05);
    expect([...lfc, ...guides.score, ...depletion.score].every(Number.isFinite)).toBe(true);
  }
});

test.each([1, 2, 3, 4, 5])("with %i guides, p is the share of all draws from the null that score as high", (guides) => {
  const levels = [-1.5, -0.25, -0.25, 0, 0.625, 2];
  // So many null guides that their own sampling error is nil.
  const sums = new NullSums(Float64Array.from({ length: 600_000 }, (_, i) => levels[i % 6]));
  const statistic = (scores) => {
    const sorted = scores.toSorted((a, b) => b - a);
    return sorted.reduce((total, score) => total + Math.min(score, sorted[1] ?? score), 0);
  };
  let draws = [[]];
  for (let i = 0; i < guides; i++) draws = draws.flatMap((scores) => levels.map((level) => [...scores, level]));
  const all = draws.map(statistic);
  for (const scores of draws.filter((_, i) => i % (guides > 3 ? 37 : 1) === 0)) {
    expect(sums.test(scores).p).toBeCloseTo(all.filter((value) => value >= statistic(scores)).length / all.length, 8);
  }
});
