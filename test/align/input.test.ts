import { existsSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { chooseScoring } from "../../shared/analyses/align/substitution/choose-scoring.ts";
import { builtInMatrix, parseMatrix } from "../../shared/analyses/align/substitution/matrix.ts";
import { InputError } from "../../shared/base/errors.ts";
import { Random } from "../../shared/base/random.ts";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { sharedCase } from "../support/needs.ts";
import { align, alignFiles } from "./runs.ts";

const folder = scratch();
const PROTEIN = ">kinase\nMKVLAAGIVELLQEFPRSTWYHDNMKVLE\n";
const GENES = ">gene\nACGTTGCATGCATTGACCAGTAGGCATCAGGATTACAGGCATTACG\n".repeat(20);
const FILES = {
  "dna.fa": GENES,
  "protein.fa": PROTEIN,
  "mixed.fa": GENES + PROTEIN,
  "names.fa": ">a\n>b\n",
  "broken.fa": ">a\nACGT\n>b\nAC?T\n",
  "short.txt": "A C\nA 1 -1\nC -1\n",
  "distances.txt": "A C\nA 0 -1\nC -1 0\n",
};

/** Flags with values, as the fields of a job. */
function fieldsOf(flags) {
  const fields = ` ${flags}`.replace(" -q", " --queries").replace(" -r", " --references").split(" --").slice(1);
  return Object.fromEntries(
    fields.map((field) => {
      const [name, ...values] = field.split(" ");
      const value = values.length > 1 ? values : Number.isNaN(Number(values[0])) ? values[0] : Number(values[0]);
      return [name.replace(/-(.)/, (_, letter) => letter.toUpperCase()), value];
    }),
  );
}

test.each([
  ["-q protein.fa -r dna.fa", "protein.fa is protein and dna.fa is DNA"],
  ["-q dna.fa -r dna.fa protein.fa", "protein.fa is protein and dna.fa is DNA"],
  ["-q mixed.fa -r dna.fa", 'mixed.fa: the record "kinase" is protein'],
  ["-q dna.fa -r mixed.fa", 'mixed.fa: the record "kinase" is protein'],
  ["-q names.fa -r dna.fa", "names.fa has names but no sequences"],
  ["-q dna.fa names.fa -r dna.fa", "names.fa has names but no sequences"],
  ["-q dna.fa protein.fa -r dna.fa", "protein.fa is protein and dna.fa is DNA"],
  ["-q dna.fa -r names.fa", "names but no sequences"],
  ["-q dna.fa -r broken.fa", 'broken.fa, line 4: the record "b" has "?"'],
  ["-q dna.fa", "--references is required"],
  ["-q protein.fa -r protein.fa --strand both", "no reverse strand"],
  ["--matrix blosum62", "BLOSUM62 is a matrix for protein, and the sequences are DNA"],
  ["--matrix BLOSUM63", "is not built in. Choose from BLOSUM45"],
  ["--matrix short.txt", "short.txt, line 3: 1 scores for 2 letters"],
  ["--matrix distances.txt", "no score above 0"],
  ["--matrix PAM30 --match 2", "cannot go with --match"],
  ["--match 0", "--match must be a whole number from 1"],
  ["--mismatch -3", "--mismatch is a penalty, which is subtracted"],
  ["--gap 0", "--gap is a penalty"],
  ["--gap 4 --gap-open 5", "--gap sets both"],
  ["--gap-open 2 --gap-extend 5", "--gap-extend (5) is more than --gap-open (2)"],
])("align %s is refused with the reason", async (flags, reason) => {
  const run = async () => alignFiles(FILES, fieldsOf(flags.startsWith("-q") ? flags : `-q dna.fa -r dna.fa ${flags}`));
  await expect(run()).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(reason) });
});

test("a refusal exits with 2 and leaves no result", async () => {
  const [queries, references] = ["dna.fa", "broken.fa"].map((name) => folder.write(name, FILES[name]));
  expect((await fanseq(["align", "-q", queries, "-r", references, "-o", folder.path("out")])).code).toBe(2);
  expect(existsSync(folder.path("out.hits.tsv"))).toBe(false);
});

test("--alphabet settles a peptide that reads like DNA", async () => {
  const { tables } = await align(">p\nAAG\n", PROTEIN, { alphabet: "protein" });
  expect(tables[0]).toContain("p\tkinase\t14\t+\t1\t3\t5\t7\t");
});

test.for(["-q plain.fa -q rna.fa", "-q plain.fa rna.fa"])(
  "align %s has the queries of both",
  async (flags, context) => {
    const args = [...`align ${flags} -r target.fa -o`.split(" "), folder.path("both")];
    const { stdout } = await fanseq(args, { cwd: sharedCase(context, "sequences") });
    expect(readRows(folder.path("both.hits.tsv"))).toMatchObject([
      { query: "plain", score: "120" },
      { query: "rna", score: "120" },
    ]);
    expect(stdout).toContain("rna.fa: FASTA, as DNA queries");
  },
);

test("the gaps of an earlier alignment are not letters of a query", async (context) => {
  const args = [..."align -q gapped.fa -r target.fa -o".split(" "), folder.path("gapped")];
  const { stderr } = await fanseq(args, { cwd: sharedCase(context, "sequences") });
  expect(readRows(folder.path("gapped.hits.tsv"))).toMatchObject([{ score: "120", query_end: "60", cigar: "60M" }]);
  expect(stderr).toContain("gapped.fa is aligned: dropped 18 gap characters");
});

test("nor of a reference, however it is cut, and each is counted once", async () => {
  const genome = new Random(1).sequence(50_000);
  const reads = { read: genome.slice(16_600, 16_700) };
  const gapped = await align(reads, { genome: genome.replace(/.{10}/g, "$&-.") }, { splitSize: 20_300 });
  expect(gapped.tables).toEqual((await align(reads, { genome })).tables);
  expect(gapped.warnings).toEqual([expect.stringContaining("r0 is aligned: dropped 10,000 gap characters")]);
});

test("files of queries count as one list, whatever their formats, and each is said to be read as it was", async () => {
  const read = GENES.slice(6, 36);
  const files = [`>a\n${read}\n`, gzipSync(`@b\n${read}\n+\n${"I".repeat(30)}\n`), `${read}\n${read}\n`];
  const { hits, tables, readings } = await align(files, GENES, { top: 1 });
  expect(hits.map(({ query }) => query)).toEqual(["a", "b", "query_3", "query_4"]);
  expect(tables[3].match(/\t(\*|I+)(?=\tAS)/g).map(({ length }) => length - 1)).toEqual([1, 30, 1, 1]);
  expect(readings.map(({ how }) => how)).toEqual([
    "FASTA, as DNA queries",
    "gzip FASTQ, as DNA queries",
    "text with one sequence per line, as DNA queries",
    "FASTA, as DNA references",
  ]);
});

test("a malformed read is refused with the flag that skips it, among queries and among references", async () => {
  const read = (name, qualities = 30) => `@${name}\n${GENES.slice(6, 36)}\n+\n${"I".repeat(qualities)}\n`;
  const [clean, damaged] = [read("a") + read("c") + read("d"), read("a") + read("b", 12) + read("c") + read("d")];
  await expect(align(damaged, clean)).rejects.toThrow("--skip-bad-records");
  const skipping = await align(damaged, damaged, { skipBadRecords: true });
  expect(skipping.tables).toEqual((await align(clean, clean)).tables);
  expect(skipping.warnings).toEqual(["q0: skipped 1 malformed record.", "r0: skipped 1 malformed record."]);
});

test.each([
  [`>long\n${"A".repeat(5000)}\n`, {}, 1e6, "Give the longer sequences as references"],
  [GENES.repeat(100), {}, 1e6, "Lower --top"],
  [`>long\n${"A".repeat(40_000)}\n`, { match: 30_000 }, 1e9, "common factor"],
])("what would not fit is refused, with the cure (%#)", async (queries, flags, memoryBytes, cure) => {
  await expect(align(queries, GENES, flags, { memoryBytes })).rejects.toThrow(cure);
});

const { letters, rows } = builtInMatrix("BLOSUM62");
const MATRIX = `# BLOSUM62\n   ${[...letters].join("  ")}\n${rows.map((row, i) => `${letters[i]} ${row.join(" ")}\n`).join("")}`;

test.each([
  ["NCBI's layout", MATRIX],
  ["lower case and old Mac line ends", MATRIX.toLowerCase().replaceAll("\n", "\r")],
  ["a spreadsheet's CSV", MATRIX.replace(/ +/g, ",").replace(/(?<=^|,)[A-Z*](?=,)/gm, '"$&"')],
])("a matrix is read from %s", (_, text) => {
  expect(parseMatrix("m", text)).toMatchObject({ molecule: "protein", letters, rows });
});

test("a damaged matrix gives a usable scheme or an input error", () => {
  const random = new Random(3);
  const outcomes = { read: 0, refused: 0 };
  for (let round = 0; round < 1500; round++) {
    const at = random.below(random.below(2) ? 120 : MATRIX.length);
    const text =
      MATRIX.slice(0, at) +
      random.sequence(random.below(4), "0129-+.,# \n\0AJ*eé") +
      MATRIX.slice(at + random.below(4));
    try {
      const matrix = parseMatrix("m", text);
      expect(matrix.rows.flat().filter(Number.isInteger)).toHaveLength(matrix.letters.length ** 2);
      expect(chooseScoring({}, matrix.molecule, matrix).magnitude).toBeLessThanOrEqual(30_000);
      outcomes.read++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      outcomes.refused++;
    }
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(50);
});
