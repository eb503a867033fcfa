import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { InputError } from "../../shared/base/errors.ts";
import { Random } from "../../shared/base/random.ts";
import { bgzip } from "../support/bgzf.ts";
import { compareInProcess } from "./in-process.ts";
import { fasta, reverseComplement } from "./reference.ts";

const DNA = new Random(1).sequence(120);
const PROTEIN = "MKVLAAGIVELLQPFSTWYHRDE";
const files = (a, b, fields = {}, options?) =>
  compareInProcess({ "a.fa": a, "b.fa": b }, { a: "a.fa", b: "b.fa", ...fields }, options);
const pairs = (text, fields = {}) => compareInProcess({ "p.txt": text }, { pairs: "p.txt", minLength: 4, ...fields });

test.for([
  ["one file only", () => compareInProcess({}, { a: "a.fa" }), /-a and -b, or one file of pairs/],
  ["files and pairs", () => pairs("", { b: "b.fa" }), /-a and -b, or one file of pairs/],
  ["a length of 0", () => pairs("", { minLength: 0 }), /--min-length must be a whole number of at least 1/],
  ["headers alone", () => files(">x\n>y\n", `>b\n${DNA}`), /a\.fa holds no sequences/],
  ["no pairs", () => pairs("\n\n"), /p\.txt holds no sequences/],
  ["a digit in a sequence", () => files(`>a\n${DNA}`, ">b\nACGT\nAC7T\n"), /b\.fa, line 3: .*"7"/],
  ["protein against DNA", () => files(`>a\n${DNA}`, `>b\n${PROTEIN}`), /b\.fa is protein and a\.fa is DNA/],
  ["a lone sequence", () => pairs("ACGT ACGT\n\nACGT\n"), /p\.txt, line 3: it has 1 sequence\. Write two/],
  ["a fault after many blank lines", () => pairs(`${"\n".repeat(3_000_000)}AC AC\nAC\n`), /line 3,000,002: it has 1/],
  ["a heading", () => pairs("seq1 seq2\nACGT ACGT\n"), /line 1: "seq1" is not a sequence/],
  ["a heading of plain words", () => pairs("first second\nACGT ACGT\n"), /line 1: "first" is not DNA/],
  ["FASTA as pairs", () => pairs(">a\nACGT\n"), /with -a and -b/],
  ["a name that swallowed its sequence", () => files(`>${DNA.repeat(9)}\nA`, DNA), /record 1 .* line end missing/],
  ["too many blocks", () => files(DNA.repeat(9), DNA.repeat(9), { splitSize: 1 }), /Raise --split-size/],
  ["an empty list of files", () => compareInProcess({}, { a: [], b: "b.fa" }), /must not be empty/],
  ["more than the disk holds", () => files(DNA, DNA, {}, { capacity: { resultBytes: 9 } }), /Make room/],
])("refuses %s", async ([, run, message]) => {
  await expect(run()).rejects.toThrow(message);
  await expect(run()).rejects.toBeInstanceOf(InputError);
});

test("allows exactly as many matches as the limit, however the plane is cut", async () => {
  const { rows } = await files(DNA, DNA, { minLength: 4 });
  for (const splitSize of [undefined, 9]) {
    expect((await files(DNA, DNA, { minLength: 4, splitSize, maxMatches: rows.length })).rows).toEqual(rows);
    await expect(files(DNA, DNA, { minLength: 4, splitSize, maxMatches: rows.length - 1 })).rejects.toThrow(
      /the limit/,
    );
  }
});

test("tells protein by its letters, and takes a degenerate primer for DNA", async () => {
  expect((await files(`>p\n${PROTEIN}`, `>q\nW${PROTEIN}`)).rows).toEqual(["p\t1\t23\tq\t2\t24\t+\t23\t0"]);
  expect((await files(">515F\nGTGYCAGCMGCCGCGGTAA", `>b\n${DNA}`)).record.alphabet).toBe("dna");
});

test("reads FASTQ and bare lines, and keeps names from running as formulas", async () => {
  const { rows, mums } = await files(`${DNA}\n`, `@=SUM(A1) x\n${DNA}\n+\n${"I".repeat(120)}\n`);
  expect(rows).toEqual(["sequence1\t1\t120\t'=SUM(A1)\t1\t120\t+\t120\t0"]);
  expect(mums).toBe("> =SUM(A1)\n       1         1       120\n> =SUM(A1) Reverse\n");
});

test("warns of letters that match nothing, and of names that occur twice", async () => {
  const { warnings } = await files(`>a\n${"ACGNN".repeat(19)}`, `>b\n${DNA}\n>b\n${DNA}`);
  expect(warnings).toEqual([expect.stringMatching(/60\.0% .* a\.fa/), expect.stringMatching(/b\.fa .* named "b"/)]);
  const masked = await files(DNA.toLowerCase(), DNA, { maskLowercase: true });
  expect([masked.rows, masked.warnings]).toEqual([[], [expect.stringMatching(/a\.fa .* leave out --mask-lowercase/)]]);
});

test("lays several files of a side end to end, and says how it read each", async () => {
  const stored = {
    one: `>x\n${DNA}\n`,
    two: gzipSync(`${DNA.slice(9)}\n`),
    three: `@x\n${DNA}\n+\n${"I".repeat(120)}\n`,
  };
  const { rows, warnings, readings, summary } = await compareInProcess(stored, {
    a: ["one", "two"],
    b: ["three", "one"],
  });
  expect(rows).toEqual(
    Array(2).fill(["x\t1\t120\tx\t1\t120\t+\t120\t0", "sequence2\t1\t111\tx\t10\t120\t+\t111\t0"]).flat(),
  );
  expect(warnings).toEqual([expect.stringMatching(/^three and one each have a record named "x"/)]);
  expect(readings.slice(0, 3).map(({ how }) => how)).toEqual([
    "FASTA, read as DNA",
    "gzip text with one sequence per line, read as DNA",
    "FASTQ, read as DNA",
  ]);
  expect(summary[1]).toContain("100.0% of one with 1 more file");
});

test("takes U for T on both strands, and drops the gaps of an alignment with a warning", async () => {
  const { rows } = await files(`>a\n${DNA}`, `>b\n${reverseComplement(DNA)}`);
  const aligned = DNA.replaceAll("T", "U").replace(/.{25}/g, "--$&.");
  const run = await files(`>a\n${aligned}`, `>b\n${reverseComplement(DNA).replaceAll("T", "u")}`);
  expect([rows.length, run.rows]).toEqual([1, rows]);
  expect(run.warnings).toEqual([expect.stringMatching(/a\.fa .* 12 gap/)]);
  expect(await pairs("GA-TTACA GAUUAC--A\n")).toMatchObject({
    rows: ["pair1_a\t1\t7\tpair1_b\t1\t7\t+\t7\t0"],
    warnings: [expect.stringMatching(/3 gap/)],
  });
});

test("skips malformed reads only when it is asked to", async () => {
  const read = (name, qualities) => `@${name}\n${DNA}\n+\n${"I".repeat(qualities)}\n`;
  const reads = read("r1", 120) + read("r2", 130) + read("r3", 120);
  await expect(files(DNA, reads)).rejects.toThrow(/--skip-bad-records/);
  const { rows, warnings } = await files(DNA, reads, { skipBadRecords: true });
  expect(rows.map((row) => row.split("\t")[3])).toEqual(["r1", "r3"]);
  expect(warnings).toEqual([expect.stringMatching(/b\.fa: skipped 1 malformed/)]);
});

test("packs a chromosome in several tasks, however it is wrapped or compressed", async () => {
  const random = new Random(2);
  const [long, short] = [random.sequence(700_001), random.sequence(50)];
  const probes = fasta([
    ["all", long],
    ["end", reverseComplement(short)],
  ]);
  const text = fasta([
    ["first", short],
    ["empty", ""],
    ["long one", long],
    ["last", short],
  ]);
  const expected = [
    "end\t1\t50\tfirst\t1\t50\t-\t50\t0",
    "all\t1\t700001\tlong\t1\t700001\t+\t700001\t0",
    "end\t1\t50\tlast\t1\t50\t-\t50\t0",
  ];
  const unwrapped = text.replace(/(?<=[ACGT])\n(?!>)/g, "");
  for (const saved of [text, unwrapped, text.replaceAll("\n", "\r\n"), bgzip(text), gzipSync(unwrapped)]) {
    const { rows, tasksOf } = await files(probes, saved, { minLength: 40, splitSize: 70_001 });
    expect(rows).toEqual(expected);
    expect(tasksOf.pack.filter(({ input }) => input === 1).length).toBeGreaterThan(2);
  }
});

test("begins each line of the .mums file with a space, as mummerplot needs, however far into A it lies", async () => {
  const { mums } = await files(`>a\n${"N".repeat(9_999_998)}${DNA}`, `>b\n${DNA}\n>c\n${DNA.slice(1)}`, {
    minLength: 100,
  });
  expect(mums.split("\n").filter((line) => /\d/.test(line))).toEqual([
    " 9999999         1       120",
    " 10000000         1       119",
  ]);
});

test("reads pairs as editors and spreadsheets save them", async () => {
  const text = "GATTACA\tTTGATTAC\nccgtaa CGTAAC\n";
  const { rows } = await pairs(text);
  expect(rows).toContain("pair2_a\t2\t6\tpair2_b\t1\t5\t+\t5\t0");
  const saved = [
    `\ufeff${text.replaceAll("\n", "\r\n")}`,
    text.replaceAll("\n", "\r"),
    Buffer.from(`\ufeff${text}`, "utf16le"),
    text.replace(/(\w+)\s(\w+)/g, '"$1","$2"'),
    `# two pairs\n\n  ${text.trim()}`,
  ];
  for (const variant of saved) expect((await pairs(variant)).rows).toEqual(rows);
});

test("gives a result or an input error for any damaged file of pairs", async () => {
  const random = new Random(7);
  const outcomes = new Set();
  for (let round = 0; round < 300; round++) {
    const bytes = Buffer.from(`${DNA.slice(0, 30)} ${DNA.slice(9, 40)}\n`.repeat(3));
    for (let i = random.below(4); i >= 0; i--) {
      bytes[random.below(random.below(2) ? 4 : bytes.length)] = random.below(2)
        ? random.below(256)
        : "\n\r \t#>N".charCodeAt(random.below(7));
    }
    const outcome = await pairs(bytes.subarray(0, 2 * random.below(bytes.length))).then(
      () => "result",
      (error) => (error instanceof InputError ? "refused" : error),
    );
    outcomes.add(outcome);
  }
  expect(outcomes).toEqual(new Set(["result", "refused"]));
});
