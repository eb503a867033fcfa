// The modelled examples of docs/cost.md. Rates are measured on inputs that fit on a disk, and the sizes are scaled.

import type { JobInput } from "../../index.ts";
import { measureAlign } from "../../shared/analyses/align/forecast/rates.ts";
import { alignForecast } from "../../shared/analyses/align/forecast/workload.ts";
import { correlateForecast, measureCorrelate } from "../../shared/analyses/correlate/forecast/rates.ts";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { measureScreen } from "../../shared/analyses/screen/forecast/rates.ts";
import { screenForecast } from "../../shared/analyses/screen/forecast/workload.ts";
import { formatSeconds, formatUsd } from "../../shared/base/units.ts";
import { LAMBDA } from "../../shared/cost/assumptions.ts";
import { recommend } from "../../shared/cost/choice.ts";
import { DEFAULT_SETUP } from "../../shared/cost/model.ts";
import { ALL_SETUPS, priceOptions } from "../../shared/cost/options.ts";
import { LIST_PRICES } from "../../shared/cost/prices.ts";
import { computeSeconds } from "../../shared/cost/stages.ts";
import { withLocalContext } from "../../shared/local/local-runner.ts";
import type { Context } from "../../shared/pipeline/context.ts";
import type { Setup } from "../../shared/pipeline/cost-record.ts";
import type { Forecast } from "../../shared/pipeline/forecast.ts";
import type { Job } from "../../shared/pipeline/job.ts";
import { reads, records } from "../workloads/align.ts";
import { simulatedMatrix } from "../workloads/correlate.ts";
import { BRIE, compressed, samples } from "../workloads/screen.ts";

const REFSEQ_BASES = 26.6e9;

async function measured<J extends Job, Rates>(
  job: JobInput,
  measure: (context: Context<J>) => Promise<Rates>,
): Promise<Rates> {
  return withLocalContext(await parseJob(job), (context) => measure(context as Context<J>));
}

function show(name: string, forecast: Forecast): void {
  const describe = (setups: Setup[]): string => {
    const options = priceOptions(
      forecast,
      setups,
      (architecture) => ({ slowdown: LAMBDA.slowdown[architecture], correction: 1 }),
      LIST_PRICES,
    );
    const best = recommend(
      options.filter(({ obstacle }) => !obstacle),
      {},
    );
    return best ? `${formatSeconds(best.seconds)}, ${formatUsd(best.usd)}` : "does not fit";
  };
  const { total } = computeSeconds(forecast.at(forecast.splitSizes[forecast.splitSizes.length - 1]));
  console.log(
    `  ${name}: ${formatSeconds(total)} of one core; default stack ${describe([DEFAULT_SETUP])}; up to 1,000 at once ${describe(ALL_SETUPS)}`,
  );
}

const [control, treatment] = await compressed(await samples(10), "bgzip");
const screen = await measured(
  { version: 1, analysis: "screen", guides: BRIE, unsorted: [control], sorted: [treatment] },
  measureScreen,
);
show("a screen of 20 million reads, BGZF", screenForecast(screen));
show(
  "a screen of 1 billion reads, BGZF",
  screenForecast({
    ...screen,
    lanes: screen.lanes.map((lane) => ({
      ...lane,
      files: lane.files.map((rates) => ({ ...rates, file: { ...rates.file, size: 50 * rates.file.size } })),
    })),
  }),
);

const align = await measured(
  { version: 1, analysis: "align", queries: await reads(100), references: [await records(10)] },
  measureAlign,
);
const [reference] = align.references;
show(
  "100 reads against RefSeq, both strands",
  alignForecast({
    ...align,
    references: [
      { ...reference, file: { ...reference.file, size: Math.round(REFSEQ_BASES / reference.lettersPerByte) } },
    ],
  }),
);

const inputs = [await simulatedMatrix(50_000, 1000)];
show(
  "50,000 genes by 1,000 patients, |r| >= 0.7",
  correlateForecast(await measured({ version: 1, analysis: "correlate", inputs, minAbsR: 0.7 }, measureCorrelate)),
);
