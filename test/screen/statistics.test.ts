import erfcinv from "@stdlib/math-base-special-erfcinv";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sizeFactors, testGenes } from "../../shared/analyses/screen/statistics/gene-test.ts";
import { ArrayKernel } from "../../shared/threads/array-kernel.ts";
import { KINDS, measureRates, simulate } from "./simulated-screens.ts";

/** The least share of the planted genes that must be found, where it is not 80%. */
const LEAST_POWER = {
  "dropout, shared effects": 0.65,
  "both sides, 2 guides": 0.4,
  "both sides, 3 guides": 0.7,
  "both sides, effects of every size": 0.45,
  "drug against a selected vehicle": 0.65,
  "drug against a selected vehicle, few cells": 0.65,
  "one guide a gene, with controls": 0.5,
  "no effect": 0,
  "no effect but the shared ones": 0,
};

describe("the observed false discovery rate is within the stated 5%, in each direction", () => {
  test.each(Object.entries(KINDS))("%s", (name, kind) => {
    const { rate, depleted, enriched, power } = measureRates(kind, kind.genes < 500 ? 40 : 4);
    expect(rate).toBeLessThanOrEqual(0.05);
    // In a small screen one false call may be all of its direction's, so 40 of them give 5% give or take 3.4%.
    expect(Math.max(depleted, enriched)).toBeLessThanOrEqual(kind.genes < 500 ? 0.084 : 0.05);
    expect(power).toBeGreaterThanOrEqual(LEAST_POWER[name] ?? 0.8);
  });
});

test("the share of variance that guides have in common is estimated, though a third of the genes are hits", () => {
  // With one sample on each side, a guide's own noise is sqrt(2) * 0.25 in natural logs, and a little from counting.
  const own = 2 * (0.25 / Math.LN2) ** 2 + 0.03;
  for (const shared of [0, 0.25, 0.5]) {
    const { design } = simulate(1, { guides: 6, hitShare: 0.3, effects: [-4, 4], shared });
    expect(Math.abs(testGenes(design).sharedVariance - shared ** 2 / (shared ** 2 + own))).toBeLessThan(0.08);
  }
});

test("genes that are depleted in drug and vehicle alike lean to neither side", () => {
  const { design, essential } = simulate(1, { hitShare: 0, essentialShare: 0.2, cells: 100, controlCells: 100 });
  const { depletion, enrichment } = testGenes(design);
  const leaning = essential.filter((is, gene) => is && depletion.p[gene] < enrichment.p[gene]).length;
  expect(Math.abs(leaning / essential.filter(Boolean).length - 0.5)).toBeLessThan(0.075);
});

test("pairs find more genes than the same samples unpaired, where each pair began with its own cells", () => {
  const kind = { ...KINDS["drug against a selected vehicle, paired"], betweenPairs: 4 };
  const unpaired = measureRates(kind, 2, (design) => ({ ...design, paired: false }));
  expect(measureRates(kind, 2).power).toBeGreaterThan(unpaired.power + 0.03);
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
  const kernel = new ArrayKernel("statistics");
  const sums = kernel.exports.newNullSums(kernel.putDoubles(Array.from({ length: 600_000 }, (_, i) => levels[i % 6])));
  const statistic = (scores) => {
    const sorted = scores.toSorted((a, b) => b - a);
    return sorted.reduce((total, score) => total + Math.min(score, sorted[1] ?? score), 0);
  };
  let draws = [[]];
  for (let i = 0; i < guides; i++) draws = draws.flatMap((scores) => levels.map((level) => [...scores, level]));
  const all = draws.map(statistic);
  for (const scores of draws.filter((_, i) => i % (guides > 3 ? 37 : 1) === 0)) {
    expect(kernel.exports.chanceOf(sums, kernel.putDoubles(scores))).toBeCloseTo(
      all.filter((value) => value >= statistic(scores)).length / all.length,
      8,
    );
  }
});

test("any small table, with zeros and gaps, in pairs or pools, gives numbers that make sense", () => {
  const count = fc.oneof(fc.constantFrom(0, 1, Number.NaN), fc.nat(1000));
  const row = fc.record({ counts: fc.tuple(count, count, count, count), gene: fc.nat(9), pool: fc.nat(1) });
  fc.assert(
    fc.property(
      fc.array(row, { minLength: 1, maxLength: 80, size: "max" }),
      fc.boolean(),
      fc.boolean(),
      (rows, paired, hasControls) => {
        const samples = [0, 1, 2, 3].map((sample) => Float64Array.from(rows, ({ counts }) => counts[sample]));
        const [nullGuides, ...genes] = Array.from({ length: 10 }, (_, gene) =>
          [...rows.keys()].filter((i) => rows[i].gene === gene),
        );
        const poolOf = Uint8Array.from(rows, ({ pool }) => pool);
        const design = { control: samples.slice(0, 2), treatment: samples.slice(2), paired, genes, poolOf };
        const { depletion, enrichment, lfc, guides, sharedVariance } = testGenes({
          ...design,
          ...(hasControls && { nullGuides }),
        });
        const chances = [...depletion.p, ...depletion.fdr, ...enrichment.p, ...enrichment.fdr, ...guides.quantile];
        expect(chances.every((chance) => chance > 0 && chance <= 1)).toBe(true);
        expect(
          [...lfc, ...guides.lfc, ...guides.score, ...depletion.score, sharedVariance].every(Number.isFinite),
        ).toBe(true);
      },
    ),
  );
});

test("normal quantiles agree with stdlib's, as far out as a library can reach", () => {
  const { normalQuantile } = new ArrayKernel("statistics").exports;
  for (let tail = 0.5; tail > 1e-7; tail *= 0.97)
    for (const share of [tail, 1 - tail])
      expect(normalQuantile(share)).toBeCloseTo(-Math.SQRT2 * erfcinv(2 * share), 12);
});

test("size factors are the median ratios to the geometric mean, as sorting finds them", () => {
  const count = fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 1000 }));
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  fc.assert(
    fc.property(fc.array(fc.tuple(count, count, count), { minLength: 1, maxLength: 200, size: "max" }), (rows) => {
      const logs = [0, 1, 2].map((sample) => {
        const ratios = rows.map((row) => Math.log(row[sample]) - mean(row.map(Math.log))).sort((a, b) => a - b);
        return mean([ratios[(rows.length - 1) >> 1], ratios[rows.length >> 1]]);
      });
      const factors = sizeFactors([0, 1, 2].map((sample) => rows.map((row) => row[sample])));
      for (const [sample, log] of logs.entries()) expect(Math.log(factors[sample])).toBeCloseTo(log - mean(logs), 10);
    }),
  );
});
