// Every way of running a job on AWS that is worth pricing.

import type { Forecast, Load, Workload } from "../pipeline/forecast.ts";
import { addTraffic } from "../storage/traffic.ts";
import { ARCHITECTURES, type Architecture, type Bill, billFor } from "./bill.ts";
import { type Pace, type Prediction, predict, type Setup } from "./model.ts";
import type { Prices } from "./prices.ts";

/** Whole vCPUs, Lambda's most, and the most that a new account may have. */
const MEMORIES_MB = [1024, 1769, 3008, 3538, 5307, 7076, 10_240];
const CONCURRENCIES = [8, 32, 100, 300, 1000];

export const ALL_SETUPS: Setup[] = ARCHITECTURES.flatMap((architecture) =>
  MEMORIES_MB.flatMap((memoryMb) => CONCURRENCIES.map((concurrency) => ({ memoryMb, architecture, concurrency }))),
);

export interface Option extends Setup, Prediction, Bill {
  splitBytes: number;
}

/** On AWS the plan step samples the job before it plans it. */
function withSampling(workload: Workload, sampling?: Load): Workload {
  const [plan] = workload.plan;
  if (!sampling) return workload;
  return {
    ...workload,
    plan: [
      {
        ...plan,
        serialSeconds: plan.serialSeconds + sampling.serialSeconds,
        traffic: addTraffic(plan.traffic, sampling.traffic),
      },
    ],
  };
}

export function priceOptions(
  forecast: Forecast & { sampling?: Load },
  setups: Setup[],
  paceOf: (architecture: Architecture) => Pace,
  prices: Prices,
): Option[] {
  return forecast.splitSizes.flatMap((splitBytes) => {
    const workload = withSampling(forecast.at(splitBytes), forecast.sampling);
    return setups.map((setup) => {
      const prediction = predict(workload, setup, paceOf(setup.architecture));
      return {
        ...setup,
        splitBytes,
        ...prediction,
        ...billFor(prediction.usage, setup.architecture, prices, "modelled"),
      };
    });
  });
}

/** The obstacle that remains with the smallest splits that the number of tasks allows. */
export function mainObstacle(options: Option[]): string {
  const roomiest = options.toSorted((a, b) => b.memoryMb - a.memoryMb || a.splitBytes - b.splitBytes);
  return (roomiest.find(({ obstacle }) => !obstacle?.includes(" tasks")) ?? roomiest[0]).obstacle ?? "";
}
