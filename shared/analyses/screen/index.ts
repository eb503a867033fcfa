import type { Analysis } from "../../pipeline/analysis.ts";
import { readExperiment } from "./experiment.ts";
import { forecast } from "./forecast.ts";
import { gather } from "./gather.ts";
import { mapInputs, schema } from "./job.ts";
import { map } from "./map.ts";
import { plan } from "./plan.ts";
import { publish } from "./publish.ts";
import { reduce } from "./reduce.ts";
import type { ScreenShapes } from "./shapes.ts";

export { schema };

export const analysis: Analysis<ScreenShapes> = {
  schema,
  mapInputs,
  async expand(job, objects) {
    const { sampleSheet, ...rest } = job;
    return sampleSheet ? { ...rest, ...(await readExperiment(job, objects, () => {})) } : job;
  },
  forecast,
  plan,
  map,
  gather,
  reduce,
  publish,
};
