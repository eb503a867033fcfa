import type { Analysis } from "../../pipeline/analysis.ts";
import { readingSplits } from "../../pipeline/splitting/reading.ts";
import { startWithSplits } from "../../pipeline/splitting/rounds.ts";
import { expand } from "./input/files.ts";
import { type CorrelateJob, mapInputs, schema } from "./job.ts";
import { buildBands, listBandTasks } from "./steps/bands.ts";
import { listMapTasks, map } from "./steps/map.ts";
import { plan } from "./steps/plan.ts";
import { publish } from "./steps/publish.ts";
import { listReduceTasks, reduce } from "./steps/reduce.ts";
import { listSortTasks, sortShare } from "./steps/sort.ts";
import { keepPairs, listTileTasks } from "./steps/tiles.ts";

export { schema };

export const analysis: Analysis<CorrelateJob> = {
  schema,
  mapInputs,
  expand,
  forecast: async (context) => (await import("./forecast/rates.ts")).forecast(context),
  ...startWithSplits(plan, listMapTasks)
    .round(readingSplits({ name: "map", run: map, gather: listBandTasks }))
    .round({ name: "bands", run: buildBands, gather: listTileTasks })
    .round({ name: "tiles", run: keepPairs, gather: listSortTasks })
    .round({ name: "sort", run: sortShare, gather: listReduceTasks })
    .lastRound({ name: "reduce", run: reduce, publish }),
};
