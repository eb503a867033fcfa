// Samples a job's inputs on this machine, and prices it as a stack would.
import { type CheckedJob, expandJob } from "../analyses/jobs.ts";
import { mapInOrder } from "../base/in-order.ts";
import { uploading } from "../cost/bill.ts";
import { calibratedPace, probeSeconds } from "../cost/calibration.ts";
import { type Option, priceOptions } from "../cost/options.ts";
import type { Prices } from "../cost/prices.ts";
import type { RunSummary } from "../cost/summary.ts";
import { inputsOf } from "../pipeline/analysis.ts";
import { ARCHITECTURES, type Setup } from "../pipeline/cost-record.ts";
import type { Forecast } from "../pipeline/forecast.ts";
import { sum } from "../stats/summaries.ts";
import { isS3 } from "../storage/uri.ts";
import { forecastLocally } from "./local-runner.ts";
import { localStore } from "./local-store.ts";

const LOOKUPS_AT_ONCE = 16;

export interface PricedJob {
  /** The work on this machine. */
  here: Forecast;
  optionsOn(setups: Setup[]): Option[];
  warnings: string[];
}

/** `runs` calibrate the model. Without a `setup`, the job has the room of the largest Lambda. */
export async function priceJob(
  checked: CheckedJob,
  runs: RunSummary[],
  stack: { prices: Prices; bucket?: string; setup?: Setup },
): Promise<PricedJob> {
  const { here, onAws } = await forecastLocally(checked, stack.setup?.memoryMb);
  const inputs = await mapInOrder(inputsOf(await expandJob(checked, localStore)), LOOKUPS_AT_ONCE, async (uri) => {
    return { uri, bytes: sum((await localStore.list(uri)).map(({ size }) => size)) };
  });
  const { placement, warnings } = inputs.some(({ uri }) => isS3(uri))
    ? await (await import("../aws/placement.ts")).placeInputs(inputs, stack, true)
    : { placement: uploading(sum(inputs.map(({ bytes }) => bytes))), warnings: [] };
  const probe = probeSeconds();
  const paces = ARCHITECTURES.map((architecture) => calibratedPace(runs, checked.job.analysis, architecture, probe));
  const optionsOn = (setups: Setup[]): Option[] =>
    priceOptions(onAws, setups, (architecture) => paces[ARCHITECTURES.indexOf(architecture)], stack.prices, placement);
  return { here, optionsOn, warnings };
}
