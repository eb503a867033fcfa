import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { inspect } from "../../index.ts";
import { Random } from "../../shared/base/random.ts";
import { bgzip } from "../support/bgzf.ts";
import { fanseq, scratch } from "../support/command.ts";
import { program, sharedCase, sharedData } from "../support/needs.ts";

const folder = scratch();
const random = new Random(1);
const READS = Array.from(
  { length: 20_000 },
  (_, i) => `@r${i}\n${random.sequence(50)}\n+\n${random.sequence(50, "@+FI:")}\n`,
).join("");

function specimens(context, format) {
  const index = readFileSync(sharedData(context, `formats/${format}/index.yml`), "utf8");
  return index
    .split("- filename:")
    .slice(1)
    .map((entry) => ({
      path: sharedData(context, `formats/${format}/${entry.trim().split(/\s/)[0]}`),
      valid: !/valid: false/.test(entry),
    }));
}

describe("the BioJulia specimens", () => {
  test("every valid FASTA file has the records and letters that a plain parse finds", async (context) => {
    const files = specimens(context, "FASTA").filter(({ valid }) => valid);
    expect(files.length).toBeGreaterThan(40);
    for (const { path } of files) {
      const lines = readFileSync(path, "latin1").split("\n");
      const bases = lines
        .filter((line) => !/^[>#]/.test(line))
        .join("")
        .replace(/\s/g, "").length;
      const expected = { format: "fasta", records: lines.filter((line) => line.startsWith(">")).length, bases };
      for (const splitSize of [97, 1e6]) expect(await inspect(path, { splitSize }), path).toMatchObject(expected);
    }
  });

  test("every valid FASTQ file has the records and bases that seqkit finds", async (context) => {
    const files = specimens(context, "FASTQ").filter(({ valid }) => valid);
    expect(files.length).toBeGreaterThan(30);
    const table = execFileSync(program(context, "seqkit"), ["stats", "-T", ...files.map(({ path }) => path)]);
    const rows = `${table}`.split("\n").map((line) => line.split("\t"));
    for (const { path } of files) {
      const [records, bases] = rows
        .find(([file]) => file === path)
        .slice(3, 5)
        .map(Number);
      for (const splitSize of [97, 1e6])
        expect(await inspect(path, { splitSize }), path).toMatchObject({ records, bases });
    }
  });

  test("every invalid file is refused, with the record named", async (context) => {
    const files = specimens(context, "FASTQ").filter(({ valid }) => !valid);
    expect(files.length).toBeGreaterThan(20);
    for (const { path } of files) {
      for (const splitSize of [1, 97, 1e6])
        await expect(inspect(path, { splitSize }), path).rejects.toThrow(/the record "SLXA/);
    }
  });
});

describe("compressed files", () => {
  const [GZIP, BGZF] = [gzipSync(READS, { level: 1 }), bgzip(READS)];
  const halves = [READS.slice(0, 1_000_001), READS.slice(1_000_001)];
  const [inGzip, inBgzf] = [halves.map((half) => gzipSync(half, { level: 1 })), halves.map((half) => bgzip(half))];

  test.each([
    ["gzip", "gzip", inGzip],
    ["BGZF", "bgzf", inBgzf],
    ["BGZF then gzip", "gzip", [inBgzf[0], inGzip[1]]],
    ["gzip then BGZF", "gzip", [inGzip[0], inBgzf[1]]],
    ["gzip then padding", "gzip", [GZIP, Buffer.alloc(600_000)]],
  ])("concatenated %s is read whole", async (_, compression, members) => {
    const result = await inspect(folder.write("joined", Buffer.concat(members)), { splitSize: 100_000 });
    expect(result).toMatchObject({ compression, records: 20_000, bases: 1_000_000 });
    expect(result.splits).toBeGreaterThan(1);
  });

  test("what bgzip writes is split", async (context) => {
    const path = folder.write("real.gz", execFileSync(program(context, "bgzip"), { input: READS, maxBuffer: 1e8 }));
    expect(await inspect(path, { splitSize: 50_000 })).toMatchObject({ compression: "bgzf", records: 20_000 });
  });

  test.each([
    ["gzip", GZIP],
    ["BGZF", BGZF],
  ])("truncated %s is an error wherever it is cut", async (_, bytes) => {
    for (const length of [2, 15, 30, 5000, bytes.length >> 1, bytes.length - 28, bytes.length - 4, bytes.length - 1]) {
      await expect(inspect(folder.write("cut.gz", bytes.subarray(0, length))), `${length}`).rejects.toThrow(
        /truncated/,
      );
    }
  });

  test("a flipped byte, or a hole between members, is an error", async () => {
    const flipped = [GZIP, BGZF].map((bytes) => bytes.with(400_000, ~bytes[400_000]));
    const holed = Buffer.concat([GZIP, Buffer.alloc(1000), GZIP]);
    for (const bytes of [...flipped, holed]) {
      await expect(inspect(folder.write("bad.gz", bytes))).rejects.toMatchObject({ name: "InputError" });
    }
  });
});

describe("fanseq inspect", () => {
  test("prints JSON", async () => {
    const { stdout } = await fanseq(["inspect", folder.write("reads.txt", READS), "--split-size", "1M"]);
    expect(JSON.parse(stdout)).toEqual({
      format: "fastq",
      compression: "none",
      records: 20_000,
      bases: 1e6,
      splits: 3,
      alphabet: "dna",
      gaps: 0,
      badRecords: 0,
      readAs: "FASTQ, DNA",
    });
  });

  test.for([
    ["record.gb", { format: "genbank", records: 1, bases: 120, readAs: "GenBank, DNA" }],
    ["gapped.fa", { format: "fasta", records: 1, bases: 78, gaps: 18 }],
    ["rna.fa", { records: 1, bases: 60, alphabet: "dna" }],
  ])("says how %s is read", async ([name, expected], context) => {
    expect(await inspect(sharedCase(context, `sequences/${name}`))).toMatchObject(expected);
  });

  test("--skip-bad-records counts them and warns, in any compression and at any split size", async () => {
    const damaged = READS.replace(/(@r\d*777\n.*\n\+\n)./g, "$1").slice(4, -10);
    const expected = { records: 19_978, badRecords: 22, readAs: expect.not.stringContaining("wrapped") };
    for (const content of [gzipSync(damaged, { level: 1 }), bgzip(damaged), damaged]) {
      const found = await inspect(folder.write("damaged", content), { splitSize: 150_001, skipBadRecords: true });
      expect(found).toMatchObject(expected);
      expect(found.splits).toBeGreaterThan(3);
    }
    const { stdout, stderr } = await fanseq(["inspect", folder.path("damaged"), "--skip-bad-records"]);
    expect(JSON.parse(stdout)).toMatchObject(expected);
    expect(stderr).toMatch(/^Warning: .*damaged: skipped 22 malformed records/);
  });

  test.each([
    ["an empty file", "", /is empty/],
    ["a table", "gene,guide\nA,ACGT\n", /not FASTQ, FASTA, GenBank or one read per line/],
    ["endless blank lines", "\n".repeat(1 << 20), /only blank lines and comments in its first 256 KiB/],
    ["a first read without its title", READS.slice(4), /line 1: .*--skip-bad-records/],
    ["a digit in a sequence", ">a\nACGT\n>b\nAC7T\n", /line 4: the record "b" has "7"/],
  ])("refuses %s", async (_, content, cause) => {
    await expect(inspect(folder.write("bad", content))).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(cause),
    });
  });
});
