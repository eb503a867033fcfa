// Real reads, with the results that other tools published for them.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { sharedData } from "../support/needs.ts";

const folder = scratch();

test.for([
  ["given", ["--offsets", "0-5"]],
  ["detected", []],
])(
  "PACS's example with %s offsets gives PACS's counts, but for the one read that it misplaces",
  async ([, flags], context) => {
    const data = (name) => sharedData(context, name);
    const reads = ["-u", data("pacs/control_file_100_seqs.txt"), "-s", data("pacs/experimental_file_100_seqs.txt")];
    expect(
      (await fanseq(["screen", "-g", data("libraries/brie.tsv.gz"), ...reads, ...flags, "-o", folder.path("pacs")]))
        .code,
    ).toBe(0);
    const { samples } = JSON.parse(folder.read("pacs.run.json"));
    expect(samples).toMatchObject(
      Array(2).fill({ reads: 100, exact: 75, rescued: 25, ambiguous: 0, unmatched: 0, strand: "forward" }),
    );

    const [ours, theirs] = [
      folder.path("pacs_gene_enrichment_calculation.csv"),
      data("pacs/test_output_gene_enrichment_calculation.csv"),
    ].map((path) => readRows(path, ","));
    expect(Object.keys(ours[0])).toEqual(Object.keys(theirs[0]).map((name) => name.trim()));
    const countsOf = (rows) =>
      new Map(
        rows
          .map((row) => Object.values(row))
          .map(([gene, , ...counts]) => [gene.replace("Sept15", "Sep15"), counts.map(Number).join()]),
      );
    const [found, published] = [ours, theirs].map(countsOf);
    expect(found.size).toBe(20_674);
    expect(
      [...published].filter(([gene, counts]) => found.get(gene) !== counts).map(([gene]) => [gene, found.get(gene)]),
    ).toEqual([
      ["Marc1", "0,100,0,100"],
      ["Zfp385b", "1,100,0,100"],
    ]);
    expect(ours[0]["Gene Name"]).toBe("Gnai3");
    expect(Number(ours[0]["p-value"])).toBeCloseTo(0.49748743718593, 13);
  },
);

test("without rescue, every guide has MAGeCK's count", async (context) => {
  const data = (name) => sharedData(context, `mageck-demo/${name}`);
  await fanseq([
    "screen",
    "-g",
    data("library.txt"),
    "--control",
    data("test2.fastq"),
    "--treatment",
    data("test1.fastq"),
    "--max-edits",
    0,
    "-o",
    folder.path("mageck"),
  ]);
  const ours = readRows(folder.path("mageck.count.txt")).map((row) =>
    [row.sgRNA, row.Gene, row.test1, row.test2].join(),
  );
  const theirs = readRows(data("demo.count.txt")).map((row) => Object.values(row).join());
  expect(theirs).toHaveLength(2550);
  expect(ours.toSorted()).toEqual(theirs.toSorted());
});

async function testHap1(context, control, treatment) {
  const counts = sharedData(context, "hap1/reads_hap1.txt.gz");
  await fanseq(["screen", "--counts", counts, "-u", control, "-s", ...treatment, "-o", folder.path("hap1")]);
  return readRows(folder.path("hap1.gene_summary.txt"));
}

test("in HAP1 the essential genes drop out, and the non-essential ones do not", async (context) => {
  const genes = await testHap1(context, "HAP1_T0", ["HAP1_T18A", "HAP1_T18B", "HAP1_T18C"]);
  const [essential, others] = ["CEGv2", "NEGv1"].map((list) => {
    const names = new Set(
      readFileSync(sharedData(context, `hap1/${list}.txt`), "utf8")
        .split(/[\r\n]+/)
        .map((line) => line.split("\t")[0]),
    );
    return genes.filter(({ id }) => names.has(id));
  });
  expect([essential.length, others.length]).toEqual([646, 797]);
  const ordered = essential.flatMap((a) => others.filter((b) => Number(a["neg|rank"]) < Number(b["neg|rank"])));
  const hits = (rows) => rows.filter((row) => Number(row["neg|fdr"]) < 0.05).length;
  expect(ordered.length / (646 * 797)).toBeGreaterThanOrEqual(0.997);
  expect(hits(essential)).toBeGreaterThanOrEqual(590);
  expect(hits(others)).toBeLessThanOrEqual(6);
});

test("two replicates of HAP1 give next to no hits, where Fisher's test calls most genes", async (context) => {
  const genes = await testHap1(context, "HAP1_T18A", ["HAP1_T18B"]);
  expect(genes.filter((row) => Math.min(row["neg|fdr"], row["pos|fdr"]) < 0.05).length).toBeLessThanOrEqual(5);
  expect(genes.filter((row) => row["fisher|fdr"] < 0.05).length).toBeGreaterThan(genes.length / 2);
});
