import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { Composition } from "../../shared/analyses/align/input/molecule.ts";
import { plan } from "../../shared/analyses/align/steps/plan.ts";
import { chooseScoring } from "../../shared/analyses/align/substitution/choose-scoring.ts";
import { builtInMatrix, parseMatrix } from "../../shared/analyses/align/substitution/matrix.ts";
import { InputError } from "../../shared/base/errors.ts";
import { Random } from "../../shared/base/random.ts";
import { SpillStore } from "../../shared/storage/spill-store.ts";
import { fanseq, scratch } from "../support/command.ts";
import { memoryStore } from "../support/memory-store.ts";

const folder = scratch();
const PROTEIN = ">kinase\nMKVLAAGIVELLQEFPRSTWYHDNMKVLE\n";
const GENES = ">gene\nACGTTGCATGCATTGACCAGTAGGCATCAGGATTACAGGCATTACG\n".repeat(20);
for (const [name, content] of Object.entries({
  "dna.fa": GENES,
  "protein.fa": PROTEIN,
  "mixed.fa": GENES + PROTEIN,
  "names.fa": ">a\n>b\n",
  "broken.fa": ">a\nACGT\n>b\nAC?T\n",
  "short.txt": "A C\nA 1 -1\nC -1\n",
  "distances.txt": "A C\nA 0 -1\nC -1 0\n",
}))
  folder.write(name, content);

test.each([
  ["-q protein.fa -r dna.fa", "protein.fa is protein and dna.fa is DNA"],
  ["-q dna.fa -r dna.fa protein.fa", "protein.fa is protein and dna.fa is DNA"],
  ["-q mixed.fa -r dna.fa", 'mixed.fa: the record "kinase" is protein'],
  ["-q dna.fa -r mixed.fa", 'mixed.fa: the record "kinase" is protein'],
  ["-q names.fa -r dna.fa", "names.fa has names but no sequences"],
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
  const args = `align ${flags.startsWith("-q") ? "" : "-q dna.fa -r dna.fa "}${flags} -o out`.split(" ");
  const { code, stderr } = await fanseq(args, { cwd: folder.path() });
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining(reason) });
  expect(existsSync(folder.path("out.hits.tsv"))).toBe(false);
});

test("--alphabet settles a peptide that reads like DNA", async () => {
  folder.write("peptide.fa", ">p\nAAG\n");
  const args = "align -q peptide.fa -r protein.fa --alphabet protein -o peptide".split(" ");
  expect((await fanseq(args, { cwd: folder.path() })).code).toBe(0);
  expect(folder.read("peptide.hits.tsv")).toContain("p\tkinase\t14\t+\t1\t3\t5\t7\t");
});

test.each([
  ["GTGYCAGCMGCCGCGGTAAGGACTACNVGGGTWTCTAAT", undefined],
  [`${"N".repeat(500)}acgu`, "dna"],
  ["XXXXNNNN", undefined],
  ["siinfekl", "protein"],
])("%s is taken for %s", (letters, molecule) => {
  expect(new Composition().add(Buffer.from(letters)).molecule).toBe(molecule);
});

test.each([
  [`>long\n${"A".repeat(5000)}\n`, {}, 1e6, "Give the longer sequences as references"],
  [GENES.repeat(100), {}, 1e6, "Lower --top"],
  [`>long\n${"A".repeat(40_000)}\n`, { match: 30_000 }, 1e9, "common factor"],
])("the plan refuses what would not fit, with the cure (%#)", async (queries, flags, memoryBytes, cure) => {
  const context = {
    job: { queries: "q", references: ["r"], top: 5, alphabet: "auto", ...flags },
    objects: memoryStore({ q: queries, r: GENES }),
    partials: new SpillStore(),
    capacity: { memoryBytes, unsplitBytes: 1e9 },
  };
  await expect(plan(context)).rejects.toThrow(cure);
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
