// --genes and --against.
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { scratch } from "../support/command.ts";
import { askR, expectToAgree } from "./r-oracle.ts";
import { correlation, geneName, matrixText, runSteps, simulate } from "./reference.ts";
import { pick, tableText, times } from "./tables.ts";

const { write } = scratch();

test.for(["pearson", "spearman"])("both agree with R by %s, with patients joined by name", async (method, context) => {
  const lines = matrixText(simulate({ seed: 2, genes: 11, patients: 24, missing: 0.1 }))
    .trimEnd()
    .split("\n");
  const files = {
    m: matrixText(simulate({ genes: 13, patients: 20, missing: 0.1 })),
    other: tableText(
      lines.map((line) => line.split("\t")).map(([name, ...cells]) => [name, ...cells.slice(3).reverse()]),
    ),
    list: "g00011\ng00002\ng00007\n",
  };
  const [m, other, list] = Object.entries(files).map(([name, text]) => write(name, text));
  const chosen = await runSteps(files, { inputs: ["m"], genes: "list", method });
  expectToAgree(chosen.pairs, askR(context, m, m, list, method), 3 * 10 + 3);
  const against = await runSteps(files, { inputs: ["m"], against: ["other"], method });
  expectToAgree(
    against.pairs,
    askR(context, m, other, write("all", times(13, (gene) => `${geneName(gene)}\n`).join("")), method),
    13 * 11,
  );
  expect(against.warnings).toEqual([expect.stringMatching(/^7 patients are on one side only/)]);
});

test("under any filter they keep what brute force keeps, in order of name", async () => {
  const random = new Random(1);
  for (let seed = 0; seed < 40; seed++) {
    const [own, other] = times(2, (i) =>
      simulate({ seed: 2 * seed + i + 1, genes: 2 + random.below(40), patients: 9, missing: 0.25 * (seed % 2) }),
    );
    const [hasList, isAgainst] = pick(random, [
      [true, false],
      [false, true],
      [true, true],
    ]);
    const rows = [...own.keys()].filter((gene) => !hasList || gene === 1 || random.below(4) === 0);
    const filter = pick(random, [{}, { minAbsR: 0.6 }, { topK: 2 }]);
    const wanted = new Map();
    let tested = 0;
    for (const a of rows) {
      const all = (isAgainst ? other : own)
        .map((values, b) => ({ b, ...correlation(own[a], values) }))
        .filter(({ b }) => isAgainst || b !== a);
      const isTurned = (b) => !isAgainst && b < a && rows.includes(b);
      tested += all.filter(({ b, r }) => !isTurned(b) && !Number.isNaN(r)).length;
      const passing =
        Object.keys(filter).length > 0 ? all.filter(({ r }) => Math.abs(r) >= (filter.minAbsR ?? 0)) : all;
      for (const { b, r } of passing.sort((x, y) => Math.abs(y.r) - Math.abs(x.r)).slice(0, filter.topK))
        wanted.set((isTurned(b) ? [b, a] : [a, b]).map(geneName).join(" "), r);
    }
    const files = { m: matrixText(own), other: matrixText(other), list: rows.map(geneName).join("\n") };
    const sides = { inputs: ["m"], genes: hasList ? "list" : undefined, against: isAgainst ? ["other"] : undefined };
    const { pairs, counts } = await runSteps(files, { ...sides, ...filter, splitSize: pick(random, [200, undefined]) });
    const expected = [...wanted.keys()].sort().map((key) => [key, wanted.get(key)]);
    expect(pairs.map(({ a, b, r }) => [`${a} ${b}`, r])).toEqual(
      expected.map(([key, r]) => [key, Number.isNaN(r) ? r : expect.closeTo(r, 12)]),
    );
    expect(counts.tested).toBe(tested);
  }
});

test("the other side may have a row for each patient", async () => {
  const traits = matrixText(simulate({ seed: 2, genes: 3 }));
  const cells = traits
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
  const files = {
    m: matrixText(simulate({})),
    traits,
    turned: tableText(cells[0].map((_, k) => cells.map((row) => row[k]))),
  };
  const run = (other, fields) => runSteps(files, { inputs: ["m"], against: [other], ...fields });
  await expect(run("turned")).rejects.toThrow(/--transpose-against/);
  expect((await run("turned", { transposeAgainst: true })).text).toBe((await run("traits")).text);
});

test("a few genes meet only their own row of tiles", async () => {
  const files = { m: matrixText(simulate({ genes: 3000, patients: 4 })), list: "gene\ng02999\ng00001\nabsent\n" };
  const { tasksOf, counts, warnings } = await runSteps(files, { inputs: ["m"], genes: "list" });
  expect(tasksOf.tiles.flat().map(({ first, end }) => [first, end])).toEqual(times(6, () => [0, 2]));
  expect([counts.pairs, warnings]).toEqual([2 * 2998 + 1, ["1 gene of list is not in the inputs: absent."]]);
});

test.each([
  [{ genes: "list" }, /list names no gene of the inputs. It has TP53, MYC, and they have such names as g00000/],
  [{ against: ["other"] }, /m and other have 0 patients in common.* One has p0, p1, p10 and 17 more, and the other q0/],
])("refuses sides that have nothing in common (%#)", async (fields, message) => {
  const m = matrixText(simulate({}));
  const files = { m, other: m.replaceAll("\tp", "\tq"), list: "TP53,MYC" };
  await expect(runSteps(files, { inputs: ["m"], ...fields })).rejects.toThrow(message);
});
