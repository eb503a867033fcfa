// Values that do not come as one matrix: a file for each sample, long tables, and the cases in ../shared.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { sharedCase } from "../support/needs.ts";
import { runSteps } from "./reference.ts";
import { MATRICES, tableText, times } from "./tables.ts";

/** Runs a file or a folder of the cases. */
function runCase(context, name) {
  const path = sharedCase(context, `correlate/${name}`);
  const paths = statSync(path).isFile()
    ? [path]
    : readdirSync(path, { recursive: true }).map((file) => `${path}/${file}`);
  const files = paths.filter((file) => statSync(file).isFile()).map((file) => [file, readFileSync(file)]);
  return runSteps(Object.fromEntries(files), { inputs: [path], minAbsR: 0.9 });
}

test.for([
  "featurecounts.csv",
  "deseq.csv",
  "annotated.csv",
  "expression.bed",
  "htseq.tsv",
  "tidy.csv",
  "blank-symbols.txt",
  "dataset.soft",
  "salmon",
  "star",
])("the case %s gives the clean matrix's pairs", async (name, context) => {
  const [clean, found] = [await runCase(context, "clean.tsv"), await runCase(context, name)];
  expect(found.counts).toMatchObject({ genes: 40, patients: 9, kept: 127 });
  const symbol = (gene) => gene.replace(/^1\d{3}$/, (entrez) => `GENE${entrez - 999}`);
  const rows = ({ pairs }) => pairs.map(({ a, b, r }) => `${[a, b].map(symbol).sort()} ${r}`).sort();
  expect(rows(found)).toEqual(rows(clean));
});

test.for([
  ["genes-in-columns.csv", /--transpose/],
  ["no-names.tsv", /Add a first column of names/],
])("the case %s is refused with the cure", async ([name, cure], context) => {
  await expect(runCase(context, name)).rejects.toThrow(cure);
});

const random = new Random(1);
const SAMPLES = ["liver", "brain", "heart", "lung", "skin"];
const genes = times(30, (row) => ({
  name: `G${row}`,
  length: 300 + random.below(5000),
  values: MATRICES.counts(random, [1, 1, 1, 1, 1]),
}));
const cells = [["gene", ...SAMPLES], ...genes.map(({ name, values }) => [name, ...values])];
const { text: expected } = await runSteps({ m: tableText(cells) });

const rowsOf = (k, row) => genes.map((gene) => row(gene, gene.values[k], (gene.values[k] * gene.length) / 997));
const STAR_COUNTERS = ["N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"];

/** Each gives the files of one sample. */
const TOOLS = {
  kallisto: (sample, k) => ({
    [`${sample}/abundance.tsv`]: tableText([
      ["target_id", "length", "eff_length", "est_counts", "tpm"],
      ...rowsOf(k, ({ name, length }, tpm, other) => [name, length, length - 99.5, other, tpm]),
    ]),
    [`${sample}/abundance.h5`]: "\x89HDF\r\n",
    [`${sample}/run_info.json`]: '{ "n_targets": 30 }',
  }),
  RSEM: (sample, k) => ({
    [`${sample}.genes.results`]: tableText([
      ["gene_id", "transcript_id(s)", "length", "effective_length", "expected_count", "TPM", "FPKM"],
      ...rowsOf(k, ({ name, length }, tpm, other) => [
        name,
        `${name}.1,${name}.2`,
        length,
        length - 99.5,
        other,
        tpm,
        tpm * (k + 2),
      ]),
    ]),
    [`${sample}.isoforms.results`]: "transcript_id\tgene_id\tTPM\nG1.1\tG1\t5\n",
    [`${sample}.stat/${sample}.cnt`]: "1 2 3 4\n",
  }),
  STAR: (sample, k) => ({
    [`${sample}ReadsPerGene.out.tab`]: tableText([
      ...STAR_COUNTERS.map((name) => [name, 9e4, 9e4, 9e4]),
      ...rowsOf(k, ({ name }, count) => [name, count, k, count - k]),
    ]),
    [`${sample}SJ.out.tab`]: "chr1\t100\t200\t1\t1\t0\t5\t0\t38\n",
    [`${sample}Log.final.out`]: "Number of input reads |\t100\n",
  }),
  HTSeq: (sample, k) => ({
    [`day1_${sample}.txt.gz`]: gzipSync(
      tableText([...rowsOf(k, ({ name }, count) => [name, count]), ["__no_feature", 9e4 * k]]),
    ),
    [`${sample}.log`]: "100000 GFF lines processed.\n",
  }),
  GDC: (sample, k) => ({
    [`${sample}/${sample}.rna_seq.augmented_star_gene_counts.tsv`]: `# gene-model: GENCODE v36\n${tableText([
      [
        "gene_id",
        "gene_name",
        "gene_type",
        "unstranded",
        "stranded_first",
        "stranded_second",
        "tpm_unstranded",
        "fpkm_unstranded",
        "fpkm_uq_unstranded",
      ],
      ...STAR_COUNTERS.map((name) => [name, "", "", 9e4, 9e4, 9e4, "", "", ""]),
      ...rowsOf(k, ({ name }, tpm, other) => [
        name,
        `sym${name}`,
        "protein_coding",
        ...times(3, () => Math.round(other)),
        tpm,
        other,
        other,
      ]),
    ])}`,
    [`${sample}/logs/counts.tsv.parcel`]: "\x80\x03",
    [`${sample}/annotations.txt`]: "id\tsubmitter_id\n1\t2\n",
    "MANIFEST.txt": "id\tfilename\tmd5\tsize\na\tb\tc\t400\n",
  }),
  featureCounts: (sample, k) => ({
    [`${k}.txt`]: tableText([
      ["Geneid", "Chr", "Start", "End", "Strand", "Length", sample],
      ...rowsOf(k, ({ name, length }, count) => [name, 1, length, 2 * length, "+", length, count]),
    ]),
    [`${k}.txt.summary`]: "Status\tx\nAssigned\t100\n",
  }),
};

const folderOf = (filesOf) =>
  Object.fromEntries(
    SAMPLES.flatMap((sample, k) => Object.entries(filesOf(sample, k))).map(([name, content]) => [
      `out/${name}`,
      content,
    ]),
  );

test.each(Object.keys(TOOLS))("reads a folder of %s's files, with the strays in it", async (tool) => {
  for (const splitSize of [undefined, 300]) {
    const { text, readings } = await runSteps(folderOf(TOOLS[tool]), { inputs: ["out"], splitSize });
    expect(text).toBe(expected);
    expect(readings.at(-1)).toEqual({
      uri: "out",
      how: expect.stringMatching(/5 samples in all, "(day1_)?brain" to "(day1_)?skin"$/),
    });
  }
});

test("stops where files for each sample do not fit together, and warns of a sample that failed", async () => {
  const run = (files, fields) => runSteps(files, { inputs: ["out"], ...fields });
  await expect(run({ ...folderOf(TOOLS.kallisto), ...folderOf(TOOLS.STAR) })).rejects.toThrow(
    /holds kallisto's \*\/abundance.tsv and STAR's/,
  );
  await expect(run({ ...folderOf(TOOLS.HTSeq), "out/sheet.csv": "sample,age\nliver,50\nbrain,61\n" })).rejects.toThrow(
    /but out\/sheet.csv has/,
  );
  const { warnings } = await run({ ...folderOf(TOOLS.kallisto), "out/gut/run_info.json": "{}" });
  expect(warnings).toEqual(["1 folder has no */abundance.tsv: out/gut/."]);

  const unknown = folderOf((sample, k) => ({
    [sample]: tableText([["gene", "fwd", "both"], ...rowsOf(k, ({ name }, count) => [name, (count >> 1) + k, count])]),
  }));
  await expect(run(unknown)).rejects.toThrow(/each file is a sample: --value-column/);
  expect((await run(unknown, { valueColumn: "both" })).text).toBe(expected);
});

const long = (header, row) =>
  tableText(
    [...header, ...SAMPLES.flatMap((sample, k) => genes.map(({ name, values }) => row(name, sample, values[k], k)))],
    ",",
  );

test.each([
  [
    "saved by R",
    long([['""', '"Gene"', '"name"', '"value"']], (gene, sample, value, k) => [
      `"${30 * k + Number(gene.slice(1)) + 1}"`,
      `"${gene}"`,
      `"${sample}"`,
      value,
    ]),
  ],
  [
    "with the sample first, and more columns",
    long([["sample_id", "group", "symbol", "age", "tpm"]], (gene, sample, value, k) => [
      sample,
      "ab"[k % 2],
      gene,
      40 + k,
      value,
    ]),
  ],
  ["with unknown headings", long([["gene", "organ", "howmuch"]], (gene, sample, value) => [gene, sample, value])],
  [
    "with samples named by number",
    long([["gene", "patient", "expr"]], (gene, sample, value) => [gene, SAMPLES.toSorted().indexOf(sample), value]),
  ],
])("reads a long table %s", async (_, input) => {
  for (const splitSize of [undefined, 300]) expect((await runSteps({ input }, { splitSize })).text).toBe(expected);
});

test("asks which column of a long table is which, where that is not plain", async () => {
  const input = long([["u", "v", "w"]], (gene, sample, value) => [sample, gene, value]);
  await expect(runSteps({ input })).rejects.toThrow(/--gene-column 1 or --gene-column 2/);
  expect((await runSteps({ input }, { geneColumn: 2 })).text).toBe(expected);
  const two = long([["gene", "sample", "count", "tpm"]], (gene, sample, value, k) => [gene, sample, k * value, value]);
  await expect(runSteps({ two })).rejects.toThrow(/--value-column "count" or --value-column "tpm"/);
  expect((await runSteps({ two }, { valueColumn: "TPM" })).text).toBe(expected);
});

test.each(["Total", "Gesamt"])("leaves out a row of totals that is called %s", async (name) => {
  const totals = SAMPLES.map((_, k) => genes.reduce((sum, { values }) => sum + values[k], 0));
  const { text, warnings } = await runSteps({ m: tableText([...cells, [name, ...totals]]) }, { splitSize: 200 });
  expect([text, warnings]).toEqual([expected, [`Counters and totals are not genes, and were left out: ${name}.`]]);
});

test.each([
  ["comments", "!Sample_title\tone\ttwo\n".repeat(30_000)],
  ["free text", "Scanned on Monday, by machine 7\n".repeat(20_000)],
  ["settings", "gain\t12\n".repeat(500)],
  ["blank lines", "\r\n \n\t\t\n".repeat(100_000)],
])("finds the table after a long preamble of %s", async (_, preamble) => {
  const input = preamble + tableText(cells);
  for (const content of [input, gzipSync(input)])
    expect((await runSteps({ content }, { splitSize: 2000 })).text).toBe(expected);
});

test("takes neither a damaged first value for a header, nor a sample for names that are all blank", async () => {
  const damaged = long([["gene", "sample", "value"]], (...row) => row.slice(0, 3)).replace(/\d+\n/, "#DIV/0!\n");
  await expect(runSteps({ damaged })).rejects.toThrow(/line 2: "#DIV\/0!" is not a number/);
  const blank = tableText(cells.map((row, i) => (i > 0 ? row.with(0, "") : row)));
  await expect(runSteps({ blank })).rejects.toThrow(/Add a first column of names/);
});

test("points between thousands give the clean table's result, with a warning", async () => {
  const { text, warnings } = await runSteps({ m: tableText(cells).replace(/(\t\d+)(\d{3})\b/g, "$1.$2") });
  expect([text, warnings]).toEqual([
    expected,
    [expect.stringMatching(/was read as \d{4,}\. If its point is a decimal/)],
  ]);
});

test("three decimals among small whole numbers stay decimals, with a warning", async () => {
  const matrix = (value) => `gene\ta\tb\tc\td\nG1\t${value}\t2\t3\t7\nG2\t4\t1\t9\t2\n`;
  const [{ text, warnings }, plain] = await Promise.all(
    ["1.250", "1.25"].map((value) => runSteps({ m: matrix(value) })),
  );
  expect([text, warnings]).toEqual([plain.text, [expect.stringContaining("If its point marks thousands")]]);
});

test("passes over rows of text below the header", async () => {
  const { text, readings } = await runSteps({ m: tableText(cells.toSpliced(1, 0, ["group", ..."aabbb"])) });
  expect([text, readings[0].how]).toEqual([expected, expect.stringContaining("below 1 row of text")]);
});

test("says where the values of an empty GEO series are", async () => {
  const series =
    '!Series_title\t"RNA-seq"\n!series_matrix_table_begin\n"ID_REF"\t"GSM1"\t"GSM2"\n!series_matrix_table_end\n';
  await expect(runSteps({ "GSE52778_series_matrix.txt.gz": gzipSync(series) })).rejects.toThrow(
    /without values.*getGEOSuppFiles\("GSE52778"\)/,
  );
});

/** 16 MiB of text. The benchmark has the gigabytes. */
const flood = (unit) => gzipSync(Buffer.alloc(2 ** 24, unit), { level: 1 });

test.each(["\n", "#\n", ",,\n"])("passes over a flood of %j among the rows", async (unit) => {
  const [head, tail] = [cells.slice(0, 9), cells.slice(9)].map((rows) => gzipSync(`\n${tableText(rows)}`));
  expect((await runSteps({ m: Buffer.concat([head, flood(unit), tail]) })).text).toBe(expected);
});

test.each([
  ["1", /is neither a matrix/],
  ["1,", /more than 2,000,000 columns/],
])("refuses an endless line of %j", async (unit, cause) => {
  await expect(runSteps({ m: flood(unit) })).rejects.toThrow(cause);
});
