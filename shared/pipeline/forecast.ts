import type { Traffic } from "../storage/traffic.ts";
import type { Step } from "./analysis.ts";

/** A group of like tasks. Every figure but `tasks` is for one task, and times are for one core of this machine. */
export interface Load {
  tasks: number;
  /** Work that more threads do not shorten, such as inflating ordinary gzip. Waiting for storage is not included. */
  serialSeconds: number;
  /** Work that the task's threads share. */
  parallelSeconds: number;
  /** The size of what the step returns, once serialised. The runner stores it and hands it to the next step. */
  outputBytes: number;
  /** What the task holds in memory beyond the runtime, with one thread, and what each further thread adds. */
  memoryBytes?: number;
  threadMemoryBytes?: number;
  /** The step's own calls of `context.objects`, `context.partials` and `results`. */
  traffic?: Partial<Traffic>;
}

export type Workload = Record<Step, Load[]>;

/** An analysis's prediction for one job, from a sample of its real inputs. */
export interface Forecast {
  /** The values of `splitSize` that are worth comparing. */
  splitSizes: number[];
  /** The work if the job were run with this `splitSize`. Pure arithmetic. */
  at(splitBytes: number): Workload;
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
