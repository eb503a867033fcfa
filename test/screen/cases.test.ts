// The inputs in ../shared/cases/screen that have reads or a sheet, each with its right result.
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sum } from "../../shared/stats/summaries.ts";
import { fanseq, scratch } from "../support/command.ts";
import { sharedCase } from "../support/needs.ts";
import { count } from "./simulated-reads.ts";

const folder = scratch();

async function countCase(context, name, fields = {}) {
  const cwd = sharedCase(context, `screen/${name}`);
  const files = Object.fromEntries(globSync("*", { cwd }).map((file) => [file, readFileSync(join(cwd, file))]));
  const inputs = {
    ...files,
    lib: files["lib.csv"] ?? files["library.fasta"],
    sheet: files["sheet.csv"],
    reads: files["reads.fq"],
  };
  const truth = `${files["truth.tsv"] ?? ""}`.trim().split(/\r?\n/);
  return { ...(await count(inputs, fields)), files, truth: truth.map((line) => line.split("\t")) };
}

test.for([
  ["nested-guides", { exact: 420 }],
  ["unread-first-base", { exact: 561 }, { maxEdits: 0 }],
  ["dual-recombined", { reads: 2000, exact: 1382, rescued: 0, recombined: 618, unmatched: 618 }],
])("%s gives its true counts", async ([name, record, fields], context) => {
  const { ids, counts, sample, truth } = await countCase(context, name, fields);
  expect(Object.fromEntries(ids.map((id, row) => [id, String(counts[0][row])]))).toEqual(Object.fromEntries(truth));
  expect(sample).toMatchObject(record);
});

test.for(["dual-indexed", "inline-barcodes"])("%s gives PoolQ's counts", async (name, context) => {
  const { ids, counts, samples, truth } = await countCase(context, name);
  const [[, , ...names], ...rows] = truth;
  expect(samples.map((sample) => sample.name)).toEqual(names);
  expect(ids.map((id, row) => [id, ...counts.map((own) => own[row])].join()).sort()).toEqual(
    rows.map((cells) => cells.slice(1).join()).sort(),
  );
});

test("both-strands: every read is counted", async (context) => {
  const { sample, warnings } = await countCase(context, "both-strands");
  expect(sample).toMatchObject({ exact: 1000, strand: "both" });
  expect(warnings).toEqual([]);
});

test("long-reads: 95% are counted", async (context) => {
  const { sample, readings } = await countCase(context, "long-reads");
  expect(sample.exact + sample.rescued).toBeGreaterThanOrEqual(380);
  expect(readings.at(-1).how).toMatch(/guide on either strand, found by its flanks/);
});

test("flanked-fasta counts as its bare guides do", async (context) => {
  const { counts, files } = await countCase(context, "flanked-fasta");
  const lib = `${files["library.fasta"]}`.replace(/^CAGTGATAGAGATACTGGGAGCTA|GTTTTAGAGCTAGAAATAGCAAGTTAAAAT$/gm, "");
  expect(counts).toEqual((await count({ lib, reads: files["reads.fq"] })).counts);
  expect(sum(counts[0])).toBeGreaterThan(100);
});

test("guide-array: each row has its 5 reads", async (context) => {
  const { counts, genes } = await countCase(context, "guide-array");
  expect([counts[0], genes[29]]).toEqual([Array(30).fill(5), "G29"]);
});

async function runCase(context, name, flags) {
  const { stderr } = await fanseq(["screen", ...flags, "-o", folder.path(name)], {
    cwd: sharedCase(context, `screen/${name}`),
  });
  expect(stderr).not.toMatch(/^fanseq:/);
  return JSON.parse(folder.read(`${name}.run.json`));
}

test("sheet-paths: paths are found from the working folder", async (context) => {
  const { samples } = await runCase(context, "sheet-paths", ["-g", "lib.csv", "--sample-sheet", "assets/sheet.csv"]);
  expect(samples).toMatchObject([{ reads: 500, exact: 500 }]);
});

test("condition-case: late and LATE are one condition", async (context) => {
  const { comparisons } = await runCase(context, "condition-case", [
    "--counts",
    "counts.tsv",
    "--sample-sheet",
    "sheet.csv",
  ]);
  expect(comparisons).toMatchObject([{ name: "late_vs_control", treatment: ["t1", "t2"] }]);
});
