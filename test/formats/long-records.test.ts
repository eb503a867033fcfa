import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { releaseBlock } from "../../shared/formats/sequences/blocks.ts";
import { readCutRecords } from "../../shared/formats/sequences/long-records.ts";
import { parseRecords } from "../../shared/formats/sequences/records.ts";
import { openSequenceFile } from "../../shared/formats/sequences/sequence-file.ts";
import { cutSplits } from "../../shared/formats/sequences/splits.ts";
import { SplitReader } from "../../shared/pipeline/splitting/reading.ts";
import { bgzip } from "../support/bgzf.ts";
import { memoryStore } from "../support/memory-store.ts";

const lookahead = 40;

/** The records that the splits give when they are joined, and for each cut, what was read on from it. */
async function readInSplits(content, splitBytes, blockBytes) {
  const objects = memoryStore({ file: content }, 97);
  const [records, cuts] = [[], []];
  for (const split of cutSplits(await openSequenceFile(objects, "file"), splitBytes)) {
    let cut: { record: number; at: number; rest: string };
    const options = { readOn: true, blockBytes, lookahead };
    for await (const block of readCutRecords(new SplitReader({ objects }), split, options)) {
      parseRecords(block, (batch) => {
        for (let i = 0; i < batch.count; i++) {
          if (!batch.continues(i)) records.push({ title: batch.title(i), letters: "" });
          if (records.length === 0) continue;
          if (block.beyond) cut ??= { record: records.length - 1, at: records.at(-1).letters.length, rest: "" };
          if (block.beyond) cut.rest += batch.sequence(i);
          else records.at(-1).letters += batch.sequence(i);
        }
      });
      releaseBlock(block);
    }
    if (cut) cuts.push(cut);
  }
  return { records, cuts };
}

test("splits of any size share out every letter once, and each can read on to its record's end", async () => {
  let cutCount = 0;
  const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 4, max: 300 }), async (seed, blockBytes) => {
    const random = new Random(seed);
    const pick = (...choices) => choices[random.below(choices.length)];
    const words = () =>
      Array.from({ length: pick(0, 1, 12) }, () => `${random.sequence(random.below(30))}>1`).join(" ");
    const records = Array.from({ length: 1 + random.below(4) }, () => ({
      title: words(),
      letters: random.sequence(random.below(pick(1, 30, 600)), "ACGTn*"),
    }));
    const [lineEnd, width] = [pick("\n", "\r\n", " \n\n"), pick(7, 60, 1000)];
    const comment = () => pick("", "", `;${words()}${lineEnd}`);
    const wrapped = (letters) =>
      letters.replace(new RegExp(`.{1,${width}}`, "g"), (line) => line + lineEnd + comment());
    const body = records.map(({ title, letters }) => `>${title}${lineEnd}${wrapped(letters)}`).join("");
    const text = pick("", "\ufeff") + comment() + pick(body, body.trimEnd());
    const splitBytes = 1 + Math.floor(text.length / (2 + random.below(30)));
    const found = await readInSplits(pick(text, text, bgzip(text, 90)), splitBytes, blockBytes);
    expect(found.records).toEqual(records);
    for (const { record, at, rest } of found.cuts) expect(rest).toBe(records[record].letters.slice(at));
    cutCount += found.cuts.length;
  });
  await fc.assert(property, { numRuns: 100 * Number(process.env.FANSEQ_RUNS ?? 1), seed: 1 });
  expect(cutCount).toBeGreaterThan(200);
});

test("a record on one line is cut at each split's end, and a short one never", async () => {
  const long = await readInSplits(`>chr\n${"A".repeat(1000)}\n`, 200, 64);
  expect(long.cuts.map(({ at }) => at)).toEqual([195, 395, 595, 795]);
  expect((await readInSplits(">read\nACGTACGTAC\nACGT\n".repeat(40), 31, 64)).cuts).toEqual([]);
});

test.each([20, 50, 150])("a header that a split of %i bytes could take for sequence is refused", async (splitBytes) => {
  const text = `>${"1".repeat(100)}${"A".repeat(200)}\n${"C".repeat(100)}\n`;
  await expect(readInSplits(text, splitBytes, 64)).rejects.toThrow("cannot be told from a sequence");
});
