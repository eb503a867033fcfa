import type { Analysis } from "../../pipeline/analysis.ts";
import { type Gathered, gather } from "./gather.ts";
import { expand } from "./inputs.ts";
import { type CorrelateJob, schema } from "./job.ts";
import { map } from "./map.ts";
import { plan, type Split } from "./plan.ts";
import { publish } from "./publish.ts";
import { type Reduced, reduce } from "./reduce.ts";
import type { Run } from "./run.ts";
import type { Part } from "./tiles.ts";

export { schema };

export interface CorrelateShapes {
  job: CorrelateJob;
  plan: null;
  split: Split;
  mapped: Run[];
  gathered: Gathered;
  part: Part;
  reduced: Reduced;
}

export const analysis: Analysis<CorrelateShapes> = {
  schema,
  mapInputs: (job, rename) => ({
    ...job,
    inputs: job.inputs.map((input) => rename(input)),
    ...(job.list && { list: rename(job.list) }),
  }),
  expand,
  forecast: async (context) => (await import("./forecast.ts")).forecast(context),
  plan,
  map: (_, split, context) => map(split, context),
  gather: (_, mapped, context) => gather(mapped, context),
  reduce,
  publish,
};
