// Reads files of the same fragments side by side, and checks by their names that they keep in step.
import { InputError } from "../../base/errors.ts";
import { formatCount, plural } from "../../base/units.ts";
import type { Block } from "../../formats/sequences/blocks.ts";
import { excerpt } from "../../formats/text.ts";
import type { FileSplit, InputSplit } from "./inputs.ts";
import { areMates, nameAt } from "./read-names.ts";
import { RecordCursor } from "./record-cursor.ts";

/** The same fragments from each file. */
export interface MateBlocks {
  /** The file's block, and then each mate's. Each holds `records` whole records. */
  blocks: Block[];
  records: number;
  /** For each file, malformed records that were left out, with their mates. Add them up over all splits. */
  badRecords: number[];
}

export class OutOfStepError extends InputError {}

function nameOf(cursor: RecordCursor, ahead = 0): string {
  return excerpt(nameAt(cursor.bytes, cursor.startOf(ahead) + 1));
}

function shorterFault(short: RecordCursor, long: RecordCursor, records: number): OutOfStepError {
  const next = long.isTitled && long.goodRun(1) > 0 ? `, before ${nameOf(long)}` : "";
  return new OutOfStepError(
    `${short.uri} has fewer reads than its mate ${long.uri}: it ends after ${plural(records, "read")}${next}. Filter pairs together, or list read 1 alone.`,
  );
}

/** Checks the next `count` records, the first of which is record `first` of its file. */
function checkNames(lead: RecordCursor, mate: RecordCursor, count: number, first: number): void {
  const [a, b] = [lead.hashes, mate.hashes];
  for (let i = 0; i < count; i++) {
    if (a && b && a[i] === b[i]) continue;
    if (areMates(lead.bytes, lead.startOf(i) + 1, mate.bytes, mate.startOf(i) + 1)) continue;
    const names = `read ${formatCount(first + i + 1)} is ${nameOf(lead, i)} in the one and ${nameOf(mate, i)} in the other`;
    const cure =
      first + i > 0
        ? "Filter pairs together, or put them in step again with seqkit pair."
        : "Check that they belong together. If only their names differ, number both with: seqkit replace -p .+ -r {nr}";
    throw new OutOfStepError(`${lead.uri} and its mate ${mate.uri} are out of step: ${names}. ${cure}`);
  }
}

export async function* readInStep(
  split: InputSplit,
  open: (split: FileSplit) => AsyncGenerator<Block>,
  blockBytes: number,
): AsyncGenerator<MateBlocks> {
  const { mates = [], fragments } = split;
  const cursors = [split, ...mates].map((one) => new RecordCursor(one.file, open(one), blockBytes));
  const [lead, ...others] = cursors.filter(({ isTitled }) => isTitled);
  let next = fragments?.first ?? 0;
  const end = next + (fragments?.count ?? Number.POSITIVE_INFINITY);
  let records = 0;
  const handOver = (badRecords = cursors.map(() => 0)): MateBlocks => {
    const taken = { blocks: cursors.map((cursor) => cursor.handOver()), records, badRecords };
    records = 0;
    return taken;
  };

  try {
    await Promise.all(cursors.map((cursor, i) => cursor.skip(fragments?.skipped[i] ?? 0)));
    while (next < end) {
      const haveMore = await Promise.all(cursors.map((cursor) => cursor.hasMore()));
      if (!haveMore.includes(true) && end === Number.POSITIVE_INFINITY) break;
      if (!haveMore.includes(true)) throw new Error(`The records of ${split.file.uri} are fewer than were counted.`);
      if (haveMore.includes(false))
        throw shorterFault(cursors[haveMore.indexOf(false)], cursors[haveMore.indexOf(true)], next);
      const good = cursors.reduce((most, cursor) => cursor.goodRun(most), end - next);
      const count = cursors.reduce((most, cursor) => cursor.fitting(most), good);
      if (good === 0) {
        await Promise.all(cursors.map((cursor) => cursor.skip(1)));
        next++;
      } else if (count === 0) {
        yield handOver();
      } else {
        for (const mate of others) checkNames(lead, mate, count, next);
        for (const cursor of cursors) cursor.take(count);
        next += count;
        records += count;
      }
    }
    const badRecords = fragments?.badRecords ?? cursors.map((cursor) => cursor.badRecords);
    if (records > 0 || badRecords.some(Boolean)) yield handOver(badRecords);
  } finally {
    await Promise.all(cursors.map((cursor) => cursor.close()));
  }
}
