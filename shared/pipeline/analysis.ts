// What an analysis is. Runners know nothing more of it than this, and it knows nothing of them.
import type * as z from "zod/mini";
import type { ObjectStore, PartialStore } from "../storage/stores.ts";
import type { Forecast } from "./forecast.ts";
import type { Job } from "./job.ts";
import type { Results } from "./results.ts";
import type { Threads } from "./thread-pool.ts";

export const STEPS = ["plan", "map", "gather", "reduce", "publish"] as const;
export type Step = (typeof STEPS)[number];

/** What the runner can bear. The plan step refuses a job that needs more, and names the cure. */
export interface Capacity {
  /** The largest file that one task can read from end to end. */
  unsplitBytes: number;
  /** The room for results. */
  resultBytes: number;
  /** The memory of one task. */
  memoryBytes: number;
}

export interface Context<J extends Job = Job> {
  job: J;
  objects: ObjectStore;
  /** For data too large to pass through a step's return value. Keys are private to the run. */
  partials: PartialStore;
  /** Steps run on the coordinating thread and hand all heavy work to these. */
  threads: Threads;
  capacity: Capacity;
  /** Tells the user, in the terminal, run.json and the report. */
  warn(message: string): void;
  /** How much of this task is done, from 0 to 1. */
  progress(share: number): void;
}

/** What the publish step leaves for the runner to present. */
export interface Outcome {
  /** A few lines for the terminal. */
  summary: string[];
  /** The analysis's own fields of run.json. */
  record: Record<string, unknown>;
  /** JSON for the analysis's page.ts, which draws the report. */
  page: unknown;
}

/**
 * The values that pass between the steps. They cross machines, so they hold only what structured clone
 * keeps: plain objects, arrays, maps and typed arrays. No step may change a value that it is given.
 */
export interface Shapes {
  job: Job;
  /** Read by every map task, and by gather. */
  plan: unknown;
  split: unknown;
  mapped: unknown;
  /** Read by every reduce task, and by publish. */
  gathered: unknown;
  part: unknown;
  reduced: unknown;
}

/** The results of a step's tasks, in the order in which the tasks were listed. To be read once, to the end. */
export type Finished<Task, Value> = AsyncIterable<{ task: Task; value: Value }>;

export interface Analysis<S extends Shapes = Shapes> {
  schema: z.ZodMiniType<S["job"]>;
  /** The job with each input path replaced by `rename(path)`. */
  mapInputs(job: S["job"], rename: (path: string) => string): S["job"];
  /** For inputs that name other files, such as a sample sheet: the same job with every file named directly. */
  expand?(job: S["job"], objects: ObjectStore): Promise<S["job"]>;
  /** Samples the inputs and times the kernel briefly, to predict the work of each step. */
  forecast(context: Context<S["job"]>): Promise<Forecast>;

  plan(context: Context<S["job"]>): Promise<{ plan: S["plan"]; splits: S["split"][] }>;
  map(plan: S["plan"], split: S["split"], context: Context<S["job"]>): Promise<S["mapped"]>;
  gather(
    plan: S["plan"],
    mapped: Finished<S["split"], S["mapped"]>,
    context: Context<S["job"]>,
  ): Promise<{ gathered: S["gathered"]; parts: S["part"][] }>;
  reduce(gathered: S["gathered"], part: S["part"], context: Context<S["job"]>): Promise<S["reduced"]>;
  publish(
    gathered: S["gathered"],
    reduced: Finished<S["part"], S["reduced"]>,
    results: Results,
    context: Context<S["job"]>,
  ): Promise<Outcome>;
}

export function inputsOf({ analysis, job }: { analysis: Analysis; job: Job }): string[] {
  const paths = new Set<string>();
  analysis.mapInputs(job, (path) => {
    paths.add(path);
    return path;
  });
  return [...paths];
}
