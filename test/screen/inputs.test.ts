// Libraries, count tables and sample sheets as people have them.

import { describe, expect, test } from "vitest";
import { readSampleSheet } from "../../shared/analyses/screen/experiment/sample-sheet.ts";
import { parseLibrary } from "../../shared/analyses/screen/input/library.ts";
import { Random } from "../../shared/base/random.ts";
import { readRaw } from "../../shared/formats/tables/table.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { memoryStore } from "../support/memory-store.ts";
import { sharedData } from "../support/needs.ts";

const random = new Random(1);
const GUIDES = Array.from({ length: 12 }, (_, i) => ({
  id: `sg${i}`,
  gene: ["TP53", "GATA", "KRAS"][i >> 2],
  sequence: random.sequence(20),
}));
const column = (name) => GUIDES.map((guide) => guide[name]);
const lines = (write) => GUIDES.map(write).join("\n");

async function library(content, choice = {}) {
  const warnings = [];
  return {
    ...(await parseLibrary({ uri: "file", bytes: Buffer.from(content) }, choice, (message) => warnings.push(message))),
    warnings,
  };
}

describe("libraries", () => {
  test.for([
    ["brie.tsv.gz", 79_637, ["BRIGEN00000", "Pzp", "TTACCTCAATATAAACGACA"], /4 rows with the same sequence/],
    ["broadgpp-brunello-library-contents.txt.gz", 77_441, ["A1BG_1", "A1BG", "CATCTTCTTTCACCTGAACG"], /^$/],
    [
      "mouse_geckov2_library_b_09mar2015.csv.gz",
      62_804,
      ["MGLibB_00001", "0610007P14Rik", "TGTCTAAGGTTTCTCAATCC"],
      /turned into dates: .*5-Mar/,
    ],
    ["tkov3_guide_sequence.xlsx", 71_090, ["chr19:58864777-58864796_A1BG_+", "A1BG", "CAAGAGAAAGACCACGAGCA"], /^$/],
  ])("%s is read with no flags", async ([name, rows, first, warning], context) => {
    const warnings = [];
    const { ids, genes, sequences } = await parseLibrary(
      await readRaw(localStore, sharedData(context, `libraries/${name}`)),
      {},
      (message) => warnings.push(message),
    );
    expect([ids.length, ids[0], genes[0], sequences[0]]).toEqual([rows, ...first]);
    expect(warnings.join("\n")).toMatch(warning);
  });

  test.each([
    ["a header", `sgRNA,Sequence,Gene\n${lines(({ id, gene, sequence }) => [id, sequence, gene])}`],
    ["no header, in another order", lines(({ id, gene, sequence }) => [gene, id, sequence].join("\t"))],
    ["no header, and positions", lines(({ id, gene, sequence }, i) => [id, sequence, gene, `chr1:${i}`])],
    [
      "a title and empty rows",
      `Our library, v2\n,,\nid,gene,seq\n\n${lines(({ id, gene, sequence }) => [id, gene, sequence])}\n,,\n`,
    ],
    ["a title and no header", `Our library\n${lines(({ id, gene, sequence }) => [id, sequence, gene])}`],
    [
      "lower-case RNA",
      lines(({ id, gene, sequence }) => [id, sequence.toLowerCase().replaceAll("t", "u"), gene].join("  ")),
    ],
    [
      "more columns",
      lines(({ id, gene, sequence }, i) => [1000 + i, id, `AAAA${sequence}TGGAAA`, sequence, "+-"[i % 2], gene]),
    ],
    ["FASTA", lines(({ id, gene, sequence }) => `>${id} gene=${gene}\n${sequence.slice(0, 9)}\n${sequence.slice(9)}`)],
  ])("one with %s", async (_, content) => {
    expect(await library(content)).toMatchObject({
      ids: column("id"),
      genes: column("gene"),
      sequences: column("sequence"),
      warnings: [],
    });
  });

  test("a gene column that is only guessed is named, and IDs that hold the gene win over it", async () => {
    const guessed = await library(`a;b;c\n${lines(({ id, gene, sequence }) => [sequence, gene, id].join(";"))}`);
    expect(guessed).toMatchObject({
      genes: column("gene"),
      warnings: [expect.stringContaining('"b" is taken for it')],
    });
    expect(
      (await library(`id,sequence,pool\n${lines(({ gene, sequence }, i) => [`${gene}_${i}`, sequence, "AB"[i % 2]])}`))
        .genes,
    ).toEqual(column("gene"));
  });

  test.each(["", "NA"])(
    "a first row with the sequence %j is left out with a warning, and hides no header",
    async (blank) => {
      const found = await library(
        `gene,seq,id\nnone,${blank},empty\n${lines(({ id, gene, sequence }) => [gene, sequence, id])}`,
      );
      expect(found).toMatchObject({
        ids: column("id"),
        warnings: [expect.stringContaining("no sequence on 1 line (2)")],
      });
    },
  );

  test("flags override what is found", async () => {
    const content = `gene,pathway,id,seq\n${lines(({ id, gene, sequence }) => [gene, "all", id, sequence])}`;
    expect((await library(content, { geneColumn: "Pathway", idColumn: 3 })).genes).toEqual(Array(12).fill("all"));
    await expect(library(content, { geneColumn: "symbol" })).rejects.toThrow(
      /no column symbol. Its columns are gene, pathway/,
    );
  });

  test("genes come from IDs where there is no gene column, and repeated IDs are numbered", async () => {
    expect((await library(lines(({ gene, sequence }, i) => `>${gene}_sg${i}\n${sequence}`))).genes).toEqual(
      column("gene"),
    );
    const { ids, warnings } = await library(`id,gene,seq\n${lines(({ gene, sequence }) => [gene, gene, sequence])}`);
    expect(ids.slice(0, 3)).toEqual(["TP53", "TP53_2", "TP53_3"]);
    expect(warnings).toEqual([expect.stringContaining("repeats 9 guide IDs")]);
  });

  test.each([
    ["ACGTACGTACXTACGTACGT", /line 1: the guide "ACGTACGTACXTACGTACGT" has letters other than/],
    ["ACGT".repeat(9), /line 1: .* has 36 bases, and guides must have 4 to 32/],
  ])("the guide %s is refused by its line", async (sequence, cause) => {
    await expect(
      library(`bad,${sequence},X\n${lines(({ id, gene, sequence }) => [id, sequence, gene])}`),
    ).rejects.toThrow(cause);
  });
});

describe("sample sheets", () => {
  const sheet = (content) => readSampleSheet(memoryStore({ "lab/sheet": content }), "lab/sheet", true, () => {});

  test("rows of one sample are lanes, and the control column gives the comparisons", async () => {
    const rows = [
      "Sample,Condition,FASTQ 1,FASTQ 2,Control",
      "t0,start,a1,a2,",
      "t0,start,b1,b2,",
      "v,dmso,c,,start",
      'd1,drug,x\\d,,"start;dmso"',
      "d2,drug,e,,",
    ];
    const { samples, comparisons } = await sheet(rows.join("\r\n"));
    expect(samples[0].lanes).toEqual([
      { read1: "lab/a1", read2: "lab/a2" },
      { read1: "lab/b1", read2: "lab/b2" },
    ]);
    expect(samples[2].lanes).toEqual([{ read1: "lab/x/d" }]);
    expect(comparisons).toEqual([
      { name: "dmso_vs_start", control: ["t0"], treatment: ["v"] },
      { name: "drug_vs_start", control: ["t0"], treatment: ["d1", "d2"] },
      { name: "drug_vs_dmso", control: ["v"], treatment: ["d1", "d2"] },
    ]);
  });

  test("#1 is a sample, and files of one name are not lanes", async () => {
    const { samples } = await sheet("sample,read1\n#1,a.fq\n# a note\n,x/reads.fq\n,y/reads.fq\n");
    expect(samples.map(({ name }) => name)).toEqual(["#1", "reads", "reads_2"]);
  });

  test.each([
    ["sample,read1\n#a,f\n", /lists no samples/],
    ["sample,condition,read1\na,x,f\nb,y,f\n", /line 3: f is listed twice/],
    ["sample,condition,read1\na,x,f\na,y,g\n", /line 3: a is in the condition y here, and in x above/],
    ["sample,condition,read1,control\na,x,f,z\n", /line 2: the control z is not a condition/],
    ["a,x,f\n", /needs a header/],
    ["condition,read1\nday0,a\nDMSO,b\ndrug,c\n", /several conditions that could be the control: day0, DMSO/],
  ])("%j is refused", async (content, cause) => {
    await expect(sheet(content)).rejects.toThrow(cause);
  });
});

describe("sample sheets as people write them", () => {
  async function read(content, { files = {}, paired = false } = {}) {
    const warnings = [];
    const objects = memoryStore({ "lab/sheet": content, ...files });
    return {
      ...(await readSampleSheet(objects, "lab/sheet", true, (message) => warnings.push(message), paired)),
      warnings,
    };
  }

  test("conditions that differ in case or Unicode form are one, in the control column too", async () => {
    const { comparisons } = await read(
      "read1,condition,control\na,D\u00e9but,\nb,de\u0301but,\nc,fin,D\u00c9BUT\nd,FIN,\n",
    );
    expect(comparisons).toEqual([{ name: "fin_vs_D\u00e9but", control: ["a", "b"], treatment: ["c", "d"] }]);
  });

  test("one that is not UTF-8 is warned of", async () => {
    const { samples, warnings } = await read(Buffer.from("sample,read1\nd\u00e9but,a\n", "latin1"));
    expect([samples[0].name, warnings]).toEqual(["d\u00e9but", [expect.stringContaining("is not UTF-8")]]);
  });

  test("paths are the sheet's neighbours unless the working folder has more of them", async () => {
    const sheet = "sample,read1,read2\nx,a,b\n";
    expect((await read(sheet, { files: { a: "", b: "", "lab/a": "" } })).samples[0].lanes).toEqual([
      { read1: "a", read2: "b" },
    ]);
    const { samples, warnings } = await read(sheet, { files: { a: "old", "lab/a": "newer", "lab/b": "" } });
    expect([samples[0].lanes[0].read1, warnings]).toEqual([
      "lab/a",
      [expect.stringContaining("lab/a is read, not the other")],
    ]);
  });

  test.each([
    ["barcode", "acgtac-ttgaca"],
    ["index,index2", "ACGTAC,TTGACA"],
    ["i7,i5,index1", "ACGTAC,TTGACA,-"],
  ])("two barcodes under %s", async (headings, cells) => {
    const { samples } = await read(`read1,${headings}\na,${cells}\n`);
    expect(samples[0].lanes).toEqual([{ read1: "lab/a", barcode: "ACGTAC+TTGACA" }]);
  });

  test("with --paired, replicates say which control is whose", async () => {
    const sheet = "read1,condition,replicate\na,control,1\nb,control,2\nc,drug,2\nd,drug,";
    expect((await read(`${sheet}1`, { paired: true })).comparisons).toMatchObject([
      { control: ["b", "a"], treatment: ["c", "d"] },
    ]);
    await expect(read(`${sheet}3`, { paired: true })).rejects.toThrow(
      /d is of the replicate 3, as is none of its controls/,
    );
  });
});

test("a library in GenBank is said to be GenBank", async () => {
  const record = (name, guide) => `LOCUS       ${name}   20 bp    DNA     linear\nORIGIN\n        1 ${guide}\n//\n`;
  const bytes = Buffer.from(record("TP53_1", "acgtcagtgc atgactagct") + record("KRAS_1", "ttgacgatcg gatcgatgca"));
  const { how, sequences } = await parseLibrary({ uri: "library.gb", bytes }, {}, () => {});
  expect([how, sequences]).toEqual(["2 guides; GenBank", ["ACGTCAGTGCATGACTAGCT", "TTGACGATCGGATCGATGCA"]]);
});
