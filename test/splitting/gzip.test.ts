// Ordinary gzip that is cut anywhere, held to zlib.
import { execFileSync } from "node:child_process";
import { constants, crc32, deflateRawSync, gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { joinChecksums, verifyPieces } from "../../shared/formats/compression/checksums.ts";
import { openSequenceFile } from "../../shared/formats/sequences/sequence-file.ts";
import { chooseCuts } from "../../shared/pipeline/splitting/cuts.ts";
import { scanPiece } from "../../shared/pipeline/splitting/gzip-index.ts";
import { readInSplits } from "../../shared/pipeline/splitting/rounds.ts";
import { bgzip } from "../support/bgzf.ts";
import { mixedBytes } from "../support/mixed-bytes.ts";
import { program } from "../support/needs.ts";
import { contextFor, fastq, textsOf } from "./cutting.ts";

const READS = fastq(3000);
const RUNS = Number(process.env.FANSEQ_RUNS ?? 30);
const [MIB, GIB] = [2 ** 20, 2 ** 30];

/** Gives the number of splits. */
async function expectSameAsZlib(file, splitBytes, compression?) {
  const texts = await textsOf(contextFor({ file }), splitBytes, compression);
  expect(Buffer.concat(texts).equals(gunzipSync(file)), `splits of ${splitBytes}`).toBe(true);
  return texts.length;
}

function gzipAround(deflated, text) {
  const trailer = Buffer.from(Uint32Array.of(crc32(text), text.length).buffer);
  return Buffer.concat([gzipSync("").subarray(0, 10), deflated, trailer]);
}

describe("the splits give the text that zlib does", () => {
  const member = fc.record({
    seed: fc.nat(),
    size: fc.oneof(fc.nat(20), fc.nat(20_000), fc.nat(200_000)),
    isReads: fc.boolean(),
    level: fc.nat(9),
    memLevel: fc.integer({ min: 1, max: 9 }),
    strategy: fc.constantFrom(0, 0, 0, constants.Z_FIXED, constants.Z_RLE, constants.Z_HUFFMAN_ONLY),
    isBgzf: fc.constantFrom(false, false, false, true),
  });

  test("for any members, blocks and padding, at any split size", async () => {
    const files = fc.tuple(fc.array(member, { minLength: 1, maxLength: 5 }), fc.constantFrom(0, 0, 1, 3000));
    await fc.assert(
      fc.asyncProperty(files, fc.integer({ min: 2, max: 25 }), async ([members, padding], ranges) => {
        const packed = members.map(({ seed, size, isReads, isBgzf, ...options }) => {
          const text = isReads ? READS.subarray(0, size) : mixedBytes(new Random(seed), size);
          return isBgzf ? bgzip(text, 5000) : gzipSync(text, options);
        });
        const file = Buffer.concat([...packed, Buffer.alloc(padding)]);
        await expectSameAsZlib(file, Math.ceil(file.length / ranges));
      }),
      { numRuns: RUNS },
    );
  });

  test("down to splits of one byte", async () => {
    const text = READS.subarray(0, 600);
    const file = Buffer.concat([0, 6].map((level) => gzipSync(text, { level, memLevel: 1 })));
    expect(await expectSameAsZlib(file, 1)).toBeGreaterThan(3);
  });

  const levels = (name, ...flags) => flags.map((flag) => [name, flag]);
  test.for([
    ...levels("gzip", "-1", "-2", "-3", "-4", "-5", "-6", "-7", "-8", "-9", "--rsyncable"),
    ...levels("pigz", "-0", "-1", "-6", "-i"),
    ...levels("igzip", "-0", "-1", "-2", "-3"),
    ...levels("libdeflate-gzip", "-1", "-6", "-9"),
  ])("for %s %s", async ([name, flag], context) => {
    const input = /^(igzip|libdeflate)/.test(name) ? Buffer.concat(Array(3).fill(READS)) : READS.subarray(0, 250_000);
    const file = execFileSync(program(context, name), ["-c", flag], { input, maxBuffer: 1e8 });
    const counts = [];
    for (const splitBytes of [9973, 65_536]) counts.push(await expectSameAsZlib(file, splitBytes));
    // igzip -0 writes one block.
    expect(counts[0] > 1).toBe(`${name} ${flag}` !== "igzip -0");
  });

  test.each([
    ["stored blocks", gzipSync(READS, { level: 0 }), 5],
    ["a fixed block in each of many members", Buffer.concat(Array(3000).fill(gzipSync("@r\nACGT\n+\nIIII\n"))), 5],
    ["BGZF joined to gzip", Buffer.concat([bgzip(READS), gzipSync(READS)]), 9],
    ["text that shrinks a thousandfold", gzipSync(Buffer.alloc(12 * MIB, "N"), { memLevel: 5 }), 2],
  ])("for %s, which are cut in many places", async (_, file, least) => {
    expect(await expectSameAsZlib(file, 10_000)).toBeGreaterThanOrEqual(least);
  });

  test("for ranges in which no block starts that a search can find", async () => {
    const file = Buffer.concat([gzipSync(READS, { strategy: constants.Z_FIXED }), gzipSync(READS)]);
    const texts = await textsOf(contextFor({ file }), 20_000);
    expect(Buffer.concat(texts).equals(Buffer.concat([READS, READS]))).toBe(true);
    expect(texts[0].length).toBe(READS.length + 1);
  });

  test("for gzip that is joined into BGZF, but not for a hole there", async () => {
    const around = (bytes) => Buffer.concat([bgzip(READS.subarray(0, 1e5)), bytes, bgzip(READS.subarray(0, 1e5))]);
    const file = around(Buffer.concat([gzipSync(READS), gzipSync("joined\n")]));
    for (const splitBytes of [3000, 70_000, 1e9]) await expectSameAsZlib(file, splitBytes, "bgzf");
    for (const between of [Buffer.alloc(3000), gzipSync(READS).subarray(0, 9000)])
      await expect(textsOf(contextFor({ file: around(between) }), 3000, "bgzf")).rejects.toThrow(/damaged|truncated/);
  });

  test("for a false block header that is planted in the data, and leads back to the true blocks", async () => {
    const flushed = (text) => deflateRawSync(text, { finishFlush: constants.Z_SYNC_FLUSH });
    const planted = Buffer.concat([Buffer.alloc(30_000, "x"), flushed(fastq(200, 2))]);
    const storedHeader = Buffer.concat([
      Buffer.of(0),
      Buffer.from(Uint16Array.of(planted.length, ~planted.length).buffer),
    ]);
    const before = Buffer.concat([flushed(READS), storedHeader]);
    const deflated = Buffer.concat([before, planted, deflateRawSync(READS, { dictionary: planted })]);
    const file = gzipAround(deflated, Buffer.concat([READS, planted, READS]));
    const start = 10 + before.length + 20_000;
    const { objects } = contextFor({ file });
    const scan = await scanPiece(objects, await objects.stat("file"), { start, end: 2 * start });
    expect(scan.foundAt).toBe(8 * (start + 10_000));
    for (const splitBytes of [start, Math.ceil(start / 7)]) await expectSameAsZlib(file, splitBytes);
  });
});

test("records are read once each, in order, and a fault in one is placed in the file's text", async () => {
  const read = async (text) => {
    const context = contextFor({ file: gzipSync(text, { memLevel: 3 }) });
    const file = await openSequenceFile(context.objects, "file");
    const splits = await readInSplits(context, { file, splitBytes: 7000 }, (split, reader) =>
      Array.fromAsync(reader.blocks(split, 10_000), (block) => ({ ...block, bytes: Buffer.from(block.bytes) })),
    );
    return splits.flat();
  };
  const blocks = await read(READS);
  expect(Buffer.concat(blocks.map(({ bytes }) => bytes)).equals(READS)).toBe(true);
  for (const { bytes, offset } of blocks) expect(READS.indexOf(bytes.subarray(0, 20))).toBe(offset);
  expect(blocks.filter(({ bytes }) => !bytes.toString().startsWith("@M7:"))).toEqual([]);
});

describe("damage is refused", () => {
  const text = READS.subarray(0, 80_000);
  const file = Buffer.concat([gzipSync(text, { memLevel: 4 }), gzipSync(text, { level: 0 }), gzipSync(text)]);
  const outcome = (bytes) => textsOf(contextFor({ file: bytes }), 20_000).catch((error) => error);

  test("a file that is cut short", async () => {
    const random = new Random(1);
    for (const length of [
      file.length - 1,
      file.length - 8,
      ...Array.from({ length: 10 }, () => random.below(file.length)),
    ])
      expect(await outcome(file.subarray(0, length))).toMatchObject({
        name: "InputError",
        message: expect.stringContaining("truncated"),
      });
  });

  test("a flipped bit", async () => {
    const random = new Random(2);
    for (let run = 0; run < RUNS; run++) {
      const flipped = Buffer.from(file);
      flipped[10 + random.below(file.length - 10)] ^= 1 << random.below(8);
      expect((await outcome(flipped)).name).toBe("InputError");
    }
  });

  test("a wrong checksum or length of any member", async () => {
    const firstEnd = gzipSync(text, { memLevel: 4 }).length;
    for (const at of [firstEnd - 8, firstEnd - 1, file.length - 5, file.length - 4]) {
      const wrong = Buffer.from(file);
      wrong[at] ^= 4;
      expect((await outcome(wrong)).message).toMatch(/^file is damaged: its content does not match its checksum/);
    }
  });

  test("bytes that follow the last member", async () => {
    for (const after of [Buffer.from("more"), Buffer.concat([Buffer.alloc(50_000), gzipSync(text)])])
      expect((await outcome(Buffer.concat([file, after]))).message).toMatch(/something other than gzip follows/);
  });

  test("a split that no task has read to its end cannot pass for verified", async () => {
    const context = contextFor({ file });
    const input = { file: { ...(await context.objects.stat("file")), compression: "gzip" }, splitBytes: 20_000 };
    const readMost = (split, reader) => Array.fromAsync(split.start === 0 ? [] : reader.text(split), () => 0);
    await expect(readInSplits(context, input, readMost)).rejects.toThrow(/cannot be verified/);
  });
});

test("checksums join as zlib's run on, also past 4 GiB, where a member's stated length wraps", () => {
  const part = { crc: crc32(READS), size: READS.length };
  expect(joinChecksums({ crc: crc32("ab"), size: 2 }, part).crc).toBe(crc32(READS, crc32("ab")));
  // As `head -c 5G /dev/zero | gzip` ends.
  const stated = { crc: 0x193838c3, size: GIB };
  const zeros = Array(5119).fill({ open: { crc: crc32(Buffer.alloc(MIB)), size: MIB } });
  const last = { closed: { part: zeros[0].open, stated }, open: { crc: 0, size: 0 } };
  expect(() => verifyPieces("file", [...zeros, last])).not.toThrow();
  expect(() => verifyPieces("file", [...zeros.slice(4096), last])).toThrow(/checksum/);
  expect(joinChecksums(part, { crc: 0, size: 5 * GIB }).size).toBe(5 * GIB + READS.length);
});

describe("the index", () => {
  const file = gzipSync(READS, { memLevel: 5 });

  /** Whether a run had to scan the file. */
  async function scans(indexes, splitBytes, bytes = file) {
    const context = contextFor({ file: bytes }, { indexes });
    const texts = await textsOf(context, splitBytes);
    expect(Buffer.concat(texts).equals(gunzipSync(bytes))).toBe(true);
    return context.opened.length > texts.length;
  }

  test("serves later runs whose splits are no finer", async () => {
    const { indexes } = contextFor({});
    const runs = [];
    for (const splitBytes of [20_000, 20_000, 50_000, 10_000, 20_000]) runs.push(await scans(indexes, splitBytes));
    expect(runs).toEqual([true, false, false, true, false]);
  });

  test("is made again if it is damaged, cut short, or another file's", async () => {
    const [{ indexes }, { indexes: others }] = [contextFor({}), contextFor({})];
    await scans(indexes, 20_000);
    await scans(others, 20_000, gzipSync(READS));
    const [[key, kept]] = indexes.stored;
    const flipped = kept.map((byte, i) => (i === 5000 ? byte ^ 1 : byte));
    for (const wrong of [flipped, kept.subarray(0, 5000), kept.subarray(0, 0), ...others.stored.values()]) {
      indexes.stored.set(key, wrong);
      expect(await scans(indexes, 20_000)).toBe(true);
    }
  });

  test("may expire as soon as it has been read", async () => {
    const { indexes } = contextFor({});
    await scans(indexes, 20_000);
    const get = (key) => indexes.get(key).finally(() => indexes.stored.clear());
    expect(await scans({ ...indexes, get }, 20_000)).toBe(false);
  });

  test("gives no text if the file has changed under the same version", async () => {
    const { indexes } = contextFor({});
    const [first, second] = [READS, fastq(3000, 2)].map((text) => gzipSync(text, { memLevel: 5 }));
    const padded = (bytes) => Buffer.concat([bytes], first.length + 5000);
    await scans(indexes, 20_000, padded(first));
    await expect(textsOf(contextFor({ file: padded(second) }, { indexes }), 20_000)).rejects.toThrow(/damaged|not fit/);
  });
});

describe("gzip is cut where that pays", () => {
  const gzip = (size) => ({ uri: "reads.gz", size, compression: "gzip", format: "fastq" });
  const alone = { file: gzip(GIB), splitBytes: 64 * MIB };
  const pair = { ...alone, mates: [gzip(GIB)] };
  const lambda = Number.POSITIVE_INFINITY;

  test.each([
    ["on Lambda", lambda, {}, [alone], true],
    ["not if it fits one split", lambda, {}, [{ ...alone, file: gzip(MIB) }], false],
    ["not on two cores", 2, {}, [alone], false],
    ["on two cores if a size is asked for", 2, { splitSize: 64 * MIB }, [alone], true],
    ["on four cores", 4, {}, [alone], true],
    ["not on four cores for four files", 4, {}, Array(4).fill(alone), false],
    [
      "on four cores for the one large file among them",
      4,
      {},
      [alone, ...Array(3).fill({ ...alone, file: gzip(MIB) })],
      true,
    ],
    ["not on four cores for a pair", 4, {}, [pair], false],
    ["on eight cores for a pair", 8, {}, [pair], true],
  ])("%s", (_, cores, job, inputs, isCut) => {
    const [cut] = chooseCuts({ job, capacity: { cores, unsplitBytes: 16 * GIB } }, inputs);
    expect(cut.pieceBytes !== undefined).toBe(isCut);
  });

  test("a file of 100 GB has few enough pieces for one gather, and is refused only if it cannot be cut", () => {
    const context = { job: {}, capacity: { cores: lambda, unsplitBytes: 16 * GIB } };
    const input = { file: gzip(100e9), splitBytes: 256 * MIB };
    expect(100e9 / chooseCuts(context, [input])[0].pieceBytes[0]).toBeLessThan(1025);
    expect(() => chooseCuts(context, [{ ...input, mates: [{ ...gzip(GIB), wrapped: true }] }])).toThrow(
      /wrapped lines/,
    );
  });
});
