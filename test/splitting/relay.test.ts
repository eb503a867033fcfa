// Ordinary gzip that passes from thread to thread, and then to the task, held to zlib.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { openSequenceFile } from "../../shared/formats/sequences/sequence-file.ts";
import { readStretch } from "../../shared/formats/sequences/stretches.ts";
import { relay } from "../../shared/pipeline/gzip-relay.ts";
import { readInSplits } from "../../shared/pipeline/splitting/rounds.ts";
import { fileStore } from "../../shared/storage/file-store.ts";
import { meterObjects, noTraffic } from "../../shared/storage/traffic.ts";
import { scratch } from "../support/command.ts";
import { contextFor, fastq } from "./cutting.ts";

const folder = scratch();
/** The inflater looks at how much text it has after every 128 KiB, and a file's start is read whole when it is opened. */
const READS = fastq(12_000);
const BLOCK_BYTES = 20_000;

/** A split has `turns` stretches before a thread falls idle. */
async function readRelayed(bytes, { splitBytes = 1e9, textBytes = 100_000, turns = 1e9 } = {}) {
  const [traffic, counts] = [noTraffic(), { onThreads: 0, onTask: 0 }];
  const context = contextFor({}, { objects: meterObjects(fileStore, traffic) });
  const file = await openSequenceFile(fileStore, folder.write("reads.gz", bytes));
  const copyOf = ({ bytes, offset }) => ({ bytes: Buffer.from(bytes), offset });
  const splits = await readInSplits(context, { file, splitBytes }, async (split, reader) => {
    const [blocks, threads] = [[], { hasSpare: false }];
    let begun = 0;
    const read = (stretch) => {
      threads.hasSpare = ++begun >= turns;
      return readStretch(structuredClone(stretch), BLOCK_BYTES, copyOf);
    };
    const stretches = relay({ ...context, threads }, reader, split, read, { first: textBytes, later: textBytes });
    let next = await stretches.next();
    for (; !next.done; next = await stretches.next()) blocks.push(...next.value);
    counts.onThreads += blocks.length;
    const rest = next.value ? await Array.fromAsync(reader.blocks(next.value, BLOCK_BYTES), copyOf) : [];
    counts.onTask += rest.length;
    return [...blocks, ...rest];
  });
  const blocks = splits.flat();
  return { blocks, text: Buffer.concat(blocks.map(({ bytes }) => bytes)), ...counts, bytesRead: traffic.reads.bytes };
}

test("every record is read once, at its own place, wherever members, splits and stretches end", async () => {
  const options = fc.record({ level: fc.nat(9), memLevel: fc.integer({ min: 1, max: 7 }) });
  const reading = fc.record({
    splitBytes: fc.constantFrom(1e9, 1e9, 50_000, 200_000),
    textBytes: fc.integer({ min: 50_000, max: 300_000 }),
    turns: fc.constantFrom(1, 2, 5, 1e9),
  });
  const seen = { onThreads: 0, onTask: 0 };
  const ends = fc.array(fc.nat(READS.length), { maxLength: 4 });
  const property = fc.asyncProperty(
    ends,
    options,
    fc.constantFrom(0, 0, 700),
    reading,
    async (cuts, how, pad, read) => {
      const edges = [0, ...cuts.map((cut) => Math.max(cut, 1000)).sort((a, b) => a - b), READS.length];
      const members = edges.slice(1).map((end, i) => gzipSync(READS.subarray(edges[i], end), how));
      const { blocks, text, onThreads, onTask } = await readRelayed(
        Buffer.concat([...members, Buffer.alloc(pad)]),
        read,
      );
      expect(text.equals(READS)).toBe(true);
      expect(blocks.map(({ offset }) => offset)).toEqual(
        blocks.map(({ bytes }) => READS.indexOf(bytes.subarray(0, 20))),
      );
      seen.onThreads += onThreads;
      seen.onTask += onTask;
    },
  );
  await fc.assert(property, { numRuns: Number(process.env.FANSEQ_RUNS ?? 16) });
  expect(Math.min(seen.onThreads, seen.onTask)).toBeGreaterThan(100);
});

test("threads read all of a file while none is idle, and it counts as read once", async () => {
  const file = gzipSync(READS, { memLevel: 2 });
  expect(await readRelayed(file)).toMatchObject({ onTask: 0, bytesRead: file.length });
  const { onThreads, onTask, bytesRead } = await readRelayed(file, { turns: 3 });
  expect(onThreads).toBeGreaterThan(0);
  expect(onTask).toBeGreaterThan(onThreads);
  expect(bytesRead).toBe(file.length);
});

test("a deflate block that outlasts a stretch is left to the task", async () => {
  const { text, onThreads } = await readRelayed(gzipSync(READS, { memLevel: 9 }), { textBytes: 50_000 });
  expect([text.equals(READS), onThreads]).toEqual([true, 0]);
});

test.each([1e9, 3])("damage is refused where a thread falls idle after %i stretches", async (turns) => {
  const file = gzipSync(READS, { memLevel: 2 });
  const flipped = (at) => Buffer.from(file).fill(file.at(at) ^ 1, file.length + at, file.length + at + 1);
  for (const bytes of [flipped(-8), flipped(-4), Buffer.concat([flipped(-8), file])])
    await expect(readRelayed(bytes, { turns })).rejects.toThrow("does not match its checksum");
  await expect(readRelayed(file.subarray(0, -3000), { turns })).rejects.toThrow("truncated");
  await expect(readRelayed(Buffer.concat([file, Buffer.from("more")]), { turns })).rejects.toThrow("other than gzip");
});
