// The round that traces. A task reads one split again, for the few pairs of one batch that are reported.
import { readCutRecords } from "../../../formats/sequences/long-records.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { SplitReader } from "../../../pipeline/splitting/reading.ts";
import { describe, shortTitle } from "../input/catalogue.ts";
import type { AlignJob } from "../job.ts";
import type { Traced } from "../output/placement.ts";
import { leastBytes, type TableBytes } from "../output/table-sizes.ts";
import { batchThreads } from "../scoring/batch-threads.ts";
import { overlapFor, packChunks } from "../scoring/reference-chunks.ts";
import { traceSplit } from "../scoring/trace-split.ts";
import { shifted } from "../smith-waterman/peak.ts";
import { listPieces, type PieceTask, type TracedBatch } from "./reduce.ts";
import { storeSamHeader } from "./sam-header.ts";
import type { Ranked } from "./step-values.ts";
import { loadBatch, TRACED, WANTED } from "./stored-values.ts";

/** By their places in `splits` and `batches`. One more task lists the SAM header meanwhile. */
export type TraceTask = { split: number; batch: number } | "header";

export async function trace(
  ranked: Ranked,
  task: TraceTask,
  context: Context<AlignJob>,
): Promise<TableBytes | undefined> {
  if (task === "header") return void (await storeSamHeader(ranked, context));
  const [{ scoring, splits, batches }, { partials }] = [ranked, context];
  const { split, key, firstReference, continued } = splits[task.split];
  const [batch, wanted] = await Promise.all([
    loadBatch(partials, batches[task.batch]),
    WANTED.get(partials, [key, task.batch]),
  ]);
  const titles = new Map(wanted.map(({ place }) => [place, continued?.title ?? ""]));
  const overlap = overlapFor(scoring, batch);
  const chunks = packChunks(readCutRecords(new SplitReader(context), split, { readOn: true }), overlap, {
    wants: (place) => titles.has(place),
    onEntry(records, i, place) {
      if (titles.has(place) && !records.continues(i)) titles.set(place, shortTitle(records.title(i)));
    },
  });
  const threads = batchThreads(context, { scoring, batch });
  const peaks = await traceSplit(threads, { chunks, overlap, continues: !!continued }, wanted, context.progress);

  const references = new Map(Array.from(titles, ([place, title]) => [place, describe(title, firstReference + place)]));
  const traced = wanted.flatMap(({ query, place, score, isHit, isLeader }, i): Traced[] => {
    const reference = references.get(place) as Traced["reference"];
    const peak = continued && place === 0 ? shifted(peaks[i], 0, continued.position) : peaks[i];
    if (isHit && (peak.score !== score || peak.cells.length === 0))
      throw new Error(`${batch.names[query]} scored ${score} against ${reference.name}, and then ${peak.score}.`);
    return peak.cells.length > 0
      ? [{ query, reference, score: peak.score, isHit, isLeader, alignments: peak.cells }]
      : [];
  });
  await TRACED.put(partials, [key, task.batch], traced);
  return leastBytes(batch, traced);
}

export async function gatherTraces(
  ranked: Ranked,
  finished: Finished<TraceTask, TableBytes | undefined>,
): Promise<FanOut<Ranked, PieceTask>> {
  const batches = ranked.batches.map((_, batch): TracedBatch & { sizes: TableBytes[] } => ({
    batch,
    splits: [],
    sizes: [],
  }));
  for await (const { task, value } of finished) {
    if (task === "header" || !value) continue;
    batches[task.batch].splits.push(ranked.splits[task.split].key);
    batches[task.batch].sizes.push(value);
  }
  return { common: ranked, tasks: listPieces(ranked, batches) };
}
