// Reads queries whole, and says how many make a batch.
import { InputError } from "../../../base/errors.ts";
import { KIB, plural } from "../../../base/units.ts";
import { type Block, releaseBlock } from "../../../formats/sequences/blocks.ts";
import type { Dropped } from "../../../formats/sequences/dropped.ts";
import { parseRecords } from "../../../formats/sequences/records.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Query } from "./packed-sequences.ts";

/** What a map task should stay under: a few minutes of one core. */
const TASK_CELLS = 2e12;
const LEAST_BATCH = 4 * KIB;
const MOST_BATCH = 256 * KIB;

/** A query counts toward its batch by its letters, its name and its hits. */
export function weightOf(letters: number, top: number): number {
  return letters + 16 + Math.min(top, LEAST_BATCH);
}

/** The weight of a batch of queries, if the largest split of the references has about `splitLetters`. */
export function batchWeight(splitLetters: number, splitBytes: number): number {
  return Math.max(LEAST_BATCH, Math.floor(Math.min(MOST_BATCH, splitBytes, TASK_CELLS / 2 / splitLetters)));
}

/** The queries that end in each block. One without a name has "", since its number is not yet known. */
export async function* readQueries(
  blocks: AsyncIterable<Block>,
  mostLetters: number,
  onDropped: (dropped: Dropped) => void,
): AsyncGenerator<Query[]> {
  const ready: Query[] = [];
  let open: (Query & { more: Uint8Array[]; length: number }) | undefined;
  const close = (): void => {
    if (open) ready.push(open.more.length ? { ...open, letters: Buffer.concat([open.letters, ...open.more]) } : open);
  };
  for await (const block of blocks) {
    const dropped = parseRecords({ ...block, dropGaps: true }, (batch) => {
      for (let i = 0; i < batch.count; i++) {
        const [letters, qualities] = [Buffer.from(batch.sequence(i)), batch.qualities(i)];
        if (batch.continues(i)) open?.more.push(letters);
        else {
          close();
          open = { name: batch.name(i), letters, qualities: qualities && Buffer.from(qualities), more: [], length: 0 };
        }
        if (!open) continue;
        open.length += letters.length;
        if (open.length <= mostLetters) continue;
        throw new InputError(
          `${block.uri}: the query ${excerpt(open.name)} has more than ${plural(mostLetters, "letter")}, which is ` +
            "the most that fits in memory. Give the longer sequences as references, or use fanseq compare.",
        );
      }
    });
    onDropped(dropped);
    releaseBlock(block);
    yield ready.splice(0);
  }
  close();
  yield ready;
}
