import { InputError } from "../../../base/errors.ts";
import { inOrder } from "../../../base/in-order.ts";
import { MIB } from "../../../base/units.ts";
import { type BlockSource, readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { wholeFile } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import { sum } from "../../../stats/summaries.ts";
import { resident } from "../../../threads/thread-messages.ts";
import type { ScreenJob } from "../job.ts";
import { MAX_EDITS, type PackedGuides } from "../matching/guide-index.ts";
import { AMBIGUOUS, combineMates, distanceOf, guideOf, UNMATCHED } from "../matching/outcome.ts";
import type * as Work from "../work.ts";
import type { LaneSplit, Plan, ReadFile, Tally } from "./step-values.ts";

/** A block passes once over the whole rescue index, so it should be large, and still fit the cache. */
export const MATCHED_BLOCK_BYTES = 2 * MIB;

/** The outcome of each read of a split, a block at a time and in order. */
function matchSplit(
  context: Context<ScreenJob>,
  guides: PackedGuides,
  { survey }: ReadFile,
  split: BlockSource,
): AsyncGenerator<Int32Array> {
  const work = context.threads.work<typeof Work>();
  const layout = { strand: survey.strand, offsets: survey.offsets, flanks: survey.flanks };
  return inOrder(
    readBlocks(context.objects, split, MATCHED_BLOCK_BYTES),
    () => context.threads.width,
    async (block) => {
      const outcomes = await work.matchBlock(resident(guides), block, layout, context.job.maxEdits);
      releaseBlock(block);
      context.progress(block.share);
      return outcomes;
    },
  );
}

/** One outcome for each pair of reads. Blocks of the two files end at different reads. */
async function* matchPairs(
  context: Context<ScreenJob>,
  guides: PackedGuides,
  mates: ReadFile[],
): AsyncGenerator<Int32Array> {
  const streams = mates.map((mate) => matchSplit(context, guides, mate, wholeFile(mate.file)));
  const pending: (Int32Array | undefined)[] = mates.map(() => new Int32Array(0));
  try {
    for (;;) {
      for (const [i, stream] of streams.entries())
        while (pending[i]?.length === 0) pending[i] = (await stream.next()).value;
      const [first, second] = pending;
      if (!first && !second) return;
      if (!first || !second) {
        const [short, long] = first ? mates.toReversed() : mates;
        throw new InputError(
          `${short.file.uri} has fewer reads than its mate ${long.file.uri}. Filter pairs together, or list read 1 alone.`,
        );
      }
      const count = Math.min(first.length, second.length);
      yield first.subarray(0, count).map((outcome, i) => combineMates(outcome, second[i]));
      pending.splice(0, 2, first.subarray(count), second.subarray(count));
    }
  } finally {
    await Promise.all(streams.map((stream) => stream.return(undefined)));
  }
}

/** The counts are a row for each distance, so that the exact ones stay in the cache. A row begins with the two non-guides. */
function countOutcomes(counts: Uint32Array, outcomes: Int32Array): void {
  const width = counts.length >> 2;
  for (let i = 0; i < outcomes.length; i++)
    counts[distanceOf(outcomes[i]) * width + guideOf(outcomes[i]) - AMBIGUOUS]++;
}

function tallyOf(counts: Uint32Array): Tally {
  const width = counts.length >> 2;
  const rows = Array.from({ length: MAX_EDITS + 1 }, (_, edits) => counts.subarray(edits * width, (edits + 1) * width));
  const byGuide = rows.map((row) => row.subarray(-AMBIGUOUS));
  const [exact, one, two, three] = byGuide;
  const rescued = new Uint32Array(exact.length);
  for (let guide = 0; guide < rescued.length; guide++) rescued[guide] = one[guide] + two[guide] + three[guide];
  return {
    exact,
    rescued,
    byEdits: byGuide.map(sum),
    ambiguous: sum(rows.map((row) => row[0])),
    unmatched: sum(rows.map((row) => row[UNMATCHED - AMBIGUOUS])),
  };
}

export async function map(
  { guides, lanes }: Plan,
  { lane, range }: LaneSplit,
  context: Context<ScreenJob>,
): Promise<Tally> {
  const { mates } = lanes[lane];
  const counts = new Uint32Array((MAX_EDITS + 1) * (guides.length / 3 - AMBIGUOUS));
  const blocks =
    mates.length > 1
      ? matchPairs(context, guides, mates)
      : matchSplit(context, guides, mates[0], { file: mates[0].file, ...range });
  for await (const outcomes of blocks) countOutcomes(counts, outcomes);
  return tallyOf(counts);
}
