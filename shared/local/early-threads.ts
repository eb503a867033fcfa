// Threads take as long to start as the rest of the program takes to load, so a run on this machine starts them first.
// The flags are only glanced at here. A wrong guess costs time, and changes nothing else.
import { availableParallelism } from "node:os";
import { ANALYSES } from "../analyses/index.ts";
import type { Job } from "../pipeline/job.ts";
import { ThreadPool } from "../threads/thread-pool.ts";

const RUNS_NOTHING_HERE = ["-h", "--help", "--print-job", "--aws"];

let early: ThreadPool | undefined;

export function startThreadsEarly([command, ...flags]: string[]): void {
  if (!Object.hasOwn(ANALYSES, command) || flags.some((flag) => RUNS_NOTHING_HERE.includes(flag))) return;
  const count = Number(/--threads[= ](\d+)/.exec(flags.join(" "))?.[1] ?? availableParallelism());
  if (count <= availableParallelism()) early = new ThreadPool(count, command);
}

/** The threads that were started early if they suit the job, or else new ones. */
export function poolFor({ analysis, threads = availableParallelism() }: Job): ThreadPool {
  const started = early;
  early = undefined;
  if (started?.count === threads && started.module === analysis) return started;
  started?.close();
  return new ThreadPool(threads, analysis);
}
