import type { Analysis } from "../../pipeline/analysis.ts";
import { startWith } from "../../pipeline/rounds.ts";
import { expand } from "./input/inputs.ts";
import { type CorrelateJob, mapInputs, schema } from "./job.ts";
import { gather } from "./steps/gather.ts";
import { map } from "./steps/map.ts";
import { plan } from "./steps/plan.ts";
import { publish } from "./steps/publish.ts";
import { reduce } from "./steps/reduce.ts";

export { schema };

export const analysis: Analysis<CorrelateJob> = {
  schema,
  mapInputs,
  expand,
  forecast: async (context) => (await import("./forecast/rates.ts")).forecast(context),
  ...startWith(plan)
    .round({
      name: "map",
      run: (_, split, context) => map(split, context),
      gather: (_, mapped, context) => gather(mapped, context),
    })
    .lastRound({ name: "reduce", run: reduce, publish }),
};
