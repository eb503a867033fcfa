// How a task reads its split.
import { InputError } from "../../base/errors.ts";
import { openSplitStream } from "../../formats/compression/split-stream.ts";
import { BLOCK_BYTES, type Block, readBlocks, releaseBlock } from "../../formats/sequences/blocks.ts";
import { parseRecords } from "../../formats/sequences/records.ts";
import { fill } from "../../storage/bytes.ts";
import { borrow, giveBack } from "../../threads/shared-memory.ts";
import type { Context } from "../context.ts";
import type { Job } from "../job.ts";
import type { FanOut, Round } from "../rounds.ts";
import type { InputSplit } from "./inputs.ts";

/** A stretch of a split's text, or of what follows it. */
export interface Text {
  /** In shared memory. Call `releaseBlock` once no thread reads them. */
  bytes: Uint8Array;
  /** The byte before them, or a line feed at the start of the file. */
  before: number;
  /** True if they lie past the split's end. No stretch lies on both sides. */
  beyond: boolean;
  /** How much of the split has been read, from 0 to 1. */
  share: number;
}

/** The same fragments from each file. */
export interface MateBlocks {
  /** The file's block, and then each mate's. Each holds `records` whole, valid records. */
  blocks: Block[];
  records: number;
  /** For each file, the malformed records that were left out, with their mates, since the last blocks. */
  badRecords: number[];
}

export class SplitReader {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  /** As `readBlocks`. */
  blocks(split: InputSplit, blockBytes?: number): AsyncGenerator<Block> {
    return readBlocks(this.#context.objects, split, blockBytes);
  }

  /** The records of a split and of its mates, side by side. */
  async *mates(split: InputSplit, blockBytes?: number): AsyncGenerator<MateBlocks> {
    const splits = [split, ...(split.mates ?? [])];
    const blocks: Block[] = [];
    const counts = splits.map(() => 0);
    for (const [i, one] of splits.entries()) {
      const parts: Buffer[] = [];
      for await (const block of this.blocks(one, blockBytes)) {
        parseRecords(block, ({ count }) => {
          counts[i] += count;
        });
        parts.push(Buffer.from(block.bytes));
        blocks[i] ??= block;
        releaseBlock(block);
      }
      blocks[i] = { ...blocks[i], bytes: Buffer.concat(parts), share: 1 };
    }
    const [short, long] = [Math.min, Math.max].map((pick) => splits[counts.indexOf(pick(...counts))].file.uri);
    if (short !== long)
      throw new InputError(
        `${short} has fewer reads than its mate ${long}. Filter pairs together, or list read 1 alone.`,
      );
    yield { blocks, records: counts[0], badRecords: counts.map(() => 0) };
  }

  /** The text of a split, with no regard to records, and then the rest of the file for as long as it is asked for. */
  async *text({ file, start, end }: InputSplit, textBytes = BLOCK_BYTES): AsyncGenerator<Text> {
    const stream = openSplitStream(this.#context.objects, file, start, end);
    try {
      const first = borrow(1).fill(10);
      let at = start > 0 ? await fill(stream, first) : 0;
      let [before] = first;
      giveBack(first);
      for (;;) {
        const room = borrow(textBytes);
        const bytes = room.subarray(0, await stream.read(room));
        if (bytes.length === 0) return giveBack(room);
        const own = Math.max(0, Math.min(bytes.length, stream.limit - at));
        const parts = own % bytes.length ? [bytes.subarray(0, own), borrow(bytes.length - own)] : [bytes];
        parts[1]?.set(bytes.subarray(own));
        for (const part of parts) {
          const share = Math.min(1, Math.max(0, stream.reached - start) / (end - start));
          const text = { bytes: part, before, beyond: at >= stream.limit, share };
          before = part[part.length - 1];
          at += part.length;
          yield text;
        }
      }
    } finally {
      await stream.close();
    }
  }
}

/**
 * The round that first reads the splits. Each must be read to its end by at least one task, with the reader that
 * `run` is given: the gather then verifies the checksums of gzip, of which no task sees more than a part.
 */
export function readingSplits<J extends Job, From extends FanOut, Value, To extends FanOut>(round: {
  name: string;
  run(common: From["common"], task: From["tasks"][number], context: Context<J>, reader: SplitReader): Promise<Value>;
  gather: Round<J, From, Value, To>["gather"];
}): Round<J, From, unknown, To> {
  const run: Round<J, From>["run"] = (common, task, context) =>
    round.run(common, task, context, new SplitReader(context));
  return { ...round, run } as Round<J, From, unknown, To>;
}
