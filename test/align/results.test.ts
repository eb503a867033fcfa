import { describe, expect, test } from "vitest";
import { mutated } from "../../shared/analyses/align/demo.ts";
import { Random } from "../../shared/base/random.ts";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { dnaScheme, fasta, peakOf, proteinScheme, rescoreHit, reversed } from "./reference.ts";
import { AMINO_ACIDS, align, awkwardDna, listed, named } from "./runs.ts";

const folder = scratch();

/** Holds all three tables to the plain algorithm. */
function expectExact({ hits, ranking, listing }, scheme, queries, references, top = 5) {
  const names = Object.keys(references);
  const peaks = Object.keys(queries).map((query) =>
    names.map((reference) => ({ query, reference, ...peakOf(scheme, queries[query], references[reference]) })),
  );
  const totals = names.map((_, i) => peaks.reduce((sum, row) => sum + row[i].score, 0));
  const ranks = totals.map((total) => 1 + totals.filter((other) => other > total).length);
  const rows = names.map((reference, i) => ({ reference, total_score: `${totals[i]}`, rank: `${ranks[i]}` }));
  expect(ranking).toEqual(rows.sort((a, b) => a.rank - b.rank));

  const endings = ({ query, reference, score, cells }, most) =>
    cells.slice(0, most).map(({ column, strand, row }) => ({
      ...{ query, reference, score: `${score}`, strand: "+-"[strand], ref_end: `${column + 1}` },
      ...(strand ? { query_start: `${queries[query].length - row}` } : { query_end: `${row + 1}` }),
    }));
  const best = peaks.flatMap((row) => row.toSorted((a, b) => b.score - a.score).slice(0, top));
  expect(hits).toMatchObject(best.flatMap((peak) => endings(peak, 1)));
  const leading = peaks.flatMap((row) => row.filter((_, i) => ranks[i] === 1).sort((a, b) => b.score - a.score));
  expect(listed(listing)).toMatchObject(leading.flatMap((peak) => endings(peak, 10)));
  for (const hit of [...hits, ...listed(listing)])
    expect(rescoreHit(scheme, hit, queries[hit.query], references[hit.reference])).toBe(Number(hit.score));
}

describe("results equal the plain algorithm's", () => {
  const { queries, references } = awkwardDna();

  test("with ties, empty records, all-N reads, IUPAC codes and queries longer than the reference", async () => {
    const result = await align(queries, references);
    expectExact(result, dnaScheme(), queries, references);
    expect(result.record.bestReferences).toEqual(["source", "twin"]);
    expect(result.warnings).toHaveLength(2);
  });

  test("with SparkSmithWaterman's scoring, and a leader that is not among a query's hits", async () => {
    const result = await align(queries, references, { match: 5, mismatch: 3, gap: 4, strand: "forward", top: 1 });
    const scheme = dnaScheme({ match: 5, mismatch: 3, gapOpen: 4, gapExtend: 4, strand: "forward" });
    expectExact(result, scheme, queries, references, 1);
  });

  test("with scores past 32,767 and 65,535", async () => {
    const scores = { match: 300, mismatch: 400, gapOpen: 700, gapExtend: 90 };
    const result = await align(queries, references, scores);
    expectExact(result, dnaScheme(scores), queries, references);
    expect(Math.max(...result.hits.map(({ score }) => score))).toBeGreaterThan(100_000);
  });

  test("for protein, which is detected and has no SAM file", async () => {
    const random = new Random(8);
    const proteins = named("p", 60, () => random.sequence(5 + random.below(300), `${AMINO_ACIDS}XU`));
    const probes = named("q", 8, (i) => mutated(random, proteins[`p${i % 3}`], 0.3, AMINO_ACIDS));
    const result = await align(probes, proteins, { top: 100 });
    expectExact(result, proteinScheme(), probes, proteins, 100);
    expect(result.tables[3]).toBeUndefined();
  });

  test("for reads across the cuts of a long reference, and in repeats far apart", async () => {
    const random = new Random(9);
    const repeat = random.sequence(30);
    const chromosome =
      random.sequence(1000) + repeat + random.sequence(263_000) + reversed(repeat) + random.sequence(300);
    const cut = 256 * 1024;
    const gapped = (end) => chromosome.slice(end - 36, end - 21) + chromosome.slice(end - 15, end);
    const reads = { repeat, ...named("read", 3, (i) => gapped(cut + [15, 58, 59][i])) };
    expectExact(await align(reads, { chromosome }), dnaScheme(), reads, { chromosome });
  });

  test("for references that are cut across tasks, with a leader that is a hit for some queries only", async () => {
    const random = new Random(13);
    const repeat = random.sequence(24);
    const chromosomes = named("chr", 3, (i) =>
      Array.from({ length: 7 - i }, () => random.sequence(6000) + repeat).join(""),
    );
    const references = { plasmid: random.sequence(500), ...chromosomes, tail: random.sequence(300) };
    const from = (name, start) => mutated(random, references[name].slice(start, start + 40), 0.05);
    const reads = { repeat, noise: random.sequence(30), ...named("read", 8, (i) => from(`chr${i % 3}`, 9000 + 6 * i)) };
    const result = await align(reads, references, { top: 2, splitSize: 9700 });
    expect(result.tasksOf.map.length).toBeGreaterThan(10);
    expectExact(result, dnaScheme(), reads, references, 2);
  });

  test("when nothing aligns", async () => {
    const result = await align({ unknown: "NNNN" }, { a: "ACGT", b: "GGCC" });
    expect(result.hits).toEqual([]);
    expect(result.ranking.map(({ rank }) => rank)).toEqual(["1", "1"]);
    expect(result.tables[3]).toContain("unknown\t4\t*\t0\t0\t*\t*\t0\t0\tNNNN\t*\n");
  });
});

test("a long query is found whole across a cut, and again on the other strand, by the wavefront", async () => {
  const random = new Random(12);
  const contig = random.sequence(4200);
  const genome =
    random.sequence(268_000) + contig + random.sequence(150_000) + reversed(contig) + random.sequence(120_000);
  const { listing } = await align({ contig }, { genome });
  expect(listed(listing)).toMatchObject([
    { score: "8400", strand: "+", ref_start: "268001", cigar: "4200M" },
    { score: "8400", strand: "-", ref_start: "422201", cigar: "4200M" },
  ]);
});

test("alignments.txt states its caps and keeps to them", async () => {
  const { listing, ranking } = await align(
    { unit: "ACCA" },
    named("repeat", 12, () => "ACCA".repeat(15)),
  );
  expect(ranking.filter(({ rank }) => rank === "1")).toHaveLength(12);
  expect(listed(listing)).toHaveLength(10 * 10);
  expect(listing).toMatch(/repeat9 and 2 more\n[^>]*The cap is 10 cells.*10 references[^>]*> .*1 of 10 or more/);
});

test("an alignment is drawn with its gaps and coordinates, and a name cannot become a formula", async () => {
  const { listing, hits } = await align(
    { "=read": reversed("TTTGATCCGTCAAAAGCTAGCACGG") },
    { "+ref": "CCCCGATCCGTCAAAAAAGCTTGCACGG" },
  );
  expect(hits).toMatchObject([{ query: "'=read", reference: "'+ref", identity: "0.8750", cigar: "8M2D14M" }]);
  expect(listing).toContain(`
query     22 GATCCGTC--AAAAGCTAGCACGG 1
             ||||||||  ||||||| ||||||
reference  5 GATCCGTCAAAAAAGCTTGCACGG 28
`);
});

test("a job file finds its matrix beside it, and rows of the matrix are the query's letters", async () => {
  folder.write("job/m.txt", "# lopsided\n  A C G T\nA 4 3 -5 -5\nC -5 4 -5 -5\nG -5 -5 4 -5\nT -5 -5 -5 4\n");
  folder.write("job/q.txt", "GGAGG\nGGCGG\n");
  folder.write("job/r.fa", fasta({ withA: "GGAGG", withC: "GGCGG" }));
  const flags = "align -q q.txt -r r.fa --matrix m.txt --strand forward --print-job".split(" ");
  expect((await fanseq(["run", folder.write("job/a.json", (await fanseq(flags)).stdout)])).code).toBe(0);
  expect(
    readRows(folder.path("job/a.hits.tsv")).map(({ query, reference, score }) => `${query} ${reference} ${score}`),
  ).toEqual(["query_1 withA 20", "query_1 withC 19", "query_2 withC 20", "query_2 withA 11"]);
});
