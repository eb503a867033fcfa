// The modelled examples of docs/cost.md. Rates are measured on inputs that fit on a disk, and the sizes are scaled.
import { statSync } from "node:fs";
import type { JobInput } from "../../index.ts";
import { measureAlign } from "../../shared/analyses/align/forecast/rates.ts";
import { alignForecast } from "../../shared/analyses/align/forecast/workload.ts";
import { measureCompare } from "../../shared/analyses/compare/forecast/rates.ts";
import { compareForecast } from "../../shared/analyses/compare/forecast/workload.ts";
import { correlateForecast, measureCorrelate } from "../../shared/analyses/correlate/forecast/rates.ts";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { measureScreen } from "../../shared/analyses/screen/forecast/rates.ts";
import { screenForecast } from "../../shared/analyses/screen/forecast/workload.ts";
import { formatSeconds, formatUsd } from "../../shared/base/units.ts";
import { LAMBDA } from "../../shared/cost/assumptions.ts";
import { dataUsd, uploading } from "../../shared/cost/bill.ts";
import { paretoFront, recommend } from "../../shared/cost/choice.ts";
import { DEFAULT_SETUP } from "../../shared/cost/model.ts";
import { ALL_SETUPS, type Option, priceOptions } from "../../shared/cost/options.ts";
import { LIST_PRICES } from "../../shared/cost/prices.ts";
import { computeSeconds, narrowed } from "../../shared/cost/stages.ts";
import { withLocalContext } from "../../shared/local/local-runner.ts";
import type { Context } from "../../shared/pipeline/context.ts";
import type { Architecture, Setup } from "../../shared/pipeline/cost-record.ts";
import type { Forecast } from "../../shared/pipeline/forecast.ts";
import type { Job } from "../../shared/pipeline/job.ts";
import { canFuseVectors } from "../../shared/threads/wide-kernels.ts";
import { target } from "../harness.ts";
import { chromosome, gene, reads, records } from "../workloads/align.ts";
import { largeGenomes } from "../workloads/compare.ts";
import { simulatedMatrix } from "../workloads/correlate.ts";
import { BRIE, compressed, samples } from "../workloads/screen.ts";

const REFSEQ_BASES = 26.6e9;
const HUMAN_BASES = 3.1e9;

/** What `measure` finds for a job, with the context that it had. */
async function measured<J extends Job, Rates>(
  fields: Record<string, unknown>,
  measure: (context: Context<J>) => Promise<Rates>,
): Promise<[Rates, Context<J>]> {
  const checked = await parseJob({ version: 1, ...fields } as JobInput);
  return withLocalContext(checked, async (context) => [await measure(context as Context<J>), context as Context<J>]);
}

function resized<Rates extends { file: { size: number } }>(rates: Rates, size: number): Rates {
  return { ...rates, file: { ...rates.file, size: Math.round(size) } };
}

/** Prints a row of the table. The targets are for the least time, in seconds. */
function show(
  name: string,
  inputBytes: number,
  timed: Forecast,
  atMost: { free?: number; default?: number } = {},
): void {
  const forecast: Forecast = {
    ...timed,
    at: (splitBytes) => narrowed(timed.at(splitBytes), canFuseVectors() ? 256 : 128),
  };
  const paceOf = (architecture: Architecture) => ({ slowdown: LAMBDA.slowdown[architecture], correction: 1 });
  const frontOf = (setups: Setup[]): Option[] =>
    paretoFront(
      priceOptions(forecast, setups, paceOf, LIST_PRICES, uploading(inputBytes)).filter(({ obstacle }) => !obstacle),
    );
  const fronts = { default: frontOf([DEFAULT_SETUP]), free: frontOf(ALL_SETUPS) };
  const [usual, fastest] = [recommend(fronts.default, {}), fronts.free.at(-1)];
  const cells = [usual, fastest].map((option) =>
    option ? `${formatSeconds(option.seconds)}, ${formatUsd(option.usd)}` : "does not fit",
  );
  const { total } = computeSeconds(timed.at(timed.splitSizes[timed.splitSizes.length - 1]));
  console.log(`| ${[name, formatSeconds(total), ...cells, formatUsd(fastest ? dataUsd(fastest) : 0)].join(" | ")} |`);
  for (const stack of ["free", "default"] as const) {
    const seconds = fronts[stack].at(-1)?.seconds ?? Number.POSITIVE_INFINITY;
    if (atMost[stack]) target(`seconds with ${stack} settings`, seconds, { atMost: atMost[stack] });
  }
}

const [gzip] = await compressed((await samples(10)).slice(0, 1), "gzip");
const [screen] = await measured({ analysis: "screen", guides: BRIE, unsorted: [gzip] }, measureScreen);
const screenOf = (bytes: number): Forecast => {
  const lanes = screen.lanes.map((lane) => ({ ...lane, files: lane.files.map((rates) => resized(rates, bytes)) }));
  return screenForecast({ ...screen, lanes });
};
show("a screen of 10 million reads in gzip", statSync(gzip).size, screenForecast(screen));
show("a screen of 9 GB of gzip", 9e9, screenOf(9e9), { free: 30, default: 76 });
show("a screen of 100 GB of gzip", 100e9, screenOf(100e9), { free: 120 });

async function alignOf(queries: string, references: string, letters: number): Promise<Forecast> {
  const [rates] = await measured({ analysis: "align", queries, references: [references] }, measureAlign);
  return alignForecast({
    ...rates,
    references: rates.references.map((one) => resized(one, letters / one.lettersPerByte)),
  });
}
show("a query of 3 kb against a chromosome of 250 Mb", 250e6, await alignOf(await gene(), await chromosome(), 250e6), {
  free: 20,
});
show(
  "100 reads against RefSeq's 26.6 billion bases",
  REFSEQ_BASES,
  await alignOf(await reads(100), await records(10), REFSEQ_BASES),
);

const [compare, context] = await measured(
  { analysis: "compare", ...(await largeGenomes(1)), minLength: 100 },
  measureCompare,
);
const genomes = compareForecast(
  { ...compare, files: compare.files.map((rates) => resized(rates, HUMAN_BASES)) },
  context,
);
show("two genomes of 3.1 Gb, with `--min-length 100`", 2 * HUMAN_BASES, genomes, { free: 60 });

const matrix = await simulatedMatrix(50_000, 1000);
async function correlateOf(filter: object): Promise<Forecast> {
  return correlateForecast(
    (await measured({ analysis: "correlate", inputs: [matrix], ...filter }, measureCorrelate))[0],
  );
}
show(
  "50,000 genes by 1,000 patients, with `--min-abs-r 0.7`",
  statSync(matrix).size,
  await correlateOf({ minAbsR: 0.7 }),
);
show("all 1.25 billion pairs of them, as TSV", statSync(matrix).size, await correlateOf({}), { free: 180 });
