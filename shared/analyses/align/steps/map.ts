// The round that scores. A task is one batch of queries against one split of the references.
import { InputError } from "../../../base/errors.ts";
import { formatSome } from "../../../base/units.ts";
import { addDropped, type Dropped, NOTHING_DROPPED, warnOfDropped } from "../../../formats/sequences/dropped.ts";
import { readCutRecords } from "../../../formats/sequences/long-records.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import type { SplitReader } from "../../../pipeline/splitting/reading.ts";
import { roughText } from "../input/first-records.ts";
import type { AlignJob } from "../job.ts";
import { batchThreads } from "../scoring/batch-threads.ts";
import { overlapFor, packChunks } from "../scoring/reference-chunks.ts";
import { scoreSplit } from "../scoring/score-split.ts";
import { Scoreboard } from "../scoring/scoreboard.ts";
import { addCounts, Classifier, type Counts } from "../significance/composition.ts";
import { listRankTasks, type RankTask } from "./rank.ts";
import type { Batched, PlacedSplit, Scored, Split } from "./step-values.ts";
import { HITS, loadBatch, SUMS } from "./stored-values.ts";
import { type Survey, Surveyor } from "./survey.ts";

export interface MapTask {
  split: Split;
  key: number;
  batch: number;
}

export async function map(
  { scoring, batches }: Batched,
  task: MapTask,
  context: Context<AlignJob>,
  reader: SplitReader,
): Promise<Survey | undefined> {
  const { job, partials } = context;
  const { split, key } = task;
  const batch = await loadBatch(partials, batches[task.batch]);
  const surveyor = task.batch > 0 ? undefined : new Surveyor(scoring, task, context);
  const packs = packChunks(readCutRecords(reader, split, { readOn: true }), overlapFor(scoring, batch), surveyor);
  const board = new Scoreboard(batch.names.length, job.top);
  await scoreSplit(
    batchThreads(context, { scoring, batch }),
    {
      chunks: surveyor?.storing(packs) ?? packs,
      roughLetters: roughText(split.file, split.end - split.start),
    },
    board,
    context.progress,
  );
  await Promise.all([
    SUMS.put(partials, [key, task.batch], board.sums),
    HITS.put(partials, [key, task.batch], board.hits),
  ]);
  return surveyor?.survey;
}

/** Numbers the references, and joins the parts of those that were cut. */
export async function gatherSurveys(
  batched: Batched,
  finished: Finished<MapTask, Survey | undefined>,
  { job, warn }: Context<AlignJob>,
): Promise<FanOut<Scored, RankTask>> {
  const scored: Scored = { ...batched, splits: [], references: 0, referenceLetters: 0, classes: [] };
  const classifier = new Classifier(batched.scoring);
  const dropped = new Map<string, Dropped>();
  /** The last reference so far, its letters, and the split in which it begins. */
  let open: { title: string; counts: Counts; home: PlacedSplit } | undefined;
  for await (const { task, value } of finished) {
    if (!value) continue;
    const [{ split, key }, { continued, records, last, letters }] = [task, value.contents];
    dropped.set(split.file.uri, addDropped(dropped.get(split.file.uri) ?? NOTHING_DROPPED, value.dropped));
    const placed: PlacedSplit = {
      split,
      key,
      firstReference: scored.references,
      places: records,
      lastLength: last.length,
    };
    if (open && continued > 0) {
      placed.continued = { title: open.title, position: open.home.lastLength };
      placed.firstReference--;
      placed.places++;
      open.home.lastLength += continued;
      addCounts(open.counts, value.continuedCounts);
    }
    if (open && records > 0) classifier.add(open.counts);
    if (records > 0) open = { title: last.title, counts: value.lastCounts.slice(), home: placed };
    for (const one of value.classes) classifier.merge(one);
    if (placed.places > 0) scored.splits.push(placed);
    scored.references += records;
    scored.referenceLetters += letters;
  }
  if (open) classifier.add(open.counts);
  scored.classes = classifier.classes;
  for (const [uri, sum] of dropped) warnOfDropped(warn, uri, sum);
  if (scored.referenceLetters === 0)
    throw new InputError(`${formatSome(job.references)}: the references have names but no sequences.`);
  return { common: scored, tasks: listRankTasks(scored) };
}
