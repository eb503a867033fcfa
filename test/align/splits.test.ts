// However the work is cut into tasks, the tables have the same bytes.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { mutated } from "../../shared/analyses/align/demo.ts";
import { RankingWriter, rankingRows, shareRanking } from "../../shared/analyses/align/output/ranking.ts";
import { Histogram } from "../../shared/analyses/align/report/histogram.ts";
import { Random } from "../../shared/base/random.ts";
import { bgzip } from "../support/bgzf.ts";
import { fasta, reversed } from "./reference.ts";
import { align, awkwardDna, listed, named } from "./runs.ts";

const RUNS = Number(process.env.FANSEQ_RUNS ?? 1);
const upTo = (max) => fc.integer({ min: 1, max });

test("short references, in any splits, compression and files", async () => {
  const { queries, references } = awkwardDna();
  const text = fasta(references);
  const half = text.indexOf(">ref20");
  const { tables } = await align(queries, references);
  const split = await align(queries, references, { splitSize: 300 });
  expect(split.tables).toEqual(tables);
  expect(split.tasksOf.map.length).toBeGreaterThan(text.length / 300 + 1);
  const files = [gzipSync(text.slice(0, half)), bgzip(text.slice(half), 500)];
  expect((await align(queries, files, { splitSize: 700 })).tables).toEqual(tables);
});

test("long references, cut anywhere: wrapped or on one line, plain, BGZF or gzip", async () => {
  const forms = fc.tuple(fc.boolean(), fc.constantFrom("none", "bgzf", "gzip"), upTo(3));
  const property = fc.asyncProperty(fc.nat(), forms, async (seed, [wrapped, compression, top]) => {
    const random = new Random(seed);
    const repeat = random.sequence(25);
    const filler = () => random.sequence(random.below(9000)) + (random.below(2) ? repeat : reversed(repeat));
    const references = named("chr", 1 + random.below(3), (i) =>
      Array.from({ length: i === 1 ? 1 : 14 }, filler).join(""),
    );
    const text = wrapped ? fasta(references) : fasta(references).replace(/(?<=[ACGT])\n(?=[ACGT])/g, "");
    const splitSize = 3000 + random.below(15_000);
    // In a plain file, these end close to a cut, and some have the longest gap that still pays.
    const reads = named("read", 12, (i) => {
      const end = Math.floor(splitSize * (1 + (i % 2)) * (wrapped ? 70 / 71 : 1)) - 20 + random.below(80);
      const read = references.chr0.slice(end - 40 - i, end - 20 - i) + references.chr0.slice(end - 20, end);
      return i % 3 ? mutated(random, read, 0.03) : reversed(read);
    });
    const file = { none: () => text, bgzf: () => bgzip(text, 4000), gzip: () => gzipSync(text, { memLevel: 1 }) }[
      compression
    ]();
    const queries = { ...reads, repeat, poly: "AAAAAA" };
    const cut = await align(queries, file, { top, splitSize: compression === "none" ? splitSize : splitSize >> 2 });
    expect(cut.tables).toEqual((await align(queries, references, { top })).tables);
    expect(cut.tasksOf.rank.length + cut.tasksOf.map.length).toBeGreaterThan(3);
  });
  await fc.assert(property, { numRuns: 10 * RUNS, seed: 1 });
});

test("a query that spans several splits is found whole, and only the split of its end is read again", async () => {
  const random = new Random(2);
  const genome = random.sequence(90_000);
  const contig = mutated(random, genome.slice(40_000, 43_000), 0.03);
  const cut = await align({ contig }, { genome }, { splitSize: 1000 });
  expect(cut.tables).toEqual((await align({ contig }, { genome })).tables);
  expect(listed(cut.listing)).toMatchObject([{ ref_start: "40001", ref_end: "43000" }]);
  expect(cut.tasksOf.trace.length).toBeLessThan(cut.tasksOf.map.length / 10);
});

test("many queries are read by tasks, numbered throughout, and written in pieces that S3 can join", async () => {
  const random = new Random(3);
  const amplicon = random.sequence(400);
  const reads = Array.from({ length: 6000 }, (_, i) => amplicon.slice(i % 50));
  const { tasksOf, hits, listing } = await align(
    `${reads.join("\n")}\n`,
    { amplicon },
    { splitSize: 2 ** 18, strand: "forward" },
  );
  expect(tasksOf.queries).toHaveLength(9);
  expect(hits.map(({ query, ref_start }) => `${query} ${ref_start}`)).toEqual(
    reads.map((_, i) => `query_${i + 1} ${(i % 50) + 1}`),
  );
  expect(listed(listing).map(({ query }) => query)).toEqual(hits.map(({ query }) => query));
  expect(tasksOf.reduce.filter(({ table }) => table === "alignments")).toHaveLength(2);
});

test("of more references than a SAM header lists, it has those with hits", async () => {
  const random = new Random(4);
  const references = named("tag", 20_000, () => random.sequence(20));
  const queries = { late: references.tag19999, early: references.tag8192 };
  const whole = await align(queries, references, { top: 1 });
  expect(whole.tables[3].match(/(?<=SN:)\w+/g)).toEqual(["tag8192", "tag19999"]);
  const cut = await align(queries, references, { top: 1, splitSize: 1600 });
  expect(cut.tasksOf.rank.length).toBeGreaterThan(1);
  expect([cut.tables, cut.page]).toEqual([whole.tables, whole.page]);
});

test("references that are ranked in many runs and shares come out as one stable sort would give them", async () => {
  let mostShares = 0;
  const sizes = fc.tuple(upTo(5), upTo(6), upTo(60));
  const property = fc.asyncProperty(fc.array(fc.nat(20), { size: "medium" }), sizes, async (totals, [a, b, bytes]) => {
    const names = totals.map((_, i) => `r${i}`);
    const writer = new RankingWriter(async (page) => page, { pageSize: a, pagesPerRun: b });
    await writer.add(names, totals);
    const pieces: string[] = [];
    for (const share of shareRanking(await writer.finish(), bytes))
      pieces.push((await Array.fromAsync(rankingRows(share, async (page) => page))).join(""));
    const rows = totals.map((total, i) => [names[i], total, 1 + totals.filter((other) => other > total).length]);
    expect(pieces.join("")).toBe(
      rows
        .sort((x, y) => y[1] - x[1])
        .map((row) => `${row.join("\t")}\n`)
        .join(""),
    );
    for (const piece of pieces.slice(0, -1)) expect(piece.length).toBeGreaterThanOrEqual(bytes);
    mostShares = Math.max(mostShares, pieces.length);
  });
  await fc.assert(property, { numRuns: 200 * RUNS });
  expect(mostShares).toBeGreaterThan(3);
});

test("histograms of parts merge into the histogram of the whole", () => {
  const histogramOf = (values) => {
    const histogram = new Histogram();
    for (const value of values) histogram.add(value);
    return histogram;
  };
  const property = fc.property(fc.array(fc.array(fc.oneof(fc.nat(90), fc.nat(5000)))), (parts) => {
    const merged = new Histogram();
    for (const part of parts) merged.merge(histogramOf(part).bins);
    expect(merged.bins).toEqual(histogramOf(parts.flat()).bins);
    for (const { start, end, count } of merged.bins)
      expect(parts.flat().filter((value) => value >= start && value < end)).toHaveLength(count);
  });
  fc.assert(property);
});
