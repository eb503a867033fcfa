// The inputs of ../shared/cases/sequences that are given to compare.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { sharedCase } from "../support/needs.ts";
import { compareInProcess } from "./in-process.ts";

const { path } = scratch();

async function againstTarget(context, a, fields = {}) {
  const files = Object.fromEntries(
    [a, "target.fa"].map((name) => [name, readFileSync(sharedCase(context, `sequences/${name}`))]),
  );
  const { rows, warnings } = await compareInProcess(files, { a, b: "target.fa", ...fields });
  return { cells: rows.map((row) => row.split("\t")), warnings };
}

test.for([
  ["rna.fa", []],
  ["gapped.fa", [expect.stringMatching(/gapped\.fa is aligned/)]],
])("%s has one match of 60", async ([name, expected], context) => {
  const { cells, warnings } = await againstTarget(context, name);
  expect([cells.map((row) => row[7]), warnings]).toEqual([["60"], expected]);
});

test("primers.fa has three sites, and without --primers a warning names the two that cannot match", async (context) => {
  const asPrimers = await againstTarget(context, "primers.fa", { primers: true });
  expect(asPrimers.cells.map((row) => row[4] + row[6])).toEqual(["701+", "901+", "1401-"]);
  expect(asPrimers.warnings).toEqual([]);
  const plain = await againstTarget(context, "primers.fa");
  expect(plain.cells.map(([name]) => name)).toEqual(["p20"]);
  expect(plain.warnings).toEqual([expect.stringMatching(/^primers\.fa: .*p17.*p22.*--primers/)]);
});

test("a repeated -a adds up, as a list does", async (context) => {
  const [plain, rna, gapped, target] = ["plain", "rna", "gapped", "target"].map((name) =>
    sharedCase(context, `sequences/${name}.fa`),
  );
  await fanseq(["compare", "-a", plain, rna, "-b", target, "-a", gapped, "-o", path("all")]);
  expect(
    readRows(path("all.matches.tsv"))
      .map(({ a }) => a)
      .sort(),
  ).toEqual(["gapped", "plain", "rna"]);
});
