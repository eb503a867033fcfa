// Which columns are samples.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { bgzip } from "../support/bgzf.ts";
import { runSteps } from "./reference.ts";
import { ANNOTATIONS, columnsOf, MATRICES, pick, randomMatrix, tableText, times, word, wrap } from "./tables.ts";

const NUMBERED = ["numbered", "bare", "groups", "accessions"];

test("a matrix in random annotation under made-up headings gives its own samples, or stops", async () => {
  const random = new Random(1);
  const outcomes = { right: 0, stopped: 0 };
  for (let round = 0; round < 250; round++) {
    const matrix = randomMatrix(random, NUMBERED);
    const [before, after] = times(2, () => times(random.below(3), () => pick(random, Object.keys(ANNOTATIONS))));
    const found = await columnsOf(wrap(random, matrix, before, after));
    if (typeof found === "string") expect(found).toMatch(/Choose a reading:\n.*--sample-columns/);
    else expect(found, `${matrix.about}: ${before} | ${after}`).toEqual(matrix.headings);
    outcomes[typeof found === "string" ? "stopped" : "right"]++;
  }
  expect(outcomes.right).toBeGreaterThan(1.5 * outcomes.stopped);
});

test("a clean matrix of any kind loses no sample and is not refused", async () => {
  const random = new Random(2);
  for (let round = 0; round < 250; round++) {
    const matrix = randomMatrix(random);
    expect(await columnsOf(wrap(random, matrix)), matrix.about).toEqual(matrix.headings);
  }
});

const random = new Random(3);
const matrixOf = (kind, headings, genes = 80) => ({
  headings,
  rows: times(genes, () =>
    MATRICES[kind](
      random,
      headings.map(() => 1),
    ),
  ),
});
const SAMPLES = times(6, (k) => `S${k + 1}`);
const counts = matrixOf("counts", SAMPLES);

test.each([
  ["is unrelated to the others", (_, row) => counts.rows[(7 * row + 3) % 80][1]],
  ["is a hundred times as deep", (value) => 100 * value],
  ["has next to no reads", (value) => Math.floor(value / 1000)],
  ["failed", () => 0],
])("a first or last sample that %s is still a sample", async (_, odd) => {
  for (const k of [0, 5]) {
    const rows = counts.rows.map((values, row) => values.with(k, odd(values[k], row)));
    expect(await columnsOf(wrap(random, { headings: SAMPLES, rows }))).toEqual(SAMPLES);
  }
});

test("beside sparse counts under unnumbered names, a flag or a row's greatest is never taken for a sample", async () => {
  const seeded = new Random(4);
  for (let round = 0; round < 40; round++) {
    const headings = times(4, () => word(seeded));
    const rows = times(60, () => MATRICES.sparse(seeded, [1, 1, 1, 1]));
    const found = await columnsOf(wrap(seeded, { headings, rows }, ...(round % 2 ? [["flag"]] : [["most"], ["most"]])));
    if (typeof found === "string") expect(found).toMatch(/Choose a reading/);
    else expect(found, `round ${round}`).toEqual(headings);
  }
});

test("each flag that a doubtful table is refused with gives the reading beside it", async () => {
  const rows = counts.rows.map((values, row) => [`G${row}`, ...values, counts.rows[(7 * row + 3) % 80][1]]);
  const text = tableText([["gene", ...SAMPLES, "it's (odd)"], ...rows]);
  const message = await columnsOf(text);
  expect(message).toMatch(
    /whether "it's \(odd\)" is a sample or annotation.*\n {2}6 samples, "S1" to "S6": .*\n {2}7 samples/,
  );
  const readings = [...message.matchAll(/--sample-columns '(.*)'/g)].map(([, sampleColumns]) =>
    columnsOf(text, { sampleColumns }),
  );
  expect(await Promise.all(readings)).toEqual([SAMPLES, [...SAMPLES, "it's (odd)"]]);
});

test("judges from rows all through a file, plain or compressed", async () => {
  // The first rows are controls, which have no place in the genome.
  const { rows } = matrixOf("counts", SAMPLES, 14_000);
  const lines = rows.map((values, row) => [`G${row}`, row < 10_000 ? values[2] + 1 : random.below(2e8), ...values]);
  const text = tableText([
    ["gene", "where", ...SAMPLES],
    ...lines.map((line, row) => (row < 10_000 ? line.with(1, "NA") : line)),
  ]);
  for (const content of [text, bgzip(text), gzipSync(text)]) expect(await columnsOf(content)).toEqual(SAMPLES);
});

const number = (digits, make) => () => make().toFixed(digits);
const [normal, uniform] = [number(4, () => random.normal()), number(6, () => random.uniform())];
const whole = (most) => () => 1 + random.below(most);
const average = (values) => (values.reduce((sum, value) => sum + Number(value), 0) / values.length).toFixed(5);
const some = (make, missing) => (values, row) => (random.below(4) ? make(values, row) : missing);
const id = (stem) => (_, row) => `${stem}${10_000 + 7 * row}`;
const text = () => `${word(random)} ${word(random)}`;

/** Each is the kind of values, the samples, and the columns before and after them. The first column names the genes. */
const TABLES = {
  "WGCNA's tutorial": [
    "ratios",
    times(135, (k) => `F2_${2 * k + 2}`),
    {
      substanceBXH: id("MMT000"),
      gene_symbol: some(id("Sym"), 0),
      LocusLinkID: some(whole(3e5), 0),
      ProteomeID: some(whole(6e5), 0),
      cytogeneticLoc: some(() => `${whole(19)()} ${whole(80)()}.0 cM`, 0),
      CHROMOSOME: some(whole(19), "X"),
      StartPosition: some(whole(1e8), 0),
      EndPosition: some(whole(1e8), 0),
    },
  ],
  limma: [
    "logs",
    ["A", "C", "D", "E"],
    { ID: id("p"), logFC: normal, AveExpr: average, t: normal, "P.Value": uniform, "adj.P.Val": uniform, B: normal },
  ],
  edgeR: [
    "tpm",
    SAMPLES,
    { genes: id("g") },
    {
      logFC: normal,
      logCPM: (values) => Math.log2(average(values)),
      F: number(2, () => 9 * random.normal() ** 2),
      PValue: uniform,
      FDR: uniform,
    },
  ],
  "featureCounts, with exons": [
    "counts",
    ["bam/liver.bam", "bam/brain.bam", "bam/heart.bam"],
    {
      Geneid: id("ENSG000000"),
      Chr: () => "chr1;chr1",
      Start: () => `${whole(1e8)()};${whole(1e8)()}`,
      End: () => `${whole(1e8)()};${whole(1e8)()}`,
      Strand: () => "+;+",
      Length: whole(9000),
    },
  ],
  cBioPortal: [
    "ratios",
    times(90, (k) => `TCGA-A${k % 9}-A0${word(random)}-01`),
    { Hugo_Symbol: id("G"), Entrez_Gene_Id: some(whole(1e5), "") },
  ],
  "a proteomics report": [
    "intensities",
    ["LFQ intensity ctl_a", "LFQ intensity ctl_b", "LFQ intensity drug_a", "LFQ intensity drug_b"],
    {
      "Protein IDs": id("P"),
      "Fasta headers": text,
      "Number of proteins": whole(4),
      Peptides: whole(40),
      "Mol. weight [kDa]": number(2, () => 200 * random.uniform()),
      "Q-value": uniform,
      Score: number(2, () => 300 * random.uniform()),
    },
    { "Potential contaminant": () => (random.below(20) ? "" : "+"), id: (_, row) => row },
  ],
  "means of groups": [
    "tpm",
    SAMPLES,
    { gene: id("G") },
    { healthy: (values) => average(values.slice(0, 3)), sick: (values) => average(values.slice(3)) },
  ],
  "fractions with a total": ["tpm", ["Total_1", "Total_2", "Poly_1", "Poly_2"], { gene: id("G") }],
  "two diets": ["ratios", ["SD1", "SD2", "SD3", "HFD1", "HFD2", "HFD3"], { gene: id("G") }],
  "genes named by number": ["counts", ["liver", "brain", "heart", "lung"], { hgnc: whole(1e6) }],
};

test.each(Object.keys(TABLES))("finds the samples of a table like %s", async (name) => {
  const [kind, samples, before, after = {}] = TABLES[name];
  const cellsOf = (columns, values, row) => Object.values(columns).map((make) => make(values, row));
  const rows = matrixOf(kind, samples, 200).rows.map((values, row) => [
    ...cellsOf(before, values, row),
    ...values,
    ...cellsOf(after, values, row),
  ]);
  const table = [[...Object.keys(before), ...samples, ...Object.keys(after)], ...rows];
  expect(await columnsOf(tableText(table, ","))).toEqual(samples);
});

test("stops at two measures of each sample, and leaves out a p-value for each", async () => {
  const tableWith = (suffixes, second) =>
    tableText([
      ["gene", ...SAMPLES.flatMap((sample) => suffixes.map((suffix) => sample + suffix))],
      ...counts.rows.map((values, row) => [`G${row}`, ...values.flatMap((value) => [value, second(value)])]),
    ]);
  expect(await columnsOf(tableWith(["_count", "_TPM"], (value) => value / 7))).toMatch(
    /more than one measure.*\n.*_count\$'\n.*_TPM\$'/,
  );
  expect(await columnsOf(tableWith(["", ".Detection Pval"], uniform))).toEqual(SAMPLES);
  expect(await columnsOf(tableWith(["_a", "_b"], uniform))).toMatch(/Choose a reading/);
});

test.each([
  ["", (k) => `ENSG0000010${1000 + k}`, () => word(random)],
  ["ModelID", () => word(random).toUpperCase(), (row) => `ACH-00${1000 + row}`],
  ["", () => word(random).toUpperCase(), () => word(random)],
])("a matrix with a row for each sample is refused with --transpose (%#)", async (corner, gene, sample) => {
  const rows = SAMPLES.map((_, k) => [sample(k), ...counts.rows.map((values) => values[k])]);
  const table = tableText([[corner, ...times(80, gene)], ...rows]);
  expect(await columnsOf(table)).toMatch(/genes in columns: --transpose\n {2}genes in rows: --gene-column 1/);
  expect(await columnsOf(table, { transpose: true })).toHaveLength(80);
});

test("flags override what is found, and run.json lists what was left out", async () => {
  const rows = counts.rows.map((values, row) => [`p${row}`, `G${row >> 1}`, random.below(2e8), ...values]);
  const files = { m: tableText([["probe", "symbol", "where", ...SAMPLES], ...rows]) };
  expect((await runSteps(files)).counts).toMatchObject({ genes: 80, patients: 6, ignoredColumns: ["symbol", "where"] });
  const named = await runSteps(files, { geneColumn: "symbol", sampleColumns: "S[1-4]" });
  expect(named.counts).toMatchObject({ genes: 40, patients: 4, ignoredColumns: ["probe", "where", "S5", "S6"] });
  expect(named.readings[0].how).toMatch(
    /named in "symbol", and 4 samples in columns, "S1" to "S4", without "probe", "where"/,
  );
  await expect(runSteps(files, { geneColumn: "gene" })).rejects.toThrow(
    /m has no column for --gene-column "gene". Its columns are "probe"/,
  );
});
