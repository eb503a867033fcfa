import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { withKernel } from "../../shared/analyses/correlate/tiles/kernel-exports.ts";
import { Random } from "../../shared/base/random.ts";
import { packageFile } from "../support/needs.ts";
import { correlation, geneName, matrixText, runSteps, simulate } from "./reference.ts";

const METHODS = ["pearson", "spearman"];
const run = (rows, fields) => runSteps({ "m.tsv": matrixText(rows) }, fields);
const shapes = (genes) =>
  fc.record({
    seed: fc.nat(),
    genes: fc.integer({ min: 2, max: genes }),
    patients: fc.oneof(fc.integer({ min: 3, max: 12 }), fc.integer({ min: 60, max: 140 })),
    missing: fc.constantFrom(0, 0, 0.003, 0.05, 0.6),
    levels: fc.constantFrom(0, 0.3, 3),
  });

function scipy(context, script, input) {
  packageFile(context, "/usr/lib/python3/dist-packages/scipy", "python3-scipy");
  const program = `import json, sys, numpy as np\nfrom scipy import special, stats\ngiven = json.load(sys.stdin)\nprint(json.dumps(${script}))`;
  return JSON.parse(
    execFileSync("/usr/bin/python3", ["-c", program], { input: JSON.stringify(input), encoding: "utf8" }),
  );
}

async function expectBruteForce(rows, method) {
  const { pairs, counts } = await run(rows, { method });
  const expected = rows.flatMap((x, a) =>
    rows.slice(a + 1).map((y, i) => ({ a: geneName(a), b: geneName(a + i + 1), ...correlation(x, y, method) })),
  );
  expect(pairs.map(({ a, b, n, r, p }) => [a, b, n, Number.isNaN(r), Number.isNaN(p)])).toEqual(
    expected.map(({ a, b, n, r }) => [a, b, n, Number.isNaN(r), Number.isNaN(r)]),
  );
  expect(Math.max(...pairs.map(({ r }, i) => Math.abs(r - expected[i].r) || 0))).toBeLessThan(1e-13);
  expect(counts.tested).toBe(expected.filter(({ r }) => !Number.isNaN(r)).length);
  return pairs;
}

test("gives the published r and p for two genes with repeated records", async () => {
  const genes = {
    g1: { p1: [1.86, 1.76, 1.16, 1.86, 2.86], p2: [1.46, 1.33, 2.46, 2.46, 1.33, 2.06, 1.43], p3: [1.06, 2.61] },
    g2: { p1: [1.74, 0.74, 2.84, 1.33, 2.74], p2: [3.24, 1.24, 2.0, 3.2, 2.5, 2.24, 2.0], p3: [1.55, 1.24, 2.1] },
  };
  const lines = Object.entries(genes).flatMap(([gene, patients]) =>
    Object.entries(patients).flatMap(([patient, values]) => values.map((value) => `${gene},r2,${patient},${value}`)),
  );
  const { pairs } = await runSteps({ "records.txt": lines.join("\n") });
  expect(pairs).toMatchObject([{ a: "g1", b: "g2", n: 3 }]);
  expect(pairs[0].r).toBeCloseTo(-0.56003316632734, 13);
  expect(pairs[0].p).toBeCloseTo(0.62157676171174, 13);
});

test.each(METHODS)("%s equals exact arithmetic, with ties and missing values", async (method) => {
  const property = fc.asyncProperty(
    shapes(13),
    async (shape) => void (await expectBruteForce(simulate(shape), method)),
  );
  await fc.assert(property, { numRuns: 40 });
});

test.each(METHODS)("%s keeps its precision for values that make sums cancel", async (method) => {
  const [x, y, z] = simulate({ genes: 3, patients: 40 });
  const without = (row, ...lost) => row.map((value, k) => (lost.includes(k) ? Number.NaN : value));
  const rows = [
    x.map((value) => 1e9 + value / 1000),
    without(
      y.map((value) => -1e9 + value / 1e6),
      3,
      4,
    ),
    z.with(3, 1e15),
    x.map((value, k) => (k === 3 || k === 4 ? value : 1.81)),
    x.map((value, k) => 1 + (k % 3) * 2 ** -52 + 0 * value),
    y.map((value) => value * 1e100),
    without(
      x.map((value) => value * 1e-25),
      3,
    ),
    x.map((value, k) => value + 1e-7 * z[k]),
    x,
  ];
  await expectBruteForce(rows, method);
});

test("neither overflows nor underflows at the ends of the range of doubles", async () => {
  const [x, y] = simulate({ genes: 2 });
  const { pairs } = await run([x.map((value) => value * 1e300), y.map((value) => value * 1e-300)], {});
  expect(pairs[0].r).toBeCloseTo(correlation(x, y).r, 13);
});

test("gives exactly 1 or -1, and a p of 0, for genes on one line", async () => {
  const [x] = simulate({ patients: 7 });
  const { pairs } = await run([x, x.map((value) => 3 * value + 1), x.map((value) => -value / 7)], {});
  expect(pairs.map(({ r, p }) => [r, p])).toEqual([
    [1, 0],
    [-1, 0],
    [-1, 0],
  ]);
});

test.each(METHODS)("%s gives NaN for 1.81 repeated 1,448 times, in a matrix or as means of records", async (method) => {
  const [varied] = simulate({ genes: 1, patients: 1448 });
  const records = varied.flatMap((value, k) => [
    `b,r1,p${k},${value}`,
    ...new Array(1 + (k % 11)).fill(`a,r1,p${k},1.81`),
  ]);
  for (const text of [matrixText([varied.map(() => 1.81), varied]), records.join("\n")]) {
    expect((await runSteps({ text }, { method })).pairs).toMatchObject([{ r: Number.NaN, p: Number.NaN, n: 1448 }]);
    expect((await runSteps({ text }, { method, minAbsR: 0 })).pairs).toEqual([]);
  }
});

test("r, p and q agree with scipy", async (context) => {
  const rows = simulate({ genes: 16, patients: 400, missing: 0.05, levels: 4 });
  const expected = scipy(
    context,
    `[[list(map(float, test(*(v[~np.isnan(x + y)] for v in (x, y))))) for i, x in enumerate(m) for y in m[i + 1:]]
      for m in [np.array(given, dtype=float)] for test in (stats.pearsonr, stats.spearmanr)]`,
    rows,
  );
  for (const [i, method] of METHODS.entries()) {
    const { pairs } = await run(rows, { method });
    const ascending = expected[i].map(([, p]) => p).sort((a, b) => a - b);
    expect(pairs).toHaveLength(120);
    pairs.forEach(({ r, p, q }, k) => {
      const [peerR, peerP] = expected[i][k];
      expect(Math.abs(r - peerR)).toBeLessThan(1e-12);
      expect(Math.abs(p / peerP - 1)).toBeLessThan(1e-8);
      expect(
        q / Math.min(...ascending.map((other, rank) => (other >= peerP ? (other * 120) / (rank + 1) : 1))),
      ).toBeCloseTo(1, 8);
    });
  }
});

test("p agrees with scipy down to 1e-300, for 3 to 100,000 patients", (context) => {
  const random = new Random(1);
  const cases = Array.from({ length: 6000 }, (_, i) => {
    const n = Math.round(3 * 33_333 ** (random.uniform() ** 2));
    const t = [5 * random.uniform(), 40 * random.uniform(), 10 ** (7 * random.uniform())][i % 3];
    return [t / Math.sqrt(n - 2 + t * t), n];
  });
  const expected = scipy(
    context,
    "[2 * float(stats.t.sf(r * np.sqrt((n - 2) / ((1 - r) * (1 + r))), n - 2)) for r, n in given]",
    cases,
  );
  const errors = withKernel((kernel) => {
    kernel.exports.setPValueTables(100_000, 1, kernel.allocate(16 * 100_001));
    return cases.flatMap(([r, n], i) =>
      expected[i] < 1e-300 ? [] : Math.abs(kernel.exports.pValue(r, n) / expected[i] - 1),
    );
  });
  expect(expected.filter((p) => p >= 1e-300 && p < 1e-250).length).toBeGreaterThan(20);
  expect(Math.max(...errors)).toBeLessThan(1e-9);
});

function strongestPartners(pairs, most) {
  const kept = new Set();
  for (const gene of new Set(pairs.flatMap(({ a, b }) => [a, b]))) {
    // The sort is stable, and a gene's pairs are in order of its partners' names.
    const own = pairs.filter(({ a, b }) => a === gene || b === gene).sort((x, y) => Math.abs(y.r) - Math.abs(x.r));
    for (const pair of own.slice(0, most)) kept.add(pair);
  }
  return pairs.filter((pair) => kept.has(pair));
}

test.each(METHODS)("a filter keeps exactly the %s rows that pass it, even those on its edge", async (method) => {
  const filters = fc.record({
    edge: fc.double({ min: 0, max: 0.3, noNaN: true }),
    used: fc.subarray(["minAbsR", "maxP", "topK"], { minLength: 1 }),
    topK: fc.constantFrom(1, 3, 200),
  });
  const property = fc.asyncProperty(shapes(70), filters, async (shape, { edge, used, topK }) => {
    const rows = simulate(shape);
    const all = await run(rows, { method });
    const tested = all.pairs.filter(({ r }) => !Number.isNaN(r));
    const onEdge = tested.toSorted((x, y) => x.p - y.p)[Math.floor(edge * tested.length)] ?? { r: 0, p: 1 };
    const bounds = { minAbsR: Math.abs(onEdge.r), maxP: onEdge.p, topK };
    const filter = Object.fromEntries(used.map((name) => [name, bounds[name]]));
    const passing = tested.filter(({ r, p }) => Math.abs(r) >= (filter.minAbsR ?? 0) && p <= (filter.maxP ?? 1));
    const { pairs, counts } = await run(rows, { method, ...filter });
    const shown = (list) => list.map(({ a, b, r, p, n }) => [a, b, r, p, n].join());
    expect(shown(pairs)).toEqual(shown(filter.topK ? strongestPartners(passing, topK) : passing));
    expect(counts.tested).toBe(tested.length);
    if (counts.qValues) expect(pairs.every(({ q }, i) => q >= passing[i].q)).toBe(true);
  });
  await fc.assert(property, { numRuns: 50 });
});

test("the screen loses no pair whose values all round the same way", async () => {
  // At length 32,767 each of these lies just short of halfway between two steps, or is the one that takes up the rest.
  const even = Array.from({ length: 4000 }, (_, k) => (k % 2 ? 500.49 : -500.49));
  const rest = Math.sqrt((32_767 ** 2 - 4000 * 500.49 ** 2) / 2);
  const rows = [
    [...even, rest, -rest, 0, 0],
    [...even, 0, 0, rest, -rest],
  ];
  const [{ r }] = (await run(rows, {})).pairs;
  expect((await run(rows, { minAbsR: r })).pairs).toHaveLength(1);
});

test("adds q-values only where every dropped pair has a higher p than every kept one", async () => {
  const header = async (missing, filter) => (await run(simulate({ missing }), filter)).text.split("\n")[0];
  expect(await header(0.1, { maxP: 0.01 })).toBe("gene_a\tgene_b\tr\tp\tn\tq");
  expect(await header(0, { minAbsR: 0.5 })).toBe("gene_a\tgene_b\tr\tp\tn\tq");
  expect(await header(0.1, { minAbsR: 0.5 })).toBe("gene_a\tgene_b\tr\tp\tn");
  expect(await header(0, { topK: 2 })).toBe("gene_a\tgene_b\tr\tp\tn");
});
