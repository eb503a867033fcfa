import type { Analysis } from "../../pipeline/analysis.ts";
import { gather } from "./gather.ts";
import { schema } from "./job.ts";
import { map } from "./map.ts";
import { isMatrixName } from "./matrix.ts";
import { plan } from "./plan.ts";
import { publish } from "./publish.ts";
import { reduce } from "./reduce.ts";
import type { AlignShapes } from "./shapes.ts";

export { schema };

export const analysis: Analysis<AlignShapes> = {
  schema,
  mapInputs: (job, rename) => ({
    ...job,
    queries: rename(job.queries),
    references: job.references.map((path) => rename(path)),
    ...(job.matrix !== undefined && !isMatrixName(job.matrix) && { matrix: rename(job.matrix) }),
  }),
  forecast: async (context) => (await import("./forecast.ts")).forecast(context),
  plan,
  map,
  gather,
  reduce,
  publish,
};
