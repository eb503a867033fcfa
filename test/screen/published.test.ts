// Real reads, with the results that other tools published for them.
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
