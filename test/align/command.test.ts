import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { mutated } from "../../shared/analyses/align/demo.ts";
import { MATRICES } from "../../shared/analyses/align/matrices.ts";
import { builtInMatrix } from "../../shared/analyses/align/matrix.ts";
import { Random } from "../../shared/random.ts";
import { bgzip } from "../support/bgzf.ts";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { program } from "../support/needs.ts";
import { dnaScheme, fasta, peakOf, proteinScheme, rescoreHit, reversed } from "./reference.ts";

const folder = scratch();
const AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY";
let runs = 0;

/** Sequences are given by name, or as the path of a file. */
async function align(queries, references, ...flags) {
  const prefix = folder.path(`run${runs++}`);
  const fileOf = (input, name) =>
    typeof input === "string" ? input : folder.write(`${runs}/${name}.fa`, fasta(input));
  const files = [references].flat().map(fileOf);
  const { code, stderr } = await fanseq(["align", "-q", fileOf(queries, "q"), "-r", ...files, "-o", prefix, ...flags]);
  expect(code, stderr).toBe(0);
  const text = (suffix) => (existsSync(prefix + suffix) ? readFileSync(prefix + suffix, "utf8") : undefined);
  return {
    prefix,
    hits: readRows(`${prefix}.hits.tsv`),
    ranking: readRows(`${prefix}.references.tsv`),
    listing: text(".alignments.txt"),
    record: JSON.parse(text(".run.json")),
    tables: [".hits.tsv", ".references.tsv", ".alignments.txt", ".sam"].map(text),
  };
}

function listed(listing) {
  const entry =
    /^> (\S+) on (\S+),.*\nscore (\d+), strand (.), query (\d+)-(\d+), reference (\d+)-(\d+),.*CIGAR (\S+)/gm;
  const fields = ["query", "reference", "score", "strand", "query_start", "query_end", "ref_start", "ref_end", "cigar"];
  return [...listing.matchAll(entry)].map((found) => Object.fromEntries(fields.map((name, i) => [name, found[i + 1]])));
}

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

function named(prefix, count, make) {
  return Object.fromEntries(Array.from({ length: count }, (_, i) => [`${prefix}${i}`, make(i)]));
}

function awkwardDna() {
  const random = new Random(7);
  const references = named("ref", 30, () => random.sequence(20 + random.below(500)));
  const source = random.sequence(400);
  Object.assign(references, {
    source: source + source.slice(0, 150).toLowerCase(),
    empty: "",
    twin: source + source.slice(0, 150),
    tiny: "ACG",
    ambiguous: source.replace(/AC/g, "RN"),
  });
  const queries = named("read", 50, (i) => {
    const start = random.below(300);
    const read = mutated(random, source.slice(start, start + 20 + random.below(200)), 0.06);
    return i % 2 ? reversed(read) : read;
  });
  Object.assign(queries, {
    blank: "",
    unknown: "N".repeat(40),
    long: random.sequence(400) + source + random.sequence(300),
    palindrome: "GAATTC",
    rna: source.slice(10, 70).replaceAll("T", "u"),
    own: references.ref3,
    one: "A",
  });
  return { queries, references };
}

describe("results equal the plain algorithm's", () => {
  const { queries, references } = awkwardDna();

  test("with ties, empty records, all-N reads, IUPAC codes and queries longer than the reference", async () => {
    const result = await align(queries, references);
    expectExact(result, dnaScheme(), queries, references);
    expect(result.record.bestReferences).toEqual(["source", "twin"]);
    expect(result.record.warnings).toHaveLength(2);
  });

  test("with SparkSmithWaterman's scoring, and a leader that is not among a query's hits", async () => {
    const result = await align(
      queries,
      references,
      ..."--match 5 --mismatch 3 --gap 4 --strand forward --top 1".split(" "),
    );
    const scheme = dnaScheme({ match: 5, mismatch: 3, gapOpen: 4, gapExtend: 4, strand: "forward" });
    expectExact(result, scheme, queries, references, 1);
  });

  test("with scores past 32,767 and 65,535", async () => {
    const result = await align(
      queries,
      references,
      ..."--match 300 --mismatch 400 --gap-open 700 --gap-extend 90".split(" "),
    );
    expectExact(result, dnaScheme({ match: 300, mismatch: 400, gapOpen: 700, gapExtend: 90 }), queries, references);
    expect(Math.max(...result.hits.map(({ score }) => score))).toBeGreaterThan(100_000);
  });

  test("for protein, which is detected and has no SAM file", async () => {
    const random = new Random(8);
    const proteins = named("p", 60, () => random.sequence(5 + random.below(300), `${AMINO_ACIDS}XU`));
    const probes = named("q", 8, (i) => mutated(random, proteins[`p${i % 3}`], 0.3, AMINO_ACIDS));
    const result = await align(probes, proteins, "--top", 100);
    expectExact(result, proteinScheme(), probes, proteins, 100);
    expect(result.tables[3]).toBeUndefined();
  });

  test("for reads across the cuts of a long reference, and in repeats far apart", async () => {
    const random = new Random(9);
    const repeat = random.sequence(30);
    const chromosome =
      random.sequence(1000) + repeat + random.sequence(523_000) + reversed(repeat) + random.sequence(300);
    const cut = 256 * 1024;
    const gapped = (end) => chromosome.slice(end - 36, end - 21) + chromosome.slice(end - 15, end);
    const reads = { repeat, ...named("read", 4, (i) => gapped(cut + [15, 58, 59, cut + 30][i])) };
    expectExact(await align(reads, { chromosome }), dnaScheme(), reads, { chromosome });
  });

  test("when nothing aligns", async () => {
    const result = await align({ unknown: "NNNN" }, { a: "ACGT", b: "GGCC" });
    expect(result.hits).toEqual([]);
    expect(result.ranking.map(({ rank }) => rank)).toEqual(["1", "1"]);
    expect(result.tables[3]).toContain("unknown\t4\t*\t0\t0\t*\t*\t0\t0\tNNNN\t*\n");
  });
});

test("the bytes are the same for any split size, thread count, compression and cut into files", async () => {
  const { queries, references } = awkwardDna();
  const text = fasta(references);
  const half = text.indexOf(">ref20");
  const { tables } = await align(queries, references, "--threads", 1);
  const split = await align(queries, references, "--split-size", 300, "--threads", 3);
  expect(split.tables).toEqual(tables);
  expect(split.record.tasks.filter(({ step }) => step === "map").length).toBeGreaterThan(text.length / 300 + 1);
  const files = [
    folder.write("a.gz", gzipSync(text.slice(0, half))),
    folder.write("b.gz", bgzip(text.slice(half), 500)),
  ];
  expect((await align(queries, files, "--split-size", 700)).tables).toEqual(tables);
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

describe("other tools", () => {
  function parasail(context, queries, references, ...flags) {
    const [database, output] = [folder.write("parasail.fa", fasta(references)), folder.path("parasail.csv")];
    const args = ["-a", "sw_striped_32", "-x", "-t", "1", "-f", database, "-g", output, ...flags];
    expect(spawnSync(program(context, "parasail_aligner"), args, { input: fasta(queries) }).status).toBe(0);
    const lines = folder.read(output).trim().split("\n");
    return lines
      .map((line) => line.split(",").map(Number))
      .map(([query, reference, , , score]) => ({ query, reference, score }));
  }

  test("a huge pair has parasail's score, and the same alignment on one thread and on three", async (context) => {
    const random = new Random(10);
    const genome = random.sequence(100_000);
    const contig = reversed(mutated(random, genome.slice(30_000, 40_000) + genome.slice(41_500, 64_000), 0.01));
    const [one, three] = [
      await align({ contig }, { genome }, "--threads", 1),
      await align({ contig }, { genome }, "--threads", 3),
    ];
    expect(three.tables).toEqual(one.tables);
    expect(rescoreHit(dnaScheme(), one.hits[0], contig, genome)).toBe(Number(one.hits[0].score));
    const around = { genome: genome.slice(29_000, 65_000) };
    const [{ score }] = parasail(context, { contig: reversed(contig) }, around, ..."-d -M 2 -X 3 -o 5 -e 2".split(" "));
    expect(Number(one.hits[0].score)).toBe(score);
    expect(score).toBeGreaterThan(32_767);
  });

  test.for(Object.keys(MATRICES))("%s has parasail's score for every pair of letters", (name, context) => {
    const { letters, rows } = builtInMatrix(name);
    // Gaps cost too much to open, and the flanks keep a negative score from being cut off.
    const flanked = named("s", letters.length - 1, (i) => `WCWCWCH${letters[i]}HCCWWCC`);
    const flanks = [..."WCWCWCHHCCWWCC"].reduce(
      (sum, each) => sum + rows[letters.indexOf(each)][letters.indexOf(each)],
      0,
    );
    const found = parasail(context, flanked, flanked, "-m", name.toLowerCase(), "-o", "100", "-e", "50");
    expect(found).toHaveLength((letters.length - 1) ** 2);
    expect(found.map(({ score }) => score - flanks)).toEqual(
      found.map(({ query, reference }) => rows[query][reference]),
    );
  });

  test("samtools reads the SAM file without a warning, and agrees with its edit distances", async (context) => {
    const samtools = (...args) => spawnSync(program(context, "samtools"), args, { encoding: "utf8" });
    const { queries, references } = awkwardDna();
    const random = new Random(11);
    const fastq = Object.entries({ ...queries, [`@${"x".repeat(300)}é`]: queries.own })
      .map(([name, letters]) => `@${name}\n${letters}\n+\n${random.sequence(letters.length, "#5?I")}\n`)
      .join("");
    const reads = folder.write("reads.fastq", fastq);
    const { prefix, hits } = await align(reads, references);
    const checked = samtools(
      "calmd",
      `${prefix}.sam`,
      folder.write("indexed.fa", fasta(references).replace(/>empty.*\n/, "")),
    );
    expect(checked).toMatchObject({ status: 0, stderr: "" });
    expect(samtools("view", "-c", "-F", "4", `${prefix}.sam`).stdout).toBe(`${hits.length}\n`);
    expect(samtools("fastq", `${prefix}.sam`).stdout).toContain(fastq.slice(0, fastq.indexOf("@blank")));

    const odd = await align(reads, [
      references,
      { twin: references.twin, "*a,(b)": references.ref3, "": queries.long },
    ]);
    expect(samtools("view", "-h", `${odd.prefix}.sam`)).toMatchObject({ status: 0, stderr: "" });
    expect(odd.record.warnings.join()).toContain("share a name: twin");
    expect(odd.ranking.map(({ reference }) => reference)).toContain("reference_38");
  });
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
