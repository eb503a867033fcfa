// The inflater, held to zlib.
import { constants, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { inspect } from "../../index.ts";
import { Random } from "../../shared/base/random.ts";
import { openGzip } from "../../shared/formats/compression/gzip-source.ts";
import { chunksOf, sourceOf } from "../../shared/storage/bytes.ts";
import { bgzip } from "../support/bgzf.ts";
import { scratch } from "../support/command.ts";
import { mixedBytes } from "../support/mixed-bytes.ts";

const folder = scratch();

async function inflate(bytes, chunkBytes = 100_000) {
  return Buffer.concat(
    await Array.fromAsync(chunksOf(openGzip({ uri: "file", size: bytes.length }, sourceOf([bytes])), chunkBytes)),
  );
}

const member = fc.record({
  seed: fc.nat(),
  size: fc.oneof(fc.nat(20), fc.nat(20_000), fc.nat(400_000)),
  level: fc.nat(9),
  memLevel: fc.integer({ min: 1, max: 9 }),
  strategy: fc.constantFrom(0, 0, constants.Z_FIXED, constants.Z_RLE, constants.Z_HUFFMAN_ONLY),
});

test("it gives back whatever zlib packed, at any level, in any number of members", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(member, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 500, max: 300_000 }),
      async (members, chunkBytes) => {
        const parts = members.map(({ seed, size }) => mixedBytes(new Random(seed), size));
        const packed = Buffer.concat(parts.map((part, i) => gzipSync(part, members[i])));
        expect((await inflate(packed, chunkBytes)).equals(Buffer.concat(parts))).toBe(true);
      },
    ),
    { numRuns: Number(process.env.FANSEQ_RUNS ?? 80) },
  );
});

test("a stream goes on across feeds, stored or coded, and through a header with every optional field", async () => {
  const text = mixedBytes(new Random(3), 3_000_000);
  const header = Buffer.from("1f8b081e0000000000ff 0300616263 6e616d6500 6e6f746500 0000".replaceAll(" ", ""), "hex");
  const packed = Buffer.concat([0, 1, 6].flatMap((level) => [header, gzipSync(text, { level }).subarray(10)]));
  expect((await inflate(packed)).equals(Buffer.concat([text, text, text]))).toBe(true);
});

test("a changed or missing byte gives an input error, or changes nothing", async () => {
  const random = new Random(5);
  let refused = 0;
  for (let run = 0; run < 600; run++) {
    const text = mixedBytes(random, 1 + random.below(run % 10 ? 600 : 40_000));
    const packed = gzipSync(text, { strategy: run % 3 ? 0 : constants.Z_FIXED });
    await expect(inflate(packed.subarray(0, 1 + random.below(packed.length - 1)))).rejects.toThrow(/is truncated/);
    packed[random.below(packed.length)] ^= 1 << random.below(8);
    const result = await inflate(packed).catch((error) => error);
    expect(result instanceof Error ? result.name === "InputError" : result.equals(text)).toBe(true);
    refused += Number(result instanceof Error);
  }
  expect(refused).toBeGreaterThan(500);
});

test("a large file is inflated by a thread of its own, with the same result and the same faults", async () => {
  const random = new Random(1);
  const part = gzipSync(Array.from({ length: 20_000 }, () => `>r\n${random.sequence(100)}\n`).join(""), { level: 0 });
  const packed = Buffer.concat(Array(14).fill(part));
  expect(packed.length).toBeGreaterThan(24 << 20);
  await expect(inspect(folder.write("cut.gz", packed.subarray(0, -9)))).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining("truncated"),
  });
  expect(await inspect(folder.write("large.gz", packed))).toMatchObject({ records: 280_000, bases: 28_000_000 });
});

test.each([
  ["on the calling thread", 1],
  ["by other threads", 40],
])("BGZF is inflated %s, and a block that misstates its size or its checksum is refused", async (_, copies) => {
  const random = new Random(2);
  const part = bgzip(Array.from({ length: 20_000 }, () => `>r\n${random.sequence(100)}\n`).join(""));
  const packed = Buffer.concat(Array(copies).fill(part));
  expect(packed.length > 24 << 20).toBe(copies > 1);
  // The last block with data ends with its checksum and its size, and the empty block follows.
  for (const fromEnd of [28 + 4, 28 + 8]) {
    const damaged = Buffer.from(packed);
    damaged[damaged.length - fromEnd] ^= 1;
    await expect(inspect(folder.write("damaged.gz", damaged))).rejects.toThrow(/damaged\.gz is damaged/);
  }
  expect(await inspect(folder.write("blocks.gz", packed))).toMatchObject({
    compression: "bgzf",
    records: 20_000 * copies,
    bases: 2_000_000 * copies,
  });
});

test("BGZF that inflates a thousandfold is read whole, at any split size", async () => {
  const file = folder.write("gaps.gz", bgzip(`>a\n${"N".repeat(9_000_000)}\n>b\n${"A".repeat(3_000_000)}\n`));
  for (const splitSize of [undefined, 5000])
    expect(await inspect(file, { splitSize })).toMatchObject({ records: 2, bases: 12_000_000 });
});
