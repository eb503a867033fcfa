import { InputError } from "../../errors.ts";
import { type BlockSource, readBlocks, releaseBlock } from "../../formats/blocks.ts";
import { wholeFile } from "../../formats/sequence-file.ts";
import type { Context } from "../../pipeline/analysis.ts";
import { inOrder } from "../../pipeline/in-order.ts";
import { resident } from "../../pipeline/thread-messages.ts";
import { sum } from "../../stats/summaries.ts";
import { MIB } from "../../units.ts";
import { MAX_EDITS, type PackedGuides } from "./guide-index.ts";
import type { ScreenJob } from "./job.ts";
import { AMBIGUOUS, combineMates, UNMATCHED } from "./outcome.ts";
import type { LaneSplit, Plan, ReadFile, Tally } from "./shapes.ts";
import type * as Work from "./work.ts";

/** A block passes once over the whole rescue index, so it should be large, and still fit the cache. */
export const MATCHED_BLOCK_BYTES = 2 * MIB;

/** Outcomes start at this, so it is taken off to index an array by them. */
const LEAST_OUTCOME = AMBIGUOUS * 4;

/** The outcome of each read of a split, a block at a time and in order. */
function matchSplit(
  context: Context<ScreenJob>,
  guides: PackedGuides,
  { survey }: ReadFile,
  split: BlockSource,
): AsyncGenerator<Int32Array> {
  const work = context.threads.work<typeof Work>("screen");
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

function countOutcomes(counts: Uint32Array, outcomes: Int32Array): void {
  for (let i = 0; i < outcomes.length; i++) counts[outcomes[i] - LEAST_OUTCOME]++;
}

function tallyOf(counts: Uint32Array, guideCount: number): Tally {
  const tally: Tally = {
    exact: new Uint32Array(guideCount),
    rescued: new Uint32Array(guideCount),
    byEdits: Array<number>(MAX_EDITS + 1).fill(0),
    ambiguous: sum(counts.subarray(0, 4)),
    unmatched: counts[UNMATCHED - LEAST_OUTCOME],
  };
  for (let edits = 0; edits <= MAX_EDITS; edits++) {
    const byGuide = edits === 0 ? tally.exact : tally.rescued;
    let reads = 0;
    for (let guide = 0; guide < guideCount; guide++) {
      const count = counts[4 * guide + edits - LEAST_OUTCOME];
      byGuide[guide] += count;
      reads += count;
    }
    tally.byEdits[edits] = reads;
  }
  return tally;
}

export async function map(
  { guides, lanes }: Plan,
  { lane, range }: LaneSplit,
  context: Context<ScreenJob>,
): Promise<Tally> {
  const { mates } = lanes[lane];
  const guideCount = guides.length / 3;
  const counts = new Uint32Array(4 * guideCount - LEAST_OUTCOME);
  const blocks =
    mates.length > 1
      ? matchPairs(context, guides, mates)
      : matchSplit(context, guides, mates[0], { file: mates[0].file, ...range });
  for await (const outcomes of blocks) countOutcomes(counts, outcomes);
  return tallyOf(counts, guideCount);
}
