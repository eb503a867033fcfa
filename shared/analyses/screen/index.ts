import type { Analysis } from "../../pipeline/analysis.ts";
import { readingSplits } from "../../pipeline/splitting/reading.ts";
import { startWithSplits } from "../../pipeline/splitting/rounds.ts";
import { expand } from "./experiment/experiment.ts";
import { mapInputs, type ScreenJob, schema } from "./job.ts";
import { gather } from "./steps/gather.ts";
import { listSplits, map, VECTOR_SHARE } from "./steps/map.ts";
import { listBunches, merge } from "./steps/merge.ts";
import { plan } from "./steps/plan.ts";
import { publish } from "./steps/publish.ts";
import { reduce } from "./steps/reduce.ts";

export { schema };

export const analysis: Analysis<ScreenJob> = {
  schema,
  mapInputs,
  vectorShare: VECTOR_SHARE,
  expand,
  forecast: async (context) => (await import("./forecast/workload.ts")).forecast(context),
  ...startWithSplits(plan, listSplits)
    .round(readingSplits({ name: "map", run: map, gather: listBunches }))
    .round({ name: "merge", run: merge, gather })
    .lastRound({ name: "reduce", run: reduce, publish }),
};
