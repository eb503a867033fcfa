// Screens as labs build them, simulated with known counts.
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { sum } from "../../shared/stats/summaries.ts";
import { count, csv, fastq, MOUSE_U6, mutate, reverseComplement, SCAFFOLD, U6 } from "./simulated-reads.ts";

const random = new Random(15);
const sequences = (number, length = 20) => Array.from({ length: number }, () => random.sequence(length));
const [A, B] = [sequences(60), sequences(60)];
const SINGLE = csv(A.map((guide, i) => [`g${i}`, guide, `G${i >> 2}`]));
const PAIRED = "sample,read1,read2\nx,r1,r2\n";
const AFTER = SCAFFOLD.slice(0, 20);

/** Row i has 2 + i % 3 reads. */
const truthOf = (rows) => rows.map((_, i) => 2 + (i % 3));
function readsOf(rows, read) {
  let number = 0;
  return rows.flatMap((row, i) => Array.from({ length: 2 + (i % 3) }, () => read(row, number++, i)));
}
const pairs = (fragments) => ({
  sheet: PAIRED,
  r1: fastq(fragments.map(([read]) => read)),
  r2: fastq(fragments.map(([, read]) => read)),
});
const withErrors = (read, rate) =>
  read.replace(/./g, (base) => (random.uniform() < rate ? mutate(base, 1, random) : base));

describe("constructs", () => {
  const DUAL = A.map((guide, i) => [guide, B[i]]);
  const library = (rows) =>
    csv([["id", "gene", "sgRNA_1", "sgRNA_2"], ...rows.map((row, i) => [`p${i}`, `G${i}`, ...row])]);
  const amplicon = ([a, b]) => U6 + a + SCAFFOLD + MOUSE_U6 + b + AFTER;
  const few = A.slice(0, 8);
  const ALL_BY_ALL = few.flatMap((a) => few.map((b) => [a, b]));
  const HALF = ALL_BY_ALL.filter(([a, b]) => a > b);

  test.each([
    ["distinct guides", DUAL],
    ["each pair of a few guides, once", HALF],
    ["each pair in both orders", ALL_BY_ALL],
  ])("%s: overlapping mates, read from either end, count each fragment once", async (_, rows) => {
    const fragments = readsOf(rows, (row, i) => {
      const mates = [amplicon(row), reverseComplement(amplicon(row))].map(
        (read) => random.sequence(i % 4) + read.slice(0, 155),
      );
      return i % 3 === 0 ? mates.toReversed() : mates;
    });
    const { counts, warnings } = await count({ lib: library(rows), ...pairs(fragments) });
    expect(counts[0]).toEqual(truthOf(rows));
    expect(warnings.join()).toMatch(rows === ALL_BY_ALL ? /guides in either order.*--sequence-column/ : /^$/);
  });

  test("the columns may be in another order than the read, and a flag settles what the reads cannot", async () => {
    const reads = (rows) => fastq(readsOf(rows, (row) => amplicon(row.toReversed())));
    expect((await count({ lib: library(HALF), reads: reads(HALF) })).counts[0]).toEqual(truthOf(HALF));
    const { counts } = await count(
      { lib: library(ALL_BY_ALL), reads: reads(ALL_BY_ALL) },
      { sequenceColumn: "sgRNA_2,sgRNA_1" },
    );
    expect(counts[0]).toEqual(truthOf(ALL_BY_ALL));
  });

  test.each([
    ["distinct guides", DUAL],
    ["shared guides", HALF],
  ])("long reads of %s, on both strands and with 4% errors", async (_, rows) => {
    const reads = rows.flatMap((row) =>
      Array.from({ length: 10 }, (_, i) => {
        const read = withErrors(random.sequence(random.below(1500)) + amplicon(row) + random.sequence(100), 0.04);
        return i % 2 ? read : reverseComplement(read);
      }),
    );
    const { counts } = await count({ lib: library(rows), reads: fastq(reads) });
    expect(Math.max(...counts[0])).toBe(10);
    expect(sum(counts[0])).toBeGreaterThan(0.95 * reads.length);
  });

  test("reads that show one guide are counted by it where it is unique, and refused where it is not", async () => {
    const reads = (rows) => fastq(readsOf(rows, ([, b]) => MOUSE_U6 + b + AFTER));
    const { counts, warnings } = await count({ lib: library(DUAL), reads: reads(DUAL) });
    expect(counts[0]).toEqual(truthOf(DUAL));
    expect(warnings.join()).toMatch(/do not show guide 1 \("sgRNA_1"\), so they are counted by guide 2/);
    const reused = A.map((guide, i) => [guide, B[i % 20]]);
    await expect(count({ lib: library(reused), reads: reads(reused) })).rejects.toThrow(
      /show only guide 2.* cannot tell 40 of/,
    );
    await expect(count({ lib: library(ALL_BY_ALL), reads: reads(ALL_BY_ALL) })).rejects.toThrow(/could be any of/);
  });

  test("one name keeps one guide", async () => {
    const reads = fastq(readsOf(DUAL, ([a]) => amplicon([a, B[0]])));
    const { counts, sample } = await count({ lib: library(DUAL), reads }, { sequenceColumn: "sgRNA_1" });
    expect([counts[0], sample.recombined]).toEqual([truthOf(DUAL), 0]);
  });

  test("columns of separate guides are not taken for a construct", async () => {
    const reads = fastq(readsOf(DUAL, (row, i) => U6 + row[i % 2] + AFTER));
    await expect(count({ lib: library(DUAL), reads })).rejects.toThrow(/give each guide its own row/);
  });

  test("both reads may begin at the second base of their guides", async () => {
    const rows = DUAL.map((row) => row.map((guide) => `G${guide.slice(1)}`));
    const fragments = readsOf(rows, ([a, b]) => [a.slice(1) + AFTER, reverseComplement(b.slice(1))]);
    const { counts, sample } = await count({ lib: library(rows), ...pairs(fragments) });
    expect([counts[0], sample.rescued]).toEqual([truthOf(rows), 0]);
  });

  test.each([
    ["columns between repeats", (row, repeats) => row.flatMap((guide, i) => [guide, repeats[i]])],
    ["one cell with its repeats", (row, repeats) => row.map((guide, i) => guide + repeats[i]).join("")],
    ["one cell joined by _", (row) => row.join("_")],
  ])("a Cas12a array of four guides in %s", async (_, write) => {
    const repeats = ["TAATTTCTACTATCGTAGAT", "AAATTTCTACTCTAGTAGAT", "TAATTTCTACTGTCGTAGAT", "TTTTTTGAATTCGCTAGCTA"];
    const rows = DUAL.map(([a, b], i) => [a, b, A[(i + 1) % 60], B[i % 4]]);
    const reads = readsOf(rows, (row) => U6 + row.map((guide, i) => guide + repeats[i]).join(""));
    const { counts } = await count({
      lib: csv(rows.map((row, i) => [`a${i}`, write(row, repeats)].flat())),
      reads: fastq(reads),
    });
    expect(counts[0]).toEqual(truthOf(rows));
  });

  test.each([4, 6])(
    "a tag of %i bases that tells a guide's rows apart can be named as a second column",
    async (bases) => {
      const rows = A.flatMap((guide) => [...new Set(sequences(4, bases))].map((tag) => [guide, tag]));
      const lib = csv(["spacer,iBAR", ...rows]);
      const reads = fastq(
        readsOf(rows, ([guide, tag], i) => U6.slice(i % 4) + guide + AFTER + tag + SCAFFOLD.slice(20, 40)),
      );
      await expect(count({ lib, reads })).rejects.toThrow(/share their sequence.*--sequence-column A,B/);
      expect((await count({ lib, reads }, { sequenceColumn: "spacer,iBAR" })).counts[0]).toEqual(truthOf(rows));
    },
  );

  test("a row may lack a guide, unless another row's damaged reads would look like it", async () => {
    const rows = DUAL.map(([a, b], i) => [a, i % 5 === 0 ? "" : b]);
    const reads = fastq(readsOf(rows, amplicon));
    expect((await count({ lib: library(rows), reads })).counts[0]).toEqual(truthOf(rows));
    await expect(count({ lib: library([...rows, [A[1], ""]]), reads })).rejects.toThrow(
      /p60 has only some of the guides of p1,/,
    );
  });

  test.each([
    ["gene1,gene2,seq1,seq2"],
    ["Gene A,Gene B,Guide A,Guide B"],
    ["left_symbol,right_symbol,left_spacer,right_spacer"],
    ["# no header"],
  ])("under %s a row of two genes is that pair, in either order", async (header) => {
    const targets = [
      ["X", "Y"],
      ["Y", "X"],
      ["X", "X"],
      ["NonTargeting", "Y"],
      ["NonTargeting", "NonTargeting"],
    ];
    const rows = DUAL.map((row, i) => [...targets[i % 5], ...row]);
    const { genes } = await count({ lib: csv([header, ...rows]), reads: fastq(DUAL.map(amplicon)) });
    expect(genes.slice(0, 5)).toEqual(["X+Y", "X+Y", "X", "Y", "NonTargeting"]);
  });
});

describe("one guide", () => {
  const plain = fastq(readsOf(A, (guide) => U6 + guide + AFTER));

  test.each([
    ["a context", "target", (guide) => random.sequence(4) + guide + random.sequence(6)],
    ["a reversed context", "site", (guide) => reverseComplement(`${guide}AGG`)],
    ["an edited reporter", "allele", (guide) => `${guide.slice(0, 8).replaceAll("A", "G")}${guide.slice(8)}TGG`],
    ["a cloning oligo", "rev", (guide) => `AAAC${reverseComplement(guide)}C`],
    ["a barcode", "barcode", () => random.sequence(20)],
    ["a constant", "other", () => AFTER],
  ])("%s is no second guide", async (_, heading, cell) => {
    const lib = csv([
      ["id", "gene", heading, "sequence"],
      ...A.map((guide, i) => [`g${i}`, `G${i >> 2}`, cell(guide), guide]),
    ]);
    expect(await count({ lib, reads: plain })).toMatchObject({ counts: [truthOf(A)], warnings: [] });
  });

  test.each([
    ["short flanks", (guide) => `CACCG${guide}GTTT`],
    ["a whole oligo", (guide) => (U6 + guide).toLowerCase() + SCAFFOLD],
    ["a PAM", (guide) => `${guide}${random.sequence(1)}GG`],
  ])("a library with %s counts as the bare guides do", async (_, write) => {
    const lib = csv(A.map((guide, i) => [`g${i}`, write(guide), "G"]));
    const { counts, sample, readings } = await count({ lib, reads: fastq(readsOf(A, (guide) => guide + AFTER)) });
    expect([counts[0], sample.rescued]).toEqual([truthOf(A), 0]);
    expect(readings[0].how).toMatch(/without \d+ bases of vector or PAM/);
  });

  test.each(["read", "mate"])(
    "a reporter in the %s that comes from another construct takes no reads",
    async (where) => {
      const fragments = readsOf(A, (guide, i) => {
        const reporter = `${random.sequence(6)}${i % 3 ? guide : A[i % 60]}${random.sequence(6)}`;
        const read = U6 + (i % 7 ? guide : `${guide.slice(0, 9)}N${guide.slice(10)}`) + AFTER;
        return where === "read" ? [read + reporter, SCAFFOLD] : [read, reverseComplement(reporter)];
      });
      expect((await count({ lib: SINGLE, ...pairs(fragments) })).counts[0]).toEqual(truthOf(A));
    },
  );

  test.each(["forward", "reverse", "both"])("a tiling library of nested guides on the %s strand", async (strand) => {
    const gene = random.sequence(90);
    const tiles = Array.from({ length: 15 }, (_, i) => gene.slice(i, i + 20));
    const nested = A.slice(0, 30).flatMap((guide) => [guide.slice(1), `${guide.slice(1)}G`, `G${guide.slice(1)}`]);
    const guides = [...tiles, ...tiles.map(reverseComplement), ...nested];
    const reads = readsOf(guides, (guide, i) => {
      const read = U6.slice(i % 4) + guide + AFTER.slice(0, 20 - (i % 5));
      return strand === "reverse" || (strand === "both" && i % 3 === 0) ? reverseComplement(read) : read;
    });
    const { counts, sample } = await count({
      lib: csv(guides.map((guide, i) => [`t${i}`, guide, "G"])),
      reads: fastq(reads),
    });
    expect([counts[0], sample.strand]).toEqual([truthOf(guides), strand]);
  });

  test("long reads with 10% errors are found, and a control that targets the plasmid takes none", async () => {
    const plasmid = random.sequence(900);
    const lib = `${SINGLE}gfp,${plasmid.slice(700, 720)},GFP\n`;
    const reads = A.flatMap((guide) =>
      Array.from({ length: 8 }, () => withErrors(plasmid.slice(random.below(600)) + U6 + guide + SCAFFOLD, 0.1)),
    );
    const { counts } = await count({ lib, reads: fastq(reads) });
    expect([Math.max(...counts[0]), counts[0][60]]).toEqual([8, 0]);
    expect(sum(counts[0])).toBeGreaterThan(0.85 * reads.length);
  });

  test("in a library that has every guide on both strands, the vector tells which is read", async () => {
    const guides = [...A, ...A.map(reverseComplement)];
    const lib = csv(guides.map((guide, i) => [`t${i}`, guide, "G"]));
    const reads = (before, after) => fastq(A.map((guide) => reverseComplement(before + guide + after)));
    expect((await count({ lib, reads: reads(U6, AFTER) })).counts[0]).toEqual(guides.map((_, i) => Number(i < 60)));
    expect((await count({ lib, reads: reads("", "") })).warnings.join()).toMatch(/either strand.*--strand reverse/);
  });

  test("a fixed strand warns of the other, and both finds one that the first reads do not show", async () => {
    const reads = fastq(readsOf(A, (guide, i) => (i % 4 ? String : reverseComplement)(U6 + guide + AFTER)));
    expect((await count({ lib: SINGLE, reads }, { strand: "forward" })).warnings.join()).toMatch(
      /Another 25.0% .* --strand both/,
    );
    const { sample } = await count({ lib: SINGLE, reads: plain }, { strand: "both" });
    expect(sample.files[1]).toMatchObject({ strand: "reverse", offsets: [20], flanks: ["TCTAAAAC", "CGGTGTTT"] });
  });

  test("rows that mostly share their sequence, and a table far larger than the reads, stop the run", async () => {
    const lib = (guides) => csv(guides.map((guide, i) => [`g${i}`, guide, "G"]));
    await expect(count({ lib: lib([...A, ...A]), reads: plain })).rejects.toThrow(
      /100.0% of the rows share their sequence/,
    );
    const reads = fastq([...A, ...Array(20).fill(A[0])].map((guide) => U6 + guide));
    await expect(count({ lib: lib([...A, ...Array(30).fill(A[0])]), reads })).rejects.toThrow(
      /sums to 710, from 80 counted/,
    );
  });

  test("malformed records are refused, or skipped with their mates", async () => {
    const files = pairs(readsOf(A, (guide) => [U6 + guide + AFTER, reverseComplement(guide + AFTER)]));
    const damaged = {
      ...files,
      lib: SINGLE,
      reads: plain.replace("\n+\n", "\n+\nI"),
      r2: files.r2.replace("\n+\n", "\n+\nI"),
    };
    for (const inputs of [damaged, { ...damaged, sheet: undefined }]) {
      await expect(count(inputs)).rejects.toThrow(/--skip-bad-records/);
      const { sample, warnings } = await count(inputs, { skipBadRecords: true });
      expect([sample.reads, sample.exact, warnings]).toEqual([
        179,
        179,
        [expect.stringMatching(/skipped 1 malformed record/)],
      ]);
    }
  });

  test("many splits of gzip are added up in a round of their own", async () => {
    const reads = gzipSync(fastq(A.flatMap((guide) => Array(200).fill(U6 + guide))), { level: 0 });
    const plainSplits = await count({ lib: SINGLE, reads: plain }, { splitSize: 200 });
    expect([plainSplits.counts[0], plainSplits.tasksOf.merge.length > 1]).toEqual([truthOf(A), true]);
    const { counts, tasksOf } = await count({ lib: SINGLE, reads }, { splits: 10 });
    expect([counts[0], tasksOf.map.length]).toEqual([Array(60).fill(200), 10]);
  });
});

describe("barcodes", () => {
  const BARCODES = ["AAGTAGAG", "ACACGATC", "CGCGCGGT", "CATGATCG", "CGTTACCA", "TCCTTGGT"];
  const sheetOf = (barcodes, more = "") =>
    csv([
      `sample,barcode,read1${more && `,${more}`}`,
      ...barcodes.map((barcode, i) => `s${i},${barcode},reads${more && `,${more}`}`),
    ]);
  /** Sample s has the guides from s on. */
  const fragments = BARCODES.flatMap((_, sample) =>
    A.slice(sample).map((guide) => ({ sample, body: U6 + guide + AFTER })),
  );
  const TRUTH = BARCODES.map((_, sample) => A.map((_, row) => Number(row >= sample)));
  const inline = (write) => fastq(fragments.map(({ sample, body }, i) => write(BARCODES[sample], body, sample, i)));

  test.each([
    [
      "behind a stagger of each primer's own",
      (barcode, body, sample) => "TATCGAT".slice(0, sample + 1) + barcode + body,
    ],
    ["behind any stagger", (barcode, body, _, i) => random.sequence(i % 8) + barcode + body],
    ["behind a UMI", (barcode, body) => random.sequence(10) + barcode + random.sequence(4) + body],
    ["after the guide, reversed", (barcode, body, _, i) => body.slice(i % 5) + reverseComplement(barcode)],
    ["in reads of both strands", (barcode, body, _, i) => (i % 3 ? String : reverseComplement)(barcode + body)],
    [
      "in long reads",
      (barcode, body, _, i) =>
        (i % 2 ? String : reverseComplement)(random.sequence(random.below(700)) + barcode + body),
    ],
  ])("inline, %s", async (_, write) => {
    expect(await count({ lib: SINGLE, sheet: sheetOf(BARCODES), reads: inline(write) })).toMatchObject({
      counts: TRUTH,
      warnings: [expect.stringContaining("names no control")],
    });
  });

  test("of different lengths, one of which the vector holds", async () => {
    const barcodes = ["ACGTC", "ACGTCA", "GGACGAAA", "TGCAT", "CATCAGT", "GTACTGCAT"];
    const reads = inline((_, body, sample) => barcodes[sample] + body);
    expect((await count({ lib: SINGLE, sheet: sheetOf(barcodes), reads })).counts).toEqual(TRUTH);
  });

  test.each([
    ["Illumina's", (i7, i5) => ` 1:N:0:${i7}+${reverseComplement(i5)}`],
    ["an old machine's", (i7, i5) => `#${i7}_${i5}/1`],
    ["one with a UMI", (i7, i5) => `:${random.sequence(9)} 1:N:0:${i7}AT+${i5}GG`],
  ])("a pair from one set, in %s title", async (_, titleOf) => {
    const halves = BARCODES.map((_, sample) => [BARCODES[sample % 3], BARCODES[((sample % 3) + 1 + (sample > 2)) % 4]]);
    const reads = fastq(
      fragments.map(({ body }) => body),
      (i) => titleOf(...halves[fragments[i].sample]),
    );
    expect((await count({ lib: SINGLE, sheet: sheetOf(halves.map((pair) => pair.join("+"))), reads })).counts).toEqual(
      TRUTH,
    );
  });

  test("those that the sheet lacks are reported as it would write them, and the files are read once", async () => {
    const files = { reads: inline((_, body) => body), index1: inline((barcode) => `${reverseComplement(barcode)}AT`) };
    const { counts, lanes, warnings, tasksOf } = await count({
      lib: SINGLE,
      sheet: sheetOf(BARCODES.slice(0, 4), "index1"),
      ...files,
    });
    expect([counts, tasksOf.map.length]).toEqual([TRUTH.slice(0, 4), 1]);
    expect(lanes[0].barcodes).toMatchObject({
      unassigned: 111,
      commonestUnassigned: [
        { sequence: BARCODES[4], reads: 56 },
        { sequence: BARCODES[5], reads: 55 },
      ],
    });
    expect(warnings.join()).toMatch(/32.2% of 345 reads have no sample's barcode, most often CGTTACCA/);
  });

  test("a single row takes its own reads from a shared file, and all from a file of its own", async () => {
    const sheet = sheetOf(BARCODES.slice(1, 2));
    expect((await count({ lib: SINGLE, sheet, reads: inline((barcode, body) => barcode + body) })).counts).toEqual([
      TRUTH[1],
    ]);
    const own = await count({ lib: SINGLE, sheet, reads: inline((_, body) => body) });
    expect([own.sample.exact, own.warnings]).toEqual([345, [expect.stringMatching(/All the reads are counted/)]]);
    expect((await count({ lib: SINGLE, sheet: sheetOf(["BC01"]), reads: inline((_, body) => body) })).warnings).toEqual(
      [],
    );
  });

  test.each([
    [
      [...BARCODES, "GGACGAAA"],
      /barcodes \(AAGTAGAG.* are not in the first reads.* begin mostly with TTGTGGAA.*index1/,
    ],
    [["AAGTAGAG", "aagtagag"], /AAGTAGAG of reads is listed twice, for s0 and for s1/],
    [["AAGTAGAG", "ACACGATC+ACGT"], /Give all of them one barcode, or all two/],
    [["AAGTAGAG", "BC02"], /line 3: the barcode BC02 is not 4 to 32/],
    [["AAGTAGAG", ""], /line 3: reads is listed twice/],
  ])("%j is refused", async (barcodes, cause) => {
    await expect(count({ lib: SINGLE, sheet: sheetOf(barcodes), reads: inline((_, body) => body) })).rejects.toThrow(
      cause,
    );
  });
});
