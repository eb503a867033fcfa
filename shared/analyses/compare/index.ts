import type { Analysis } from "../../pipeline/analysis.ts";
import { readingSplits } from "../../pipeline/splitting/reading.ts";
import { startWithSplits } from "../../pipeline/splitting/rounds.ts";
import { type CompareJob, mapInputs, schema } from "./job.ts";
import { layOutAxes } from "./steps/axes.ts";
import { join, listBlocks, listRepeats } from "./steps/join.ts";
import { map } from "./steps/map.ts";
import { listSplits, pack, plan } from "./steps/pack.ts";
import { listParts } from "./steps/parts.ts";
import { publish } from "./steps/publish.ts";
import { reduce } from "./steps/reduce.ts";
import { listPartitions, seed } from "./steps/seed.ts";

export { schema };

export const analysis: Analysis<CompareJob> = {
  schema,
  mapInputs,
  forecast: async (context) => (await import("./forecast/workload.ts")).forecast(context),
  ...startWithSplits(plan, listSplits)
    .round(readingSplits({ name: "pack", run: pack, gather: layOutAxes }))
    // These four have tasks only where minimizers pay, and the last two only where there are repeats.
    .round({ name: "seed", run: seed, gather: listPartitions })
    .round({ name: "join", run: join, gather: listRepeats })
    .round({ name: "reseed", run: seed, gather: listPartitions })
    .round({ name: "rejoin", run: join, gather: listBlocks })
    .round({ name: "map", run: map, gather: listParts })
    .lastRound({ name: "reduce", run: reduce, publish }),
};
