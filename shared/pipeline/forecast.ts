// How an analysis states the work of its rounds. The cost model turns that into tasks' times, requests and a bill.
import { addTraffic, meterObjects, meterPartials, noTraffic, scaleTraffic, type Traffic } from "../storage/traffic.ts";
import type { Context } from "./context.ts";
import type { Job } from "./job.ts";

/**
 * Work that like tasks share evenly. Figures are totals over them, but for memory, and what is left out is zero.
 * Times are for one core of this machine. Traffic is the analysis's own calls of its context and of `results`.
 */
export interface Work extends Partial<Traffic> {
  /** 1 if left out. */
  tasks?: number;
  /** Work that a task's threads cannot share, such as inflating one stream. Waiting for storage is not included. */
  serialSeconds?: number;
  parallelSeconds?: number;
  /** The part of `parallelSeconds` in loops that have a wide build, at the width at which they were timed. */
  vectorSeconds?: number;
  /** What the tasks return, once serialised. */
  outputBytes?: number;
  /** What one task holds in memory beyond the runtime, with one thread, and what each further thread adds. */
  memoryBytes?: number;
  threadMemoryBytes?: number;
}

export interface RoundWork {
  name: string;
  tasks: Work[];
  /** For the last round, this is publish. */
  gather: Work;
}

export interface Workload {
  plan: Work;
  rounds: RoundWork[];
}

/** An analysis's prediction for one job, from a sample of its real inputs. */
export interface Forecast {
  /** The values of `splitSize` that are worth comparing. */
  splitSizes: number[];
  /** The work if the job were run with this `splitSize`. Pure arithmetic. */
  at(splitBytes: number): Workload;
}

export function countTasks(works: Work[]): number {
  return works.reduce((count, { tasks = 1 }) => count + tasks, 0);
}

/** The tasks of `work` when they do all of `more` as well. */
export function addWork(work: Work, ...more: Work[]): Work {
  return more.reduce(
    (a, b) => ({
      tasks: a.tasks,
      serialSeconds: (a.serialSeconds ?? 0) + (b.serialSeconds ?? 0),
      parallelSeconds: (a.parallelSeconds ?? 0) + (b.parallelSeconds ?? 0),
      vectorSeconds: (a.vectorSeconds ?? 0) + (b.vectorSeconds ?? 0),
      outputBytes: (a.outputBytes ?? 0) + (b.outputBytes ?? 0),
      memoryBytes: Math.max(a.memoryBytes ?? 0, b.memoryBytes ?? 0),
      threadMemoryBytes: Math.max(a.threadMemoryBytes ?? 0, b.threadMemoryBytes ?? 0),
      ...addTraffic(a, b),
    }),
    work,
  );
}

/** The same work done `times` over, by that many times as many tasks. */
export function repeatWork(work: Work, times: number): Work {
  const { tasks = 1, serialSeconds = 0, parallelSeconds = 0, vectorSeconds = 0, outputBytes = 0 } = work;
  return {
    ...work,
    tasks: times * tasks,
    serialSeconds: times * serialSeconds,
    parallelSeconds: times * parallelSeconds,
    vectorSeconds: times * vectorSeconds,
    outputBytes: times * outputBytes,
    ...scaleTraffic(work, times),
  };
}

/** Powers of two from `least` up to the first that holds `total`, and never beyond `most`. */
export function doublingSizes(total: number, least: number, most: number): number[] {
  const sizes = [least];
  for (let size = least; size < total && 2 * size <= most; size *= 2) sizes.push(2 * size);
  return sizes;
}

/** Runs an action and says how many seconds it took. */
export async function timed<T>(action: () => T | Promise<T>): Promise<{ value: T; seconds: number }> {
  const start = performance.now();
  const value = await action();
  return { value, seconds: (performance.now() - start) / 1000 };
}

/** Does a step, or a sample of one, and returns its work, so that a forecast need not work that out. */
export async function measureWork<J extends Job, T>(
  context: Context<J>,
  action: (context: Context<J>) => Promise<T>,
): Promise<{ value: T; work: Work }> {
  const traffic = noTraffic();
  const stores = {
    objects: meterObjects(context.objects, traffic),
    partials: meterPartials(context.partials, traffic),
  };
  const busyBefore = context.threads.busySeconds;
  const { value, seconds } = await timed(() => action({ ...context, ...stores }));
  const parallelSeconds = context.threads.busySeconds - busyBefore;
  const serialSeconds = Math.max(0, seconds - parallelSeconds / context.threads.count);
  return { value, work: { serialSeconds, parallelSeconds, ...traffic } };
}
