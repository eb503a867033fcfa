// The threads that the command starts before it has read its flags.
import { availableParallelism } from "node:os";
import type { Job } from "../pipeline/job.ts";
import type { StartedThreads } from "../threads/start-threads.ts";
import { ThreadPool } from "../threads/thread-pool.ts";

let early: ThreadPool | undefined;

export function offerThreads(started: StartedThreads): void {
  early = new ThreadPool(started.workers.length, started.module, started);
}

/** The threads that were started early if they suit the job, or else new ones. */
export function poolFor({ analysis, threads = availableParallelism() }: Job): ThreadPool {
  const started = early;
  early = undefined;
  if (started?.count === threads && started.module === analysis) return started;
  started?.close();
  return new ThreadPool(threads, analysis);
}
