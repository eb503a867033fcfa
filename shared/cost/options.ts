// Every way of running a job on AWS that is worth pricing.

import { ARCHITECTURES, type Architecture, type Bill, type Placement, type Setup } from "../pipeline/cost-record.ts";
import type { Forecast } from "../pipeline/forecast.ts";
import { billFor } from "./bill.ts";
import { type Pace, type Prediction, predict } from "./model.ts";
import type { Prices } from "./prices.ts";
import { stagesOf } from "./stages.ts";

/** Whole vCPUs, Lambda's most, and the most that a new account may have. */
const MEMORIES_MB = [1024, 1769, 3008, 3538, 5307, 7076, 10_240];
const CONCURRENCIES = [8, 32, 100, 300, 1000];

export const ALL_SETUPS: Setup[] = ARCHITECTURES.flatMap((architecture) =>
  MEMORIES_MB.flatMap((memoryMb) => CONCURRENCIES.map((concurrency) => ({ memoryMb, architecture, concurrency }))),
);

export interface Option extends Setup, Prediction, Bill {
  splitBytes: number;
}

export function priceOptions(
  forecast: Forecast,
  setups: Setup[],
  paceOf: (architecture: Architecture) => Pace,
  prices: Prices,
  placement?: Placement,
): Option[] {
  return forecast.splitSizes.flatMap((splitBytes) => {
    const stages = stagesOf(forecast.at(splitBytes));
    return setups.map((setup) => {
      const prediction = predict(stages, setup, paceOf(setup.architecture));
      return {
        ...setup,
        splitBytes,
        ...prediction,
        ...billFor(prediction.usage, setup.architecture, prices, "modelled", placement),
      };
    });
  });
}

/** The obstacle that remains with the smallest splits that the number of tasks allows. */
export function mainObstacle(options: Option[]): string {
  const roomiest = options.toSorted((a, b) => b.memoryMb - a.memoryMb || a.splitBytes - b.splitBytes);
  return (roomiest.find(({ obstacle }) => !obstacle?.includes(" tasks")) ?? roomiest[0]).obstacle ?? "";
}
