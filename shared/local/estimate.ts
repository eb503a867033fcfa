// Prices a job under every setting, and says which to use.
import { availableParallelism } from "node:os";
import type { CheckedJob } from "../analyses/jobs.ts";
import type { StackSettings } from "../aws/stack-settings.ts";
import { InputError } from "../base/errors.ts";
import { formatBytes, formatCount, formatSeconds, formatUsd, plural } from "../base/units.ts";
import { admit } from "../cost/admission.ts";
import { calibratingRuns } from "../cost/calibration.ts";
import { paretoFront, recommend, WORTHWHILE_PREMIUM } from "../cost/choice.ts";
import { DEFAULT_SETUP } from "../cost/model.ts";
import { ALL_SETUPS, mainObstacle, type Option } from "../cost/options.ts";
import { computeSeconds } from "../cost/stages.ts";
import type { RunSummary } from "../cost/summary.ts";
import { findRuns, openLab } from "./past-runs.ts";
import { readPrices } from "./price-file.ts";
import { priceJob } from "./price-job.ts";

export interface EstimateOptions {
  /** Uses the prices and the runs of a lab's stack. */
  aws?: boolean;
  lab?: string;
  budget?: number;
  deadline?: number;
  /** A file of prices. */
  prices?: string;
  /** Run records, or folders of them. */
  calibrate?: string[];
}

export type PricedSetup = Pick<
  Option,
  "memoryMb" | "architecture" | "concurrency" | "splitBytes" | "tasks" | "seconds" | "usd"
> & { pareto: boolean };

export interface Estimate {
  basis: "modelled";
  pricesDated: string;
  /** The number of finished AWS runs that the model learned from. */
  calibratedBy: number;
  options: PricedSetup[];
  /** Null if the budget or the deadline cannot be met. `advice` then says what can. */
  recommended: PricedSetup | null;
  /** The recommended option's bill. */
  items: Option["items"];
  advice: string[];
  warnings: string[];
  local: { threads: number; seconds: number; cpuSeconds: number };
}

const LAPTOP_SECONDS = 60;

function describe({ seconds, usd, memoryMb, architecture, concurrency, splitBytes }: Option): string {
  return `${formatSeconds(seconds)} for ${formatUsd(usd)}, with ${formatCount(memoryMb)} MB on ${architecture}, ${formatCount(concurrency)} at once, and splits of ${formatBytes(splitBytes)}`;
}

function adviseOn(
  options: Option[],
  chosen: Option | undefined,
  { budget, deadline, lab = process.env.FANSEQ_LAB }: EstimateOptions,
): string[] {
  const limits = [
    budget !== undefined && `budget of ${formatUsd(budget)}`,
    deadline !== undefined && `deadline of ${formatSeconds(deadline)}`,
  ]
    .filter(Boolean)
    .join(" and the ");
  const front = paretoFront(options);
  if (!chosen)
    return [
      `The ${limits} cannot be met.`,
      `The cheapest takes ${describe(front[0])}.`,
      `The fastest takes ${describe(front[front.length - 1])}.`,
    ];
  const { memoryMb, architecture, concurrency } = chosen;
  const reason = limits
    ? `for the ${limits}`
    : `as the fastest within ${100 * (WORTHWHILE_PREMIUM - 1)}% of the lowest price`;
  const advice = [
    `Recommended ${reason}: ${describe(chosen)}.`,
    `Deploy with these beside your other settings: npx cdk deploy${lab ? ` -c lab=${lab}` : ""} -c memoryMb=${memoryMb} -c architecture=${architecture} -c concurrency=${concurrency}`,
  ];
  const fitsNewAccount = (option: Option): boolean =>
    option.memoryMb <= DEFAULT_SETUP.memoryMb && option.concurrency <= DEFAULT_SETUP.concurrency;
  const modest = recommend(options.filter(fitsNewAccount), {});
  if (!fitsNewAccount(chosen))
    advice.push(
      `A new account must ask for higher quotas first.${modest ? ` Without them: ${describe(modest)}.` : ""}`,
    );
  return advice;
}

/** An analysis shapes its tasks by the memory that it has, so the job is sampled again with the stack's. */
async function verdictOf(stack: StackSettings, checked: CheckedJob, runs: RunSummary[]): Promise<string> {
  try {
    const options = (await priceJob(checked, runs, stack)).optionsOn([stack.setup]);
    return `On the stack as it is deployed: ${describe(admit(options, checked.job, stack.maxCostUsd))}.`;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return `The stack as it is deployed would refuse it. ${error.message}`;
  }
}

export async function estimateJob(checked: CheckedJob, settings: EstimateOptions = {}): Promise<Estimate> {
  const lab = settings.aws ? await openLab(settings.lab) : undefined;
  const priceFile = settings.prices ?? process.env.FANSEQ_PRICES;
  const prices = lab && !priceFile ? lab.settings.prices : await readPrices(priceFile);
  const { runs } = await findRuns(settings.calibrate ?? [], lab, prices);
  const {
    here: forecast,
    optionsOn,
    warnings,
  } = await priceJob(checked, runs, { prices, bucket: lab?.settings.bucket });
  const priced = optionsOn(ALL_SETUPS);

  const threads = checked.job.threads ?? availableParallelism();
  const { total, serial } = computeSeconds(
    forecast.at(checked.job.splitSize ?? forecast.splitSizes[forecast.splitSizes.length - 1]),
  );
  const local = { threads, seconds: Math.max(serial, total / threads), cpuSeconds: total };
  const here = `This machine would take about ${formatSeconds(local.seconds)} on ${plural(threads, "thread")}`;
  const options = priced.filter(({ obstacle }) => !obstacle);
  if (options.length === 0)
    throw new InputError(`This job does not fit Lambda under any setting: ${mainObstacle(priced)}. ${here}.`);

  const chosen = recommend(options, settings);
  const front = new Set([...paretoFront(options), chosen]);
  const brief = (option: Option): PricedSetup => {
    const { memoryMb, architecture, concurrency, splitBytes, tasks, seconds, usd } = option;
    return { memoryMb, architecture, concurrency, splitBytes, tasks, seconds, usd, pareto: front.has(option) };
  };
  return {
    basis: "modelled",
    pricesDated: prices.dated,
    calibratedBy: calibratingRuns(runs).length,
    options: options.map(brief),
    recommended: chosen ? brief(chosen) : null,
    items: chosen?.items ?? [],
    advice: [
      ...adviseOn(options, chosen, settings),
      ...(lab ? [await verdictOf({ ...lab.settings, prices }, checked, runs)] : []),
      local.seconds < LAPTOP_SECONDS
        ? `${here}. A laptop does this job in seconds, for nothing, so you do not need AWS.`
        : `${here}.`,
    ],
    warnings,
    local,
  };
}
