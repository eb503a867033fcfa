import type { Analysis } from "../../pipeline/analysis.ts";
import { gather } from "./gather.ts";
import { mapInputs, schema } from "./job.ts";
import { map } from "./map.ts";
import { plan } from "./plan.ts";
import { publish } from "./publish.ts";
import { reduce } from "./reduce.ts";
import type { CompareShapes } from "./shapes.ts";

export { schema };

export const analysis: Analysis<CompareShapes> = {
  schema,
  mapInputs,
  forecast: async (context) => (await import("./forecast.ts")).forecast(context),
  plan,
  map,
  gather,
  reduce,
  publish,
};
