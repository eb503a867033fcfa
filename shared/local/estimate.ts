// Prices a job under every setting, and says which to use.
import { availableParallelism } from "node:os";
import type { CheckedJob } from "../analyses/jobs.ts";
import { InputError } from "../base/errors.ts";
import { formatBytes, formatCount, formatSeconds, formatUsd, plural } from "../base/units.ts";
import { calibratedPace, calibratingRuns, probeSeconds } from "../cost/calibration.ts";
import { paretoFront, recommend, WORTHWHILE_PREMIUM } from "../cost/choice.ts";
import { DEFAULT_SETUP } from "../cost/model.ts";
import { ALL_SETUPS, mainObstacle, type Option, priceOptions } from "../cost/options.ts";
import { computeSeconds } from "../cost/stages.ts";
import { ARCHITECTURES, type Architecture } from "../pipeline/cost-record.ts";
import { forecastLocally } from "./local-runner.ts";
import { findRuns, type Sources } from "./past-runs.ts";
import { readPrices } from "./price-file.ts";

export interface EstimateOptions extends Sources {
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

export async function estimateJob(checked: CheckedJob, settings: EstimateOptions = {}): Promise<Estimate> {
  const prices = await readPrices(settings.prices);
  const { runs } = await findRuns(settings.calibrate ?? [], settings, prices);
  const { here: forecast, onAws } = await forecastLocally(checked);
  const probe = probeSeconds();
  const paces = ARCHITECTURES.map((architecture) => calibratedPace(runs, checked.job.analysis, architecture, probe));
  const priced = priceOptions(
    onAws,
    ALL_SETUPS,
    (architecture: Architecture) => paces[ARCHITECTURES.indexOf(architecture)],
    prices,
  );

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
      local.seconds < LAPTOP_SECONDS
        ? `${here}. A laptop does this job in seconds, for nothing, so you do not need AWS.`
        : `${here}.`,
    ],
    local,
  };
}
