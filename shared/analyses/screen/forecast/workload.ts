// Predicts the work of a screen from the same first reads that planning surveys.

import { serialize } from "node:v8";
import { GIB, MIB } from "../../../base/units.ts";
import { readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { wholeFile, whyUnsplittable } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import { doublingSizes, type Forecast, timed } from "../../../pipeline/forecast.ts";
import type { Load, Loads } from "../../../pipeline/task-loads.ts";
import { workloadOf } from "../../../pipeline/task-loads.ts";
import { sum } from "../../../stats/summaries.ts";
import type { ScreenJob } from "../job.ts";
import type { ReadSample } from "../matching/first-reads.ts";
import { MATCHED_BLOCK_BYTES } from "../steps/map.ts";
import { surveyScreen } from "../steps/plan.ts";
import type { Plan, ReadFile } from "../steps/step-values.ts";
import type * as Work from "../work.ts";

export interface LaneRates {
  /** Of all mates. */
  bytes: number;
  mates: number;
  splittable: boolean;
  /** Ordinary gzip is inflated by one thread. */
  serialSecondsPerByte: number;
  parallelSecondsPerByte: number;
  /** What planning reads of each mate. */
  sampledBytes: number;
  bgzf: boolean;
}

export interface ScreenRates {
  rows: number;
  samples: number;
  /** The number of samples in each comparison. */
  comparisons: number[];
  lanes: LaneRates[];
  /** The library, and whichever of the sample sheet and the list of controls there are. */
  tables: number;
  planBytes: number;
  planSeconds: number;
  /** A fixed number of splits for each file, if the job has one. */
  splits?: number;
}

const TIMED_BLOCKS = 12;
/** Files of one run are alike, so only this many are timed. */
const TIMED_FILES = 2;

// Costs that do not depend on the reads, as measured on the machine of docs/benchmarks.md.
const SECONDS = {
  tallyPerRow: 4e-8,
  addPerRow: 5e-9,
  tablesPerCell: 9e-7,
  comparisonPerRow: 9e-6,
  perBlockByte: 1.2e-10,
};
const BYTES = {
  split: 50,
  tableRow: 22,
  tableCell: 10,
  comparisonRow: 144,
  comparisonCell: 7,
  indexPerRow: 220,
  heapPerRow: 900,
};

async function timeFile(
  context: Context<ScreenJob>,
  plan: Plan,
  { file, survey }: ReadFile,
): Promise<Pick<LaneRates, "serialSecondsPerByte" | "parallelSecondsPerByte">> {
  const work = context.threads.work<typeof Work>();
  let [textBytes, readSeconds] = [0, 0];
  const rates: number[] = [];
  const blocks = readBlocks(context.objects, wholeFile(file), MATCHED_BLOCK_BYTES);
  for (let count = 0; count < TIMED_BLOCKS; count++) {
    const before = process.cpuUsage();
    const { value: block } = await blocks.next();
    if (!block) break;
    const { user, system } = process.cpuUsage(before);
    readSeconds += (user + system) / 1e6;
    const busy = context.threads.busySeconds;
    await work.matchBlock(plan.guides, block, survey, context.job.maxEdits);
    rates.push((context.threads.busySeconds - busy) / block.bytes.length);
    textBytes += block.bytes.length;
    releaseBlock(block);
  }
  await blocks.return(undefined);
  const reading = readSeconds / textBytes + SECONDS.perBlockByte;
  const matching = rates.sort((a, b) => a - b)[rates.length >> 1];
  return file.compression === "bgzf"
    ? { serialSecondsPerByte: SECONDS.perBlockByte, parallelSecondsPerByte: reading + matching }
    : { serialSecondsPerByte: reading, parallelSecondsPerByte: matching };
}

function screenWorkload(rates: ScreenRates, splitBytes: number): Loads {
  const { rows, samples, comparisons, lanes } = rates;
  const memory = { memoryBytes: BYTES.heapPerRow * rows, threadMemoryBytes: BYTES.indexPerRow * rows };
  const map = lanes.map((lane): Load => {
    const tasks = lane.splittable ? (rates.splits ?? Math.ceil(lane.bytes / splitBytes)) : 1;
    const bytes = lane.bytes / tasks;
    return {
      tasks,
      serialSeconds: bytes * lane.serialSecondsPerByte + SECONDS.tallyPerRow * rows,
      parallelSeconds: bytes * lane.parallelSecondsPerByte,
      outputBytes: 8 * rows + 80,
      ...memory,
      traffic: { reads: { count: lane.mates, bytes } },
    };
  });
  const files = sum(lanes.map(({ mates }) => mates));
  const reads = {
    count: rates.tables + sum(lanes.map(({ mates, bgzf }) => mates * (bgzf ? 3 : 2))),
    bytes: sum(lanes.map(({ sampledBytes }) => sampledBytes)),
  };
  const tableBytes = rows * (2 * BYTES.tableRow + BYTES.tableCell * samples);
  const reduce: Load[] = [
    {
      tasks: 1,
      serialSeconds: SECONDS.tablesPerCell * rows * (2 + samples),
      parallelSeconds: 0,
      outputBytes: tableBytes,
      ...memory,
    },
    ...comparisons.map((size): Load => {
      const seconds = SECONDS.comparisonPerRow * rows * (0.8 + 0.1 * size);
      return {
        tasks: 1,
        serialSeconds: seconds / 2,
        parallelSeconds: seconds / 2,
        outputBytes: (BYTES.comparisonRow + BYTES.comparisonCell * size) * rows,
        ...memory,
      };
    }),
  ];
  const results = {
    count: (lanes.length > 0 ? 4 : 3) + 3 * comparisons.length,
    bytes: sum(reduce.map(({ outputBytes }) => outputBytes)),
  };
  const adding = SECONDS.addPerRow * rows * (sum(map.map(({ tasks }) => tasks)) + 10 * samples);
  return {
    plan: [
      {
        tasks: 1,
        serialSeconds: rates.planSeconds,
        parallelSeconds: 0,
        outputBytes: rates.planBytes + BYTES.split * sum(map.map(({ tasks }) => tasks)),
        ...memory,
        traffic: { lookups: rates.tables + files, reads },
      },
    ],
    map,
    gather: [
      {
        tasks: 1,
        serialSeconds: adding,
        parallelSeconds: 0,
        outputBytes: rows * (BYTES.tableRow + 16 * samples),
        memoryBytes: 48 * rows * samples,
      },
    ],
    reduce,
    publish: [
      { tasks: 1, serialSeconds: results.bytes * 4e-9, parallelSeconds: 0, outputBytes: 0, traffic: { results } },
    ],
  };
}

export async function measureScreen(context: Context<ScreenJob>): Promise<ScreenRates> {
  const { job } = context;
  const sampled = new Map<string, Pick<ReadSample, "storedBytesPerRead" | "textBytesPerRead">>();
  const { value: plan, seconds: planSeconds } = await timed(() =>
    surveyScreen(context, ({ file }, { storedBytesPerRead, textBytesPerRead }) =>
      sampled.set(file.uri, { storedBytesPerRead, textBytesPerRead }),
    ),
  );
  const timings = new Map<string, Awaited<ReturnType<typeof timeFile>>[]>();
  const lanes: LaneRates[] = [];
  for (const { mates } of plan.lanes) {
    const [{ file, survey }] = mates;
    const alike = timings.get(file.compression) ?? [];
    if (alike.length < TIMED_FILES) timings.set(file.compression, [...alike, await timeFile(context, plan, mates[0])]);
    const { storedBytesPerRead, textBytesPerRead } = sampled.get(file.uri) as ReadSample;
    const perByte = (rate: "serialSecondsPerByte" | "parallelSecondsPerByte"): number => {
      const known = timings.get(file.compression) ?? [];
      return ((sum(known.map((timing) => timing[rate])) / known.length) * textBytesPerRead) / storedBytesPerRead;
    };
    lanes.push({
      bytes: sum(mates.map((mate) => mate.file.size)),
      mates: mates.length,
      splittable: mates.length === 1 && !whyUnsplittable(file),
      serialSecondsPerByte: perByte("serialSecondsPerByte"),
      parallelSecondsPerByte: perByte("parallelSecondsPerByte"),
      sampledBytes: survey.reads * storedBytesPerRead,
      bgzf: file.compression === "bgzf",
    });
  }
  return {
    rows: plan.rows.geneOfRow.length,
    samples: plan.samples.length,
    comparisons: plan.comparisons.map(({ control, treatment }) => control.length + treatment.length),
    lanes,
    tables: [job.guides, job.counts, job.sampleSheet, job.controlGuides].filter(Boolean).length,
    planBytes: serialize(plan).length,
    planSeconds,
    splits: job.splits,
  };
}

export function screenForecast(rates: ScreenRates): Forecast {
  const largest = Math.max(0, ...rates.lanes.map(({ bytes, splittable }) => (splittable && !rates.splits ? bytes : 0)));
  return {
    splitSizes: doublingSizes(largest, 16 * MIB, 16 * GIB),
    at: (splitBytes) => workloadOf(screenWorkload(rates, splitBytes)),
  };
}

export async function forecast(context: Context<ScreenJob>): Promise<Forecast> {
  return screenForecast(await measureScreen(context));
}
