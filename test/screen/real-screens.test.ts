// The gene test on real screens, judged by lists of genes that it never sees.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { sharedData } from "../support/needs.ts";
import { fromCounts } from "./from-counts.ts";
import { judge, knownGenes } from "./real-screens.ts";

async function screen(context, table, unsorted, sorted, fields = {}) {
  const pathOf = (name) => sharedData(context, name);
  const files = { counts: readFileSync(pathOf(table)), places: readFileSync(pathOf("ht29/positions.tsv")) };
  return { ...(await fromCounts(files, { unsorted, sorted, ...fields })), ...knownGenes(pathOf) };
}

const HAP1 = "hap1/reads_hap1.txt.gz";
const HT29 = ["ht29/counts.tsv.gz", ["Brunello_plasmid"], [1, 2, 3].map((number) => `Brunello_HT29-rep${number}`)];

test("in HAP1 the essential genes drop out, and the non-essential ones do not", async (context) => {
  const { genes, essential, nonEssential, warnings } = await screen(
    context,
    HAP1,
    ["HAP1_T0"],
    ["HAP1_T18A", "HAP1_T18B", "HAP1_T18C"],
    { positions: "places" },
  );
  const [found, wrong] = [essential, nonEssential].map((names) => judge(genes, names));
  expect([found.genes, wrong.genes]).toEqual([646, 797]);
  expect(found.areaAgainst(nonEssential)).toBeGreaterThanOrEqual(0.997);
  expect(found.depleted).toBeGreaterThanOrEqual(585);
  expect(wrong.hits).toBeLessThanOrEqual(3);
  expect(warnings).toEqual([]);
});

test("two replicates of HAP1 give no hit, and essential genes do not lean, where Fisher's test calls most genes", async (context) => {
  const { genes, depleted, enriched, essential } = await screen(context, HAP1, ["HAP1_T18A"], ["HAP1_T18B"]);
  expect([...depleted, ...enriched]).toEqual([]);
  expect(Math.abs(judge(genes, essential).areaAgainst() - 0.5)).toBeLessThan(0.05);
  expect(genes.filter((row) => row["fisher|fdr"] < 0.05).length).toBeGreaterThan(genes.length / 2);
});

test("in HT-29 the real rate is near the stated one, and the amplified regions are warned of", async (context) => {
  const { genes, essential, nonEssential, silent, warnings } = await screen(context, ...HT29, { positions: "places" });
  for (const names of [silent, nonEssential]) expect(judge(genes, names).realRate).toBeLessThanOrEqual(0.07);
  expect(judge(genes, essential).depleted).toBeGreaterThanOrEqual(570);
  expect(warnings).toEqual([expect.stringMatching(/chromosome 8 at 11\d.*--correct-copy-number/)]);
});

test("in HT-29 the correction takes out the amplified genes and keeps the essential ones", async (context) => {
  const { genes, essential, amplified } = await screen(context, ...HT29, {
    positions: "places",
    correctCopyNumber: true,
  });
  expect(judge(genes, amplified).genes).toBe(75);
  expect(judge(genes, amplified).hits).toBeLessThanOrEqual(12);
  expect(judge(genes, essential).depleted).toBeGreaterThanOrEqual(570);
});
