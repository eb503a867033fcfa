import type { Analysis } from "../../pipeline/analysis.ts";
import { readingSplits } from "../../pipeline/splitting/reading.ts";
import { startWithSplits } from "../../pipeline/splitting/rounds.ts";
import { type AlignJob, mapInputs, schema } from "./job.ts";
import { gatherSurveys, map } from "./steps/map.ts";
import { plan } from "./steps/plan.ts";
import { publish } from "./steps/publish.ts";
import { gatherQueries, listQuerySplits, storeQueries } from "./steps/queries.ts";
import { gatherRanks, rank } from "./steps/rank.ts";
import { reduce } from "./steps/reduce.ts";
import { gatherSelections, select } from "./steps/select.ts";
import { gatherTraces, trace } from "./steps/trace.ts";

export { schema };

export const analysis: Analysis<AlignJob> = {
  schema,
  mapInputs,
  forecast: async (context) => (await import("./forecast/workload.ts")).forecast(context),
  ...startWithSplits(plan, listQuerySplits)
    .round(readingSplits({ name: "queries", run: storeQueries, gather: gatherQueries }))
    .round(readingSplits({ name: "map", run: map, gather: gatherSurveys }))
    .round({ name: "rank", run: rank, gather: gatherRanks })
    .round({ name: "select", run: select, gather: gatherSelections })
    .round({ name: "trace", run: trace, gather: gatherTraces })
    .lastRound({ name: "reduce", run: reduce, publish }),
};
