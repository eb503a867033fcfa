import fc from "fast-check";
import { expect, test } from "vitest";
import { readBlocks, releaseBlock } from "../../shared/formats/sequences/blocks.ts";
import { addDropped, NOTHING_DROPPED } from "../../shared/formats/sequences/dropped.ts";
import { parseRecords } from "../../shared/formats/sequences/records.ts";
import { memoryStore } from "../support/memory-store.ts";

async function read(text, format, leniency, splitBytes = text.length, blockBytes?) {
  const file = { uri: "file", size: text.length, version: "1", compression: "none", format, ...leniency };
  const records = [];
  let dropped = NOTHING_DROPPED;
  for (let start = 0; start < file.size; start += splitBytes) {
    const split = { file, start, end: Math.min(file.size, start + splitBytes) };
    for await (const block of readBlocks(memoryStore({ file: text }), split, blockBytes)) {
      const keep = (batch) => {
        for (let i = 0; i < batch.count; i++) {
          if (batch.continues(i)) records[records.length - 1] += batch.sequence(i);
          else records.push(`${batch.sequence(i)}`);
        }
      };
      dropped = addDropped(dropped, parseRecords({ ...block, ...leniency }, keep));
      releaseBlock(block);
    }
  }
  return { records, ...dropped };
}

const text = (alphabet, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...alphabet), minLength, maxLength, size: "max" });
const sizes = [fc.integer({ min: 5, max: 300 }), fc.integer({ min: 4, max: 200 })];

test("gaps are dropped and counted, however the file is cut", () =>
  fc.assert(
    fc.asyncProperty(fc.array(text("ACgt*--.", 0, 90), { minLength: 1 }), ...sizes, async (rows, split, block) => {
      const fasta = rows.map((row) => `>a-1.2\n${row.replace(/.{40}/g, "$&\n")}\n`).join("");
      const records = rows.map((row) => row.replace(/[-.]/g, ""));
      const gaps = rows.join("").length - records.join("").length;
      expect(await read(fasta, "fasta", { dropGaps: true }, split, block)).toEqual({ records, gaps, badRecords: 0 });
      expect((await read(fasta, "fasta", {}, split, block)).records).toEqual(rows);
    }),
    { seed: 1, numRuns: 60 },
  ));

test("a dot among bare reads is a base that was not called", async () => {
  expect(await read("AC.G-T\n", "lines", { dropGaps: true })).toMatchObject({ records: ["AC.GT"], gaps: 1 });
});

const DAMAGE = {
  "too few qualities": ([title, bases, plus, qualities]) => [title, bases, plus, qualities.slice(1)],
  "too many qualities": ([title, bases, plus, qualities]) => [title, bases, plus, `${qualities}I`],
  "no qualities": (lines) => lines.slice(0, 3),
  "no bases": ([title, _, plus, qualities]) => [title, "", plus, qualities],
  "no + line": ([title, bases, _, qualities]) => [title, bases, qualities],
  "no title": (lines) => lines.slice(1),
  "no @": ([title, ...rest]) => [title.slice(1), ...rest],
  "a digit among the bases": ([title, bases, ...rest]) => [title, `7${bases.slice(1)}`, ...rest],
  "cut after the bases": (lines) => lines.slice(0, 2),
};
// Titles are as long as some reads, so that one can pass for the qualities before it.
const record = text("ACGT", 2, 7).chain((bases) =>
  text("@+FI", bases.length, bases.length).map((qualities) => ["@read", bases, "+", qualities]),
);
const lineEnd = fc.constantFrom("\n", "\r\n");

test("a malformed record is skipped, and its neighbours are kept in their places", () => {
  // Before a record without a title, qualities that begin with @ cannot be told from its title.
  const damaged = fc
    .tuple(record, record, fc.constantFrom(...Object.keys(DAMAGE)))
    .filter(([before, _, kind]) => kind !== "no title" || before[3][0] !== "@");
  const files = fc.array(fc.tuple(damaged, fc.array(record, { minLength: 1, maxLength: 3 })), { minLength: 1 });
  return fc.assert(
    fc.asyncProperty(files, lineEnd, ...sizes, async (groups, end, split, block) => {
      const lines = groups.flatMap(([[before, bad, kind], after]) => [before, DAMAGE[kind](bad), ...after]).flat();
      const places = groups.flatMap(([[before], after]) => [before[1], "", ...after.map((lines) => lines[1])]);
      const [fastq, counts] = [lines.join(end), { gaps: 0, badRecords: groups.length }];
      const kept = await read(fastq, "fastq", { skipBadRecords: true, keepPlaces: true }, split, block);
      expect(kept).toEqual({ records: places, ...counts });
      const skipped = await read(fastq, "fastq", { skipBadRecords: true }, split, block);
      expect(skipped).toEqual({ records: places.filter(Boolean), ...counts });
    }),
    { seed: 2, numRuns: 150 },
  );
});

test("whatever lines are lost or doubled, the cuts change nothing", () => {
  const lines = fc.array(
    fc.tuple(record, fc.array(fc.constantFrom(1, 1, 1, 1, 1, 1, 0, 2), { minLength: 4, maxLength: 4 })),
    { minLength: 8, maxLength: 30 },
  );
  return fc.assert(
    fc.asyncProperty(lines, ...sizes, async (records, split, block) => {
      const fastq = records
        .map(([lines, times]) => lines.map((line, i) => `${line}\n`.repeat(times[i])).join(""))
        .join("");
      const leniency = { skipBadRecords: true, keepPlaces: true };
      expect(await read(fastq, "fastq", leniency, split, block)).toEqual(await read(fastq, "fastq", leniency));
    }),
    { seed: 3, numRuns: 150 },
  );
});

test("a stray line is counted and takes no place, and a wrapped record is not malformed", async () => {
  const fastq = "@a\nAC\n+\nII\n--\n@b\nGG\nTT\nAA\n+\n@I\nII\n+F\n";
  const found = await read(fastq, "fastq", { skipBadRecords: true, keepPlaces: true });
  expect(found).toEqual({ records: ["AC", "GGTTAA"], gaps: 0, badRecords: 1 });
});

test("without the flag, the refusal names it", async () => {
  await expect(read("@a\nACGT\n+\nII\n@b x\nAC\n+\nII\n", "fastq", {})).rejects.toThrow(/line 4.*--skip-bad-records/);
});
