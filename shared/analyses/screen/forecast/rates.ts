// Measures a screen's rates on its first reads.
import { serialize } from "node:v8";
import { readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { wholeFile } from "../../../formats/sequences/splits.ts";
import type { Context } from "../../../pipeline/context.ts";
import { measureWork, type Work } from "../../../pipeline/forecast.ts";
import { type FileRates, measureFiles } from "../../../pipeline/splitting/forecast.ts";
import { median } from "../../../stats/summaries.ts";
import type { ScreenJob } from "../job.ts";
import type { Constructs } from "../matching/constructs.ts";
import { MATCHED_BLOCK_BYTES } from "../matching/fragments.ts";
import { neededFiles, plan } from "../steps/plan.ts";
import type { PlannedLane } from "../steps/step-values.ts";
import type * as Threads from "../work.ts";

/** Plain data. Multiply the files' sizes to model a larger screen. */
export interface ScreenRates extends Pick<Context<ScreenJob>, "job" | "capacity"> {
  plan: Work;
  rows: number;
  samples: number;
  /** The number of samples in each comparison. */
  comparisons: number[];
  lanes: { files: FileRates[]; samples: number }[];
  /** For matching a byte of text. */
  secondsPerByte: number;
}

const TIMED_BLOCKS = 3;
/** The files of one run are alike, so only this many are timed. */
const TIMED_LANES = 2;

async function timeBlocks({ objects, threads }: Context, library: Constructs, lane: PlannedLane): Promise<number[]> {
  const { guides, maxEdits } = lane.survey.layout;
  const layout = { guides: guides.filter(({ file }) => file === guides[0].file), maxEdits };
  const rates: number[] = [];
  for await (const block of readBlocks(objects, wholeFile(lane.files[guides[0].file]), MATCHED_BLOCK_BYTES)) {
    const busy = threads.busySeconds;
    await threads.work<typeof Threads>().matchBlocks(library, [block], layout);
    releaseBlock(block);
    if (rates.push((threads.busySeconds - busy) / block.bytes.length) === TIMED_BLOCKS) break;
  }
  return rates;
}

export async function measureScreen(context: Context<ScreenJob>): Promise<ScreenRates> {
  const { value, work } = await measureWork(context, plan);
  const { rows, samples, comparisons, library, lanes } = value.common;
  const timed: number[] = [];
  for (const lane of lanes.slice(0, TIMED_LANES))
    timed.push(...(await timeBlocks(context, library as Constructs, lane)));
  const files = await measureFiles(context, lanes.flatMap(neededFiles));
  return {
    job: context.job,
    capacity: context.capacity,
    plan: { ...work, outputBytes: serialize(value).length },
    rows: rows.geneOfRow.length,
    samples: samples.length,
    comparisons: comparisons.map(({ control, treatment }) => control.length + treatment.length),
    lanes: lanes.map((lane) => ({ files: files.splice(0, neededFiles(lane).length), samples: lane.samples.length })),
    secondsPerByte: median(timed),
  };
}
