import { existsSync, statfsSync } from "node:fs";
import { totalmem } from "node:os";
import { dirname, resolve } from "node:path";
import type { CheckedJob } from "../shared/analyses/jobs.ts";
import { readPrices } from "../shared/cost/price-file.ts";
import { InputError } from "../shared/errors.ts";
import type { Capacity, Context, Step } from "../shared/pipeline/analysis.ts";
import { inOrder } from "../shared/pipeline/in-order.ts";
import type { RunRecord } from "../shared/pipeline/run-record.ts";
import { type FanOut, fannedStep, forecastStep, gatherStep, planStep, publishStep } from "../shared/pipeline/steps.ts";
import { decodeOutput, now, type Run, Task } from "../shared/pipeline/task.ts";
import { ThreadPool } from "../shared/pipeline/thread-pool.ts";
import { localStore } from "../shared/storage/local-store.ts";
import { SpillStore } from "../shared/storage/spill-store.ts";
import { isS3 } from "../shared/storage/uri.ts";
import { poolFor } from "./early-threads.ts";

export interface RunOptions {
  onWarning?(message: string): void;
  /** How much of a step is done, from 0 to 1. */
  onProgress?(step: Step, share: number): void;
}

/** How many finished tasks, per thread, may wait behind a slow one before no more are started. */
const TASKS_AHEAD = 8;

function localCapacity(prefix = "."): Capacity {
  const capacity = {
    unsplitBytes: Number.POSITIVE_INFINITY,
    resultBytes: Number.POSITIVE_INFINITY,
    memoryBytes: totalmem(),
  };
  if (isS3(prefix)) return capacity;
  let folder = dirname(resolve(prefix));
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  const { bavail, bsize } = statfsSync(folder);
  return { ...capacity, resultBytes: bavail * bsize };
}

/** Fails before the work, not after it, if results cannot be written under this prefix. */
export async function checkPrefix(prefix: string | undefined): Promise<string> {
  if (!prefix) throw new InputError("Name the results with -o PREFIX, such as -o results/day14.");
  if (/(^|[/\\])\.{0,2}$/.test(prefix)) {
    throw new InputError(
      `-o ${prefix} names a folder. Add the start of the file names, as in -o ${prefix.replace(/\/?$/, "/")}run1.`,
    );
  }
  await (await localStore.create(`${prefix}.run.json`)).discard();
  return prefix;
}

/**
 * Runs the tasks of one step and yields their outputs in order, so that gather and publish consume
 * early outputs while later tasks still run. One task more than there are threads hides each task's I/O.
 */
async function* runTasks(
  run: Run,
  spill: SpillStore,
  step: "map" | "reduce",
  from: FanOut,
): AsyncGenerator<Uint8Array> {
  let free = run.pool.count + 1;
  const waiting: (() => void)[] = [];
  let fault: unknown;
  const keys = inOrder(from.tasks, TASKS_AHEAD * run.pool.count, async (_, index) => {
    if (free-- <= 0) await new Promise<void>((start) => waiting.push(start));
    try {
      if (fault) throw fault;
      const key = `output/${step}/${index}`;
      await spill.put(key, await fannedStep(run, step, from, index));
      return key;
    } catch (error) {
      // The first fault stops the other tasks, and is the one that is reported.
      fault ??= error;
      run.pool.close();
      throw fault;
    } finally {
      free++;
      waiting.shift()?.();
    }
  });
  for await (const key of keys) {
    const bytes = (await spill.get(key)) as Uint8Array;
    await spill.delete(key);
    yield bytes;
  }
}

function trackProgress(counts: Partial<Record<Step, number>>, report: RunOptions["onProgress"]): Run["onProgress"] {
  const shares = new Map<string, number>();
  const sums: Partial<Record<Step, number>> = {};
  return (step, index, share) => {
    const key = `${step}/${index}`;
    const sum = (sums[step] ?? 0) + share - (shares.get(key) ?? 0);
    sums[step] = sum;
    shares.set(key, share);
    report?.(step, sum / (counts[step] ?? 1));
  };
}

async function withLocalRun<T>(
  { analysis, job }: CheckedJob,
  pool: ThreadPool,
  action: (run: Run, spill: SpillStore) => Promise<T>,
): Promise<T> {
  const spill = new SpillStore();
  const cpuAtStart = process.cpuUsage();
  const cpuSeconds = (): number => {
    const { user, system } = process.cpuUsage(cpuAtStart);
    return (user + system) / 1e6;
  };
  try {
    const stores = { objects: localStore, partials: spill };
    return await action(
      {
        analysis,
        job,
        runner: "local",
        startedAt: now(),
        ...stores,
        pool,
        capacity: localCapacity(),
        billing: { prices: await readPrices() },
        cpuSeconds,
      },
      spill,
    );
  } finally {
    pool.close();
    spill.dispose();
  }
}

/** Runs a job on this machine. */
export function runLocally(checked: CheckedJob, { onWarning, onProgress }: RunOptions = {}): Promise<RunRecord> {
  return withLocalRun(checked, poolFor(checked.job), async (base, spill) => {
    const prefix = await checkPrefix(checked.job.output);
    const counts: Partial<Record<Step, number>> = {};
    const run = { ...base, capacity: localCapacity(prefix), onWarning, onProgress: trackProgress(counts, onProgress) };
    const planned = decodeOutput<FanOut>(await planStep(run));
    counts.map = planned.value.tasks.length;
    const gathered = decodeOutput<FanOut>(await gatherStep(run, planned, runTasks(run, spill, "map", planned.value)));
    counts.reduce = gathered.value.tasks.length;
    return publishStep(run, gathered, runTasks(run, spill, "reduce", gathered.value), prefix);
  });
}

/** Samples a job's inputs and times its kernel on one thread of this machine. */
export function forecastLocally(checked: CheckedJob): ReturnType<typeof forecastStep> {
  return withLocalRun(checked, new ThreadPool(1, checked.job.analysis), forecastStep);
}

/** Lends an analysis's context outside a run, as the benchmarks need to scale a forecast. */
export function withLocalContext<T>(checked: CheckedJob, action: (context: Context) => Promise<T>): Promise<T> {
  return withLocalRun(checked, new ThreadPool(1, checked.job.analysis), (run) => action(new Task(run, "plan").context));
}
