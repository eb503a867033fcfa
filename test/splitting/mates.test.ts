// Files of the same fragments, cut at the same records.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { releaseBlock } from "../../shared/formats/sequences/blocks.ts";
import { parseRecords } from "../../shared/formats/sequences/records.ts";
import { openSequenceFile } from "../../shared/formats/sequences/sequence-file.ts";
import { readInSplits } from "../../shared/pipeline/splitting/rounds.ts";
import { bgzip } from "../support/bgzf.ts";
import { contextFor } from "./cutting.ts";

const PACKERS = {
  plain: (text) => Buffer.from(text),
  gzip: (text) => gzipSync(text, { memLevel: 1 }),
  bgzf: (text) => bgzip(text, 700),
};

const WRITERS = {
  fastq: (name, letters) => `@${name}\n${letters}\n+\n${"@".repeat(letters.length)}\n`,
  spaced: (name, letters) => `@${name} x\r\n${letters}\r\n+\r\n${"I".repeat(letters.length)}\r\n\r\n`,
  fasta: (name, letters) => `>${name}\n${letters.replace(/.{7}/g, "$&\n")}\n`,
  lines: (_, letters) => `${letters}\n`,
};

function sequences(count, longest, seed) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => random.sequence(1 + random.below(longest)));
}

/** The fragments that the tasks are given, each as its sequences, and how many splits there were. */
async function readFragments(contents, splitBytes, { blockBytes = 4096, skipBadRecords = false, ...more } = {}) {
  const context = contextFor(Object.fromEntries(contents.map((bytes, i) => [`R${i + 1}`, bytes])), more);
  const opening = contents.map((_, i) => openSequenceFile(context.objects, `R${i + 1}`, { skipBadRecords }));
  const [file, ...mates] = await Promise.all(opening);
  const badRecords = contents.map(() => 0);
  context.opened.length = 0;
  const splits = await readInSplits(context, { file, mates, splitBytes }, async (split, reader) => {
    const fragments = [];
    for await (const part of reader.mates(split, blockBytes)) {
      const columns = part.blocks.map((block, file) => {
        const column = [];
        parseRecords(block, (batch) => {
          for (let i = 0; i < batch.count; i++) column.push(batch.sequence(i).toString());
        });
        releaseBlock(block);
        expect(column.length).toBe(part.records);
        badRecords[file] += part.badRecords[file];
        return column;
      });
      fragments.push(...columns[0].map((_, i) => columns.map((column) => column[i]).join()));
    }
    return fragments;
  });
  return { fragments: splits.flat(), splits: splits.length, badRecords, opened: context.opened.length };
}

test("any number of files, in any formats and compressions, give each fragment once", async () => {
  const mate = fc.record({
    packer: fc.constantFrom(...Object.values(PACKERS)),
    writer: fc.constantFrom(WRITERS.fastq, ...Object.values(WRITERS)),
    longest: fc.constantFrom(8, 60, 300),
  });
  const sizes = fc.record({
    reads: fc.integer({ min: 1, max: 250 }),
    ranges: fc.integer({ min: 1, max: 12 }),
    blockBytes: fc.constantFrom(500, 4096, 65_536),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(mate, { minLength: 2, maxLength: 4 }),
      sizes,
      async (mates, { reads, ranges, blockBytes }) => {
        const columns = mates.map(({ longest }, i) => sequences(reads, longest, i + 1));
        const contents = mates.map(({ packer, writer }, i) =>
          packer(columns[i].map((letters, read) => writer(`x${read}/${i + 1}`, letters)).join("")),
        );
        const splitBytes = Math.ceil(Buffer.concat(contents).length / ranges);
        const { fragments } = await readFragments(contents, splitBytes, { blockBytes });
        expect(fragments).toEqual(columns[0].map((_, read) => columns.map((column) => column[read]).join()));
      },
    ),
    { numRuns: Number(process.env.FANSEQ_RUNS ?? 30) },
  );
});

describe("read 1 in gzip with read 2 in BGZF", () => {
  const columns = [1, 2].map((seed) => sequences(1500, 60, seed));
  const [first, second] = columns.map((column) => column.map((letters, i) => WRITERS.fastq(`read${i + 1}`, letters)));
  const pack = (one, two) => [PACKERS.gzip(one.join("")), PACKERS.bgzf(two.join(""))];
  const WHOLE = 1e9;

  test("a pair is cut into as many splits as its size asks for, and a second run counts nothing", async () => {
    const contents = pack(first, second);
    const { indexes } = contextFor({});
    const splitBytes = Math.ceil(Buffer.concat(contents).length / 12);
    const run = await readFragments(contents, splitBytes, { indexes });
    expect(run.splits).toBe(12);
    expect(await readFragments(contents, splitBytes, { indexes })).toEqual({ ...run, opened: 2 * 12 });
  });

  test.each([
    [
      "lacks a read",
      second.toSpliced(700, 1),
      'R1 and its mate R2 are out of step: read 701 is "read701" in the one and "read702"',
    ],
    ["has two reads swapped", second.with(1200, second[1201]).with(1201, second[1200]), 'read 1,201 is "read1201"'],
    [
      "lacks its first read",
      second.slice(1),
      'read 1 is "read1" in the one and "read2" in the other. Check that they belong',
    ],
    [
      "ends early",
      second.slice(0, 900),
      'R2 has fewer reads than its mate R1: it ends after 900 reads, before "read901"',
    ],
    ["goes on", [...second, second[0]], "R1 has fewer reads than its mate R2: it ends after 1,500 reads"],
  ])("if it %s, the first record at fault is named, whether or not they are cut", async (_, records, message) => {
    for (const splitBytes of [20_000, WHOLE])
      await expect(readFragments(pack(first, records), splitBytes)).rejects.toMatchObject({
        name: "InputError",
        message: expect.stringContaining(message),
      });
  });

  test("malformed records are left out with their mates, and stray lines alone", async () => {
    const one = first.with(10, first[10].replace("\n+", "7\n+")).with(600, `${first[600]}stray line\n`);
    const two = second.with(10, second[10].slice(1)).with(1499, second[1499].slice(0, -3));
    const expected = columns[0]
      .map((letters, i) => `${letters},${columns[1][i]}`)
      .filter((_, i) => i !== 10 && i !== 1499);
    for (const splitBytes of [20_000, WHOLE]) {
      const read = await readFragments(pack(one, two), splitBytes, { skipBadRecords: true });
      expect(read).toMatchObject({ fragments: expected, badRecords: [2, 2] });
      await expect(readFragments(pack(one, two), splitBytes)).rejects.toThrow(/--skip-bad-records/);
    }
  });

  test("a wrong letter is placed in its own file's text", async () => {
    const two = second.with(1000, second[1000].replace(/\n./, "\n7"));
    const place = (two.join("").indexOf("\n7") + 2).toLocaleString("en");
    await expect(readFragments(pack(first, two), WHOLE)).rejects.toThrow(
      new RegExp(`^R2, byte ${place}.*"read1001" has "7"`),
    );
  });

  test("a wrong checksum is refused, in the second run as in the first", async () => {
    const contents = pack(first, second);
    contents[0][contents[0].length - 6] ^= 1;
    const { indexes } = contextFor({});
    for (const splitBytes of [20_000, 20_000, WHOLE])
      await expect(readFragments(contents, splitBytes, { indexes })).rejects.toThrow(/R1 is damaged/);
  });
});

test.each([
  ["M1:7:FC:1:1101:15589:1331 1:N:0:ACGT", "M1:7:FC:1:1101:15589:1331 2:N:0:ACGT", true],
  ["HWI:6:73:941:1973#0/1", "HWI:6:73:941:1973#0/3", true],
  ["HWI:6:73:941:1973#0/1", "HWI:6:73:941:1973#0", true],
  ["SRR001666.17.1 length=36", "SRR001666.17.2\tlength=36", true],
  ["x/1", "x/2", true],
  ["r1_17", "r2_17", true],
  ["pair17_R1", "pair17_I2", true],
  ["fwd_17", "rev_17", true],
  ["", "", true],
  ["M1:7:FC:1:1101:15589:1331 1", "M1:7:FC:1:1101:15589:1332 2", false],
  ["M1:7:FC:1:1101:15589:133", "M1:7:FC:1:1101:15589:1331", false],
  ["SRR001666.17.1", "SRR001666.18.2", false],
  ["SRR001666.11", "SRR001666.12", false],
  ["x17/1", "x18/1", false],
  ["r1", "r2", false],
  ["read_3", "read_4", false],
  ["", "x", false],
])("%s and %s name the same fragment: %s", async (a, b, expected) => {
  const contents = [a, b].map((title) => Buffer.from(WRITERS.fastq(title, "ACGT")));
  const agree = (files) =>
    readFragments(files, 1e9).then(
      () => true,
      (error) => (error.message.includes("out of step") ? false : error),
    );
  expect([await agree(contents), await agree(contents.toReversed())]).toEqual([expected, expected]);
});
