import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { mutated } from "../../shared/analyses/align/demo.ts";
import { Random } from "../../shared/base/random.ts";
import { packageFile } from "../support/needs.ts";
import { AMINO_ACIDS, align, listed, named } from "./runs.ts";

const random = new Random(21);
const SPARK = { match: 5, mismatch: 3, gap: 4 };

function shuffled(text) {
  const keyed = Array.from(text, (letter) => ({ letter, key: random.uniform() }));
  return keyed.sort((a, b) => a.key - b.key).reduce((letters, { letter }) => letters + letter, "");
}

async function expectOneChanceHitEach(queries, references, fields) {
  const { hits } = await align(queries, references, { ...fields, top: 20, maxEvalue: 1 });
  expect(hits.length / Object.keys(queries).length).toBeGreaterThan(0.5);
  expect(hits.length / Object.keys(queries).length).toBeLessThan(2);
}

test.each([
  ["the default scoring", ["ACGT"], {}],
  ["one strand, and scores in the hundreds", ["ACGT"], { match: 100, mismatch: 200, gap: 300, strand: "forward" }],
  ["cheap mismatches", ["ACGT"], { match: 5, mismatch: 4, gapOpen: 16, gapExtend: 4 }],
  ["references from 25% to 67% GC", ["AAATTTCG", "ACGT", "ACCGGT"], {}],
  ["references that are half N", ["ACGT", "N"], {}],
])("random DNA gets about one hit at E <= 1 with %s", async (_, alphabets, fields) => {
  const drawn = (length) => (i) => random.sequence(length + random.below(length), alphabets[i % alphabets.length]);
  const queries = named("q", 120, (i) => drawn(30)(alphabets.includes("N") ? 0 : i));
  await expectOneChanceHitEach(queries, named("r", 120, drawn(300)), fields);
});

test.for(["BLOSUM62", "PAM30"])(
  "shuffled proteins get about one hit at E <= 1 among real ones with %s",
  async (matrix, context) => {
    const path = packageFile(context, "/usr/share/doc/mmseqs2/example-data/QUERY.fasta.gz", "mmseqs2-examples");
    const proteins = gunzipSync(readFileSync(path))
      .toString()
      .split(/^>.*/m)
      .slice(1)
      .map((text) => text.replace(/\s/g, ""));
    const queries = named("q", 100, (i) => shuffled(proteins[i].slice(0, 150)));
    await expectOneChanceHitEach(
      queries,
      named("r", 300, (i) => proteins[100 + i].slice(0, 800)),
      { matrix },
    );
  },
);

// NCBI BLAST's values. The last is Karlin and Altschul's exact one, since such gaps never open.
test.each([
  [{ gapOpen: 12 }, "LLLLLAAAASSSSGGGGVVVEEEKKKTTTDDDPPPRRRIIINNQQFFYYHMCW", 0.267, 0.041],
  [{ match: 2, mismatch: 3, gapOpen: 7, gapExtend: 2 }, "ACGT", 0.625, 0.41],
  [{ match: 1, mismatch: 2, gap: 1000 }, "ACGT", 1.33, 0.621],
])("%o has the published statistics, in the bits of a score", async (fields, alphabet, lambda, k) => {
  const query = alphabet.length > 4 ? alphabet.slice(28, 43) : "ACGTTGCAGATCCTAG";
  const { hits, record } = await align({ query }, { reference: shuffled(alphabet.repeat(400)) + query }, fields);
  expect(Math.abs(record.statistics.lambda / lambda - 1)).toBeLessThan(0.07);
  expect(Math.abs(hits[0].bits - (lambda * hits[0].score - Math.log(k)) / Math.LN2)).toBeLessThan(3);
});

const genes = named("gene", 30, () => random.sequence(400));
const reads = named("read", 30, (i) => mutated(random, genes.gene0.slice(i, 20 + 4 * i), i % 5 ? 0.1 : 0.75));

test("E-values fall as scores rise, double with the references, and do not depend on the other queries", async () => {
  const { hits } = await align(reads, genes);
  hits.forEach((hit, i) => {
    if (hit.query === hits[i + 1]?.query) expect(Number(hit.evalue)).toBeLessThanOrEqual(Number(hits[i + 1].evalue));
  });
  const own = hits.filter(({ query }) => query === "read6");
  expect((await align({ read6: reads.read6 }, genes)).hits).toEqual(own);
  const [doubled] = (await align({ read6: reads.read6 }, [genes, genes])).hits;
  expect(Math.log2(doubled.evalue / own[0].evalue)).toBeCloseTo(1, 0);
});

test("--max-evalue leaves out the other rows of every list of alignments, and changes no total", async () => {
  const [all, some] = [await align(reads, genes), await align(reads, genes, { maxEvalue: 0.05 })];
  const passing = all.hits.filter(({ evalue }) => Number(evalue) <= 0.05);
  expect(some.hits).toEqual(passing);
  expect(some.ranking).toEqual(all.ranking);
  const aligned = new Set(passing.map(({ query }) => query));
  expect(aligned.size).toBeGreaterThan(15);
  expect(some.tables[3].match(/^\w+\t4\t/gm)).toHaveLength(30 - aligned.size);
  expect(new Set(listed(some.listing).map(({ query }) => query))).toEqual(
    new Set(passing.filter(({ reference }) => reference === "gene0").map(({ query }) => query)),
  );
});

test("a repeat is not surprised by a reference of its own letters, and a true hit of the same score is", async () => {
  const protein = random.sequence(40, AMINO_ACIDS);
  const others = named("r", 50, () => random.sequence(300, AMINO_ACIDS));
  const { hits } = await align(
    { plain: protein.slice(0, 20), repeat: random.sequence(120, "SSSPT") },
    { ...others, protein, mucin: random.sequence(300, "SSSPT") },
    { top: 1 },
  );
  expect(Number(hits[1].score)).toBeGreaterThan(Number(hits[0].score));
  expect(hits.map(({ evalue }) => evalue < 0.001)).toEqual([true, false]);
});

test.each([SPARK, { match: 3, mismatch: 1, gap: 100 }, { gap: 1 }])(
  "%o is said to have no statistics",
  async (fields) => {
    const { hits, warnings, record } = await align({ read: reads.read6 }, genes, fields);
    expect([hits[0].bits, hits[0].evalue, record.statistics]).toEqual(["NA", "NA", null]);
    expect(warnings).toEqual([expect.stringContaining("there are no bit scores or E-values")]);
  },
);

test("--max-evalue is refused for such a scoring", async () => {
  await expect(align(reads, genes, { ...SPARK, maxEvalue: 1 })).rejects.toThrow("Or leave out --max-evalue");
});
