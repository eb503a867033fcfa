import type { Analysis } from "../../pipeline/analysis.ts";
import { startWith } from "../../pipeline/rounds.ts";
import { type CompareJob, mapInputs, schema } from "./job.ts";
import { gather } from "./steps/gather.ts";
import { map } from "./steps/map.ts";
import { plan } from "./steps/plan.ts";
import { publish } from "./steps/publish.ts";
import { reduce } from "./steps/reduce.ts";

export { schema };

export const analysis: Analysis<CompareJob> = {
  schema,
  mapInputs,
  forecast: async (context) => (await import("./forecast/workload.ts")).forecast(context),
  ...startWith(plan).round({ name: "map", run: map, gather }).lastRound({ name: "reduce", run: reduce, publish }),
};
