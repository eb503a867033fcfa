import { existsSync, statfsSync } from "node:fs";
import { totalmem } from "node:os";
import { dirname, resolve } from "node:path";
import type { CheckedJob } from "../analyses/jobs.ts";
import { InputError } from "../base/errors.ts";
import { inOrder } from "../base/in-order.ts";
import { LAMBDA, lambdaCapacity } from "../cost/assumptions.ts";
import type { Capacity, Context } from "../pipeline/context.ts";
import type { RunRecord, Step } from "../pipeline/run-record.ts";
import { forecastStep, gatherStep, type Listing, planStep, publishStep, taskStep } from "../runner/steps.ts";
import { decodeOutput, now, type Run, Task } from "../runner/task.ts";
import { SpillStore } from "../storage/spill-store.ts";
import { spilledPieces } from "../storage/spilled-pieces.ts";
import type { PartialStore } from "../storage/stores.ts";
import { isS3 } from "../storage/uri.ts";
import { ThreadPool } from "../threads/thread-pool.ts";
import { poolFor } from "./early-threads.ts";
import { localStore } from "./local-store.ts";
import { readPrices } from "./price-file.ts";

export interface RunOptions {
  onWarning?(message: string): void;
  /** How much of a step or a round is done, from 0 to 1. */
  onProgress?(step: Step, share: number): void;
}

/** How many finished tasks, per thread, may wait behind a slow one before no more are started. */
const TASKS_AHEAD = 8;

/** A local run leaves nothing behind but its results. */
const NO_INDEXES: PartialStore = { put: async () => {}, get: async () => undefined };

function localCapacity(cores: number, prefix: string): Capacity {
  const capacity = {
    unsplitBytes: Number.POSITIVE_INFINITY,
    resultBytes: Number.POSITIVE_INFINITY,
    memoryBytes: totalmem(),
    cores,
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
 * Runs the tasks of one round and yields their outputs in order, so that gather and publish consume
 * early outputs while later tasks still run. One task more than there are threads hides each task's I/O.
 */
async function* runTasks(run: Run, spill: SpillStore, from: Listing): AsyncGenerator<Uint8Array> {
  let free = run.pool.count + 1;
  const waiting: (() => void)[] = [];
  let fault: unknown;
  const keys = inOrder(from.tasks, TASKS_AHEAD * run.pool.count, async (_, index) => {
    if (free-- <= 0) await new Promise<void>((start) => waiting.push(start));
    try {
      if (fault) throw fault;
      const key = `output/${from.round}/${index}`;
      await spill.put(key, await taskStep(run, from, index));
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

/** Adds up the progress of each round's tasks. `counts` says how many a round has. */
function trackProgress(counts: Map<Step, number>, report: RunOptions["onProgress"]): Run["onProgress"] {
  const shares = new Map<string, number>();
  const sums = new Map<Step, number>();
  return (step, index, share) => {
    const count = counts.get(step);
    if (count === undefined) return report?.(step, share);
    const key = `${step}/${index}`;
    const sum = (sums.get(step) ?? 0) + share - (shares.get(key) ?? 0);
    sums.set(step, sum);
    shares.set(key, share);
    report?.(step, sum / count);
  };
}

/** The run has the limits of the largest Lambda, so that an estimate refuses what every stack would. */
async function withLocalRun<T>(
  { analysis, job }: CheckedJob,
  pool: ThreadPool,
  action: (run: Run, spill: SpillStore) => Promise<T>,
): Promise<T> {
  // Pieces come and go quickly, and must not find the memory filled with partial results that stay.
  const [spill, pieces] = [new SpillStore(), new SpillStore()];
  const cpuAtStart = process.cpuUsage();
  const cpuSeconds = (): number => {
    const { user, system } = process.cpuUsage(cpuAtStart);
    return (user + system) / 1e6;
  };
  try {
    const stores = { objects: localStore, partials: spill, pieces: spilledPieces(pieces), indexes: NO_INDEXES };
    return await action(
      {
        analysis,
        job,
        runner: "local",
        startedAt: now(),
        ...stores,
        pool,
        capacity: lambdaCapacity(LAMBDA.mostMb),
        billing: { prices: await readPrices() },
        cpuSeconds,
      },
      spill,
    );
  } finally {
    pool.close();
    spill.dispose();
    pieces.dispose();
  }
}

/** Runs a job on this machine. */
export function runLocally(checked: CheckedJob, { onWarning, onProgress }: RunOptions = {}): Promise<RunRecord> {
  return withLocalRun(checked, poolFor(checked.job), async (base, spill) => {
    const prefix = await checkPrefix(checked.job.output);
    const counts = new Map<Step, number>();
    const capacity = localCapacity(base.pool.count, prefix);
    // Threads take a while to stop, which they can do while the report is written.
    const onThreadsIdle = (): void => base.pool.close();
    const run = { ...base, capacity, onWarning, onThreadsIdle, onProgress: trackProgress(counts, onProgress) };
    for (let bytes = await planStep(run); ; ) {
      const listed = decodeOutput<Listing>(bytes);
      counts.set(listed.value.round, listed.value.tasks.length);
      const outputs = runTasks(run, spill, listed.value);
      if (listed.value.isLast) return publishStep(run, listed, outputs, prefix);
      bytes = await gatherStep(run, listed, outputs);
    }
  });
}

/** Samples a job's inputs and times its kernel on one thread of this machine. */
export function forecastLocally(
  checked: CheckedJob,
  memoryMb: number = LAMBDA.mostMb,
): ReturnType<typeof forecastStep> {
  return withLocalRun(checked, new ThreadPool(1, checked.job.analysis), (run) =>
    forecastStep({ ...run, capacity: lambdaCapacity(memoryMb) }),
  );
}

/** Lends an analysis's context outside a run, as the benchmarks need to scale a forecast. */
export function withLocalContext<T>(checked: CheckedJob, action: (context: Context) => Promise<T>): Promise<T> {
  return withLocalRun(checked, new ThreadPool(1, checked.job.analysis), (run) => action(new Task(run, "plan").context));
}
