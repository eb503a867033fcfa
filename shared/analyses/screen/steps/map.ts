import { serialize } from "node:v8";
import { inOrder } from "../../../base/in-order.ts";
import { releaseBlock } from "../../../formats/sequences/blocks.ts";
import { type Read, type Stretch, stretchesOf } from "../../../formats/sequences/stretches.ts";
import type { Context } from "../../../pipeline/context.ts";
import { relay } from "../../../pipeline/gzip-relay.ts";
import type { FanOut } from "../../../pipeline/rounds.ts";
import type { InputSplit } from "../../../pipeline/splitting/inputs.ts";
import type { MateBlocks, SplitReader } from "../../../pipeline/splitting/reading.ts";
import { resident } from "../../../threads/thread-messages.ts";
import type { ScreenJob } from "../job.ts";
import type { Constructs } from "../matching/constructs.ts";
import { type Fragments, MATCHED_BLOCK_BYTES } from "../matching/fragments.ts";
import type { Layout } from "../matching/layout.ts";
import type { PackedTally } from "../matching/tally.ts";
import type * as Work from "../work.ts";
import { countBunches, emptyTally } from "./merge.ts";
import type { LaneSplit, Plan } from "./step-values.ts";

/** Of matching, only the comparison of candidates has a wide build. The rest waits for memory. */
export const VECTOR_SHARE = 0.04;
/** The tally leaves the cache while blocks are read, so several are counted in a row. */
const COUNTED_BLOCKS = 8;

export function listSplits(plan: Plan, splits: InputSplit[][]): FanOut<Plan, LaneSplit> {
  const bunches = countBunches(splits.map(({ length }) => length));
  const tasks = splits.flatMap((own, lane) =>
    own.map((split, i) => ({ lane, split, ...(bunches[lane] > 0 && { key: `tally/${lane}/${i}` }) })),
  );
  return { common: plan, tasks };
}

/** A file without mates is parsed only by the threads that match it. */
async function* blocksOf(reader: SplitReader, split: InputSplit): AsyncGenerator<Omit<MateBlocks, "records">> {
  if (split.mates?.length) yield* reader.mates(split, MATCHED_BLOCK_BYTES);
  else for await (const block of reader.blocks(split, MATCHED_BLOCK_BYTES)) yield { blocks: [block], badRecords: [] };
}

/** The outcomes of a split's fragments, some blocks at a time. */
async function* matchSplit(
  library: Constructs,
  layout: Layout,
  split: InputSplit,
  context: Context<ScreenJob>,
  reader: SplitReader,
): AsyncGenerator<Fragments[]> {
  const { objects, threads, progress } = context;
  const work = threads.work<typeof Work>();
  const width = (): number => threads.width;
  const match = (stretch: Stretch): Promise<Read<Fragments>> => work.matchStretch(library, stretch, layout);
  const isSingle = !split.mates?.length;
  const stretches = isSingle && stretchesOf(objects, split);
  if (stretches) {
    return yield* inOrder(stretches, width, async (stretch, i) => {
      const { values } = await match(stretch);
      progress((i + 1) / stretches.length);
      return values;
    });
  }
  const rest = isSingle ? yield* relay(context, reader, split, match) : split;
  if (!rest) return;
  const shareLeft = (rest.end - rest.start) / (split.end - split.start || 1);
  yield* inOrder(blocksOf(reader, rest), width, async ({ blocks, badRecords }) => {
    const fragments = await work.matchBlocks(library, blocks, layout);
    blocks.forEach(releaseBlock);
    progress(1 - shareLeft * (1 - blocks[0].share));
    for (const [file, count] of badRecords.entries()) fragments.badRecords[file] += count;
    return [fragments];
  });
}

export async function map(
  plan: Plan,
  { lane, split, key }: LaneSplit,
  context: Context<ScreenJob>,
  reader: SplitReader,
): Promise<PackedTally | undefined> {
  const library = resident(plan.library as Constructs);
  const { sampleOfBarcode, survey } = plan.lanes[lane];
  const tally = emptyTally(plan, lane);
  const waiting: Fragments[] = [];
  const count = (): void => {
    for (const fragments of waiting.splice(0)) tally.count(fragments, sampleOfBarcode);
  };
  for await (const some of matchSplit(library, survey.layout, split, context, reader))
    if (waiting.push(...some) >= COUNTED_BLOCKS) count();
  count();
  if (!key) return tally.pack();
  await context.partials.put(key, serialize(tally.pack()));
  return undefined;
}
