import type { Analysis } from "../../pipeline/analysis.ts";
import { gather } from "./gather.ts";
import { expand } from "./inputs.ts";
import { mapInputs, schema } from "./job.ts";
import { map } from "./map.ts";
import { plan } from "./plan.ts";
import { publish } from "./publish.ts";
import { reduce } from "./reduce.ts";
import type { CorrelateShapes } from "./shapes.ts";

export { schema };

export const analysis: Analysis<CorrelateShapes> = {
  schema,
  mapInputs,
  expand,
  forecast: async (context) => (await import("./forecast.ts")).forecast(context),
  plan,
  map: (_, split, context) => map(split, context),
  gather: (_, mapped, context) => gather(mapped, context),
  reduce,
  publish,
};
