import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readChunks } from "../../shared/formats/sequences/chunks.ts";
import { parseRecords, readRecords } from "../../shared/formats/sequences/records.ts";
import { openSequenceFile } from "../../shared/formats/sequences/sequence-file.ts";
import { cutSplits } from "../../shared/formats/sequences/splits.ts";
import { readStretch, stretchesOf } from "../../shared/formats/sequences/stretches.ts";
import { fileStore } from "../../shared/storage/file-store.ts";
import { meterObjects, noTraffic } from "../../shared/storage/traffic.ts";
import { bgzip } from "../support/bgzf.ts";
import { scratch } from "../support/command.ts";
import { memoryStore } from "../support/memory-store.ts";

const folder = scratch();

function keepIn(records) {
  return (batch) => {
    for (let i = 0; i < batch.count; i++) {
      const sequence = batch.sequence(i).toString();
      if (!batch.continues(i))
        records.push({ name: batch.name(i), sequence, qualities: batch.qualities(i)?.toString() });
      else if (sequence) records.at(-1).sequence += sequence;
    }
  };
}

/** The records of each split. The generators below know the right answer without any parser. */
async function readSplits(bytes, splitBytes, blockBytes?, readBytes?) {
  const store = memoryStore({ file: bytes }, readBytes);
  const splits = [];
  for (const split of cutSplits(await openSequenceFile(store, "file"), splitBytes)) {
    const records = [];
    await readRecords(store, split, keepIn(records), blockBytes);
    splits.push(records);
  }
  return splits;
}

const text = (alphabet, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...alphabet), minLength, maxLength, size: "max" });
const wrap = (line, width) => line.match(new RegExp(`.{1,${width}}`, "g")) ?? [""];
const record = fc
  .record({ name: text("r1@+>", 1, 5), comment: text(" x@>", 0, 3), sequence: text("ACGTNacgt-", 0, 40) })
  .chain((fields) =>
    text("@+I>A!", fields.sequence.length, fields.sequence.length).map((qualities) => ({ ...fields, qualities })),
  );

const WRITERS = {
  fastq: ({ name, comment, sequence, qualities }, _, repeat) => [
    `@${name} ${comment}`,
    sequence,
    repeat ? `+${name} ${comment}` : "+",
    qualities,
  ],
  wrapped: ({ name, sequence, qualities }, width) => [
    `@${name}`,
    ...wrap(sequence, width),
    "+",
    ...wrap(qualities, width),
  ],
  fasta: ({ name, comment, sequence }, width) => [`>${name} ${comment}`, ...wrap(sequence, width)],
  lines: ({ sequence }) => [sequence],
};

function fileOf(kind) {
  const layout = {
    width: fc.integer({ min: 1, max: 45 }),
    lineEnd: fc.constantFrom("\n", "\r\n"),
    lastLineEnd: fc.boolean(),
    repeat: fc.boolean(),
  };
  return fc
    .record({ records: fc.array(record, { minLength: 1, maxLength: 7 }), ...layout })
    .map(({ records, width, lineEnd, lastLineEnd, repeat }) => {
      const kept =
        kind === "lines" ? records.map((one) => ({ ...one, name: "", sequence: `A${one.sequence}` })) : records;
      const pieces = kept.map((one) => WRITERS[kind](one, width, repeat).join(lineEnd) + lineEnd);
      const whole = pieces.join("");
      return {
        content: lastLineEnd ? whole : whole.slice(0, -lineEnd.length),
        starts: pieces.map((_, i) => pieces.slice(0, i).join("").length),
        expected: kept.map(({ name, sequence, qualities }) => ({
          name,
          sequence,
          qualities: ["fastq", "wrapped"].includes(kind) ? qualities : undefined,
        })),
      };
    });
}

const small = fc.integer({ min: 1, max: 120 });

describe.each(Object.keys(WRITERS))("%s", (kind) => {
  test("every split size down to one byte gives the same records", async () => {
    await fc.assert(
      fc.asyncProperty(fileOf(kind), small, async ({ content, expected }, blockBytes) => {
        for (let size = 1; size <= content.length; size++) {
          expect((await readSplits(content, size, blockBytes)).flat()).toEqual(expected);
        }
      }),
      { numRuns: 15 },
    );
  });

  test("a file on disk gives the same records in stretches, and counts as read once", async () => {
    await fc.assert(
      fc.asyncProperty(
        fileOf(kind),
        small,
        small,
        small,
        async ({ content, expected }, splitBytes, bytes, blockBytes) => {
          const file = await openSequenceFile(fileStore, folder.write(kind, content));
          const [records, traffic] = [[], noTraffic()];
          for (const split of cutSplits(file, splitBytes)) {
            const stretches = stretchesOf(meterObjects(fileStore, traffic), split, bytes);
            expect(stretches === undefined).toBe(file.wrapped);
            for (const stretch of stretches ?? [split])
              await readStretch(stretch, blockBytes, (block) => parseRecords(block, keepIn(records)));
          }
          expect(records).toEqual(expected);
          expect(traffic.reads.bytes).toBe(file.wrapped ? 0 : content.length);
        },
      ),
      { numRuns: 40 },
    );
  });

  test("compression, block size and short reads change nothing", async () => {
    const packing = fc.constantFrom(
      (content) => content,
      (content) => gzipSync(content),
      bgzip,
      (content, size) => Buffer.concat([bgzip(content.slice(0, size), 7), bgzip(content.slice(size), size)]),
    );
    await fc.assert(
      fc.asyncProperty(
        fileOf(kind),
        packing,
        small,
        small,
        small,
        small,
        async ({ content, expected }, pack, packBytes, splitBytes, blockBytes, readBytes) => {
          const bytes = pack(content, packBytes);
          expect(
            (await readSplits(bytes, Math.max(splitBytes, bytes.length >> 5), blockBytes, readBytes)).flat(),
          ).toEqual(expected);
        },
      ),
      { numRuns: 100 },
    );
  });

  test("byte-order marks, UTF-16 and old Mac line ends change nothing", async () => {
    const saving = fc.constantFrom(
      (content) => `\ufeff${content}`,
      (content) => Buffer.from(`\ufeff${content}`, "utf16le"),
      (content) => gzipSync(Buffer.from(`\ufeff${content}`, "utf16le").swap16()),
      (content) => content.replace(/\r?\n/g, "\r"),
      (content) => `\n\n${content}\n\n`,
      (content) => `${"\r\n \t\n".repeat(9)}${content}${"\n\r\n".repeat(20)}`,
    );
    await fc.assert(
      fc.asyncProperty(
        fileOf(kind),
        saving,
        small,
        small,
        async ({ content, expected }, save, splitBytes, blockBytes) => {
          expect((await readSplits(save(content), splitBytes, blockBytes)).flat()).toEqual(expected);
        },
      ),
    );
  });
});

test.each(["fastq", "fasta", "lines"])("a %s record belongs to the split that holds its first byte", async (kind) => {
  await fc.assert(
    fc.asyncProperty(fileOf(kind), small, async ({ content, starts }, size) => {
      const owners = (await readSplits(content, size, 64)).flatMap((records, split) => records.map(() => split));
      expect(owners).toEqual(starts.map((start) => Math.floor(start / size)));
    }),
  );
});

test("BGZF is split down to one byte", async () => {
  await fc.assert(
    fc.asyncProperty(fileOf("fastq"), async ({ content, expected }) => {
      expect((await readSplits(bgzip(content, 50), 1, 64)).flat()).toEqual(expected);
    }),
    { numRuns: 4 },
  );
});

test("FASTQ that starts to wrap long after its first records is still read whole", async () => {
  const content = "@a\nACGTACGT\n+\nIIIIIIII\n".repeat(15_000) + "@b\nACGT\nACGT\nAC\n+\n@III\nIIII\n+I\n".repeat(5000);
  const records = (await readSplits(content, 50_000, 4096)).flat();
  expect(records.length).toBe(20_000);
  expect(records.at(-1)).toEqual({ name: "b", sequence: "ACGTACGTAC", qualities: "@IIIIIII+I" });
});

test("chunks carry their record's name, their position in it and the overlap", async () => {
  await fc.assert(
    fc.asyncProperty(
      fileOf("fasta"),
      fc.integer({ min: 1, max: 20 }),
      fc.nat(25),
      small,
      small,
      async ({ content, expected }, chunkLength, overlap, splitBytes, blockBytes) => {
        const store = memoryStore({ file: content });
        const chunks = [];
        for (const split of cutSplits(await openSequenceFile(store, "file"), splitBytes)) {
          for await (const chunk of readChunks(store, split, { chunkLength, overlap, blockBytes })) {
            chunks.push({ ...chunk, letters: Buffer.from(chunk.letters).toString() });
          }
        }
        const wanted = expected.flatMap(({ name, sequence }) =>
          wrap(sequence, chunkLength).map((own, i, all) => ({
            name,
            position: i * chunkLength,
            letters: sequence.slice(i * chunkLength, (i + 1) * chunkLength + overlap),
            length: own.length,
            last: i === all.length - 1,
          })),
        );
        expect(chunks).toEqual(wanted);
      },
    ),
    { numRuns: 200 },
  );
});
