// What an analysis is. Runners know nothing more of it than this, and it knows nothing of them.
import type * as z from "zod/mini";
import type { ObjectStore } from "../storage/stores.ts";
import type { Context } from "./context.ts";
import type { Forecast } from "./forecast.ts";
import type { Job } from "./job.ts";
import type { Steps } from "./rounds.ts";

export interface Analysis<J extends Job = Job> extends Steps<J> {
  /** The share of its threads' time in loops that have a wide build, if that is not most of it. */
  vectorShare?: number;
  schema: z.ZodMiniType<J>;
  /** The job with each input path replaced by `rename(path)`. */
  mapInputs(job: J, rename: (path: string) => string): J;
  /** For inputs that name other files, such as a sample sheet: the same job with every file named directly. */
  expand?(job: J, objects: ObjectStore): Promise<J>;
  /** Samples the inputs and times the kernel briefly, to predict the work of each round. */
  forecast(context: Context<J>): Promise<Forecast>;
}

export function inputsOf({ analysis, job }: { analysis: Analysis; job: Job }): string[] {
  const paths = new Set<string>();
  analysis.mapInputs(job, (path) => {
    paths.add(path);
    return path;
  });
  return [...paths];
}
