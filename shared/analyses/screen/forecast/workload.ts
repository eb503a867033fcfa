// Predicts the work of a screen's rounds from its rates.
import { GIB, MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { addWork, doublingSizes, type Forecast, type Work, type Workload } from "../../../pipeline/forecast.ts";
import { type FileRates, forecastSplits } from "../../../pipeline/splitting/forecast.ts";
import { sum } from "../../../stats/summaries.ts";
import { tally } from "../../../storage/traffic.ts";
import type { ScreenJob } from "../job.ts";
import { countBunches } from "../steps/merge.ts";
import { splitting } from "../steps/plan.ts";
import { measureScreen, type ScreenRates } from "./rates.ts";

// Costs that do not depend on the reads, as measured on the machine of docs/benchmarks.md. A cell is a row of a sample.
const SECONDS = { tallyCell: 2e-8, tableRow: 2e-6, tableCell: 1e-7, comparisonRow: 9e-6, resultByte: 4e-9 };
const BYTES = {
  tallyCell: 4,
  tableRow: 44,
  tableCell: 10,
  comparisonRow: 170,
  heapRow: 900,
  indexRow: 220,
  heapCell: 40,
};

function bytesOf(files: FileRates[]): number {
  return sum(files.map(({ file }) => file.size));
}

function workloadAt(rates: ScreenRates, splitBytes: number): Workload {
  const { rows, samples, comparisons, lanes } = rates;
  const memory = {
    memoryBytes: rows * (BYTES.heapRow + BYTES.heapCell * samples),
    threadMemoryBytes: BYTES.indexRow * rows,
  };
  const inputs = lanes.map(({ files }) => ({ files, ...splitting(rates.job, bytesOf(files), splitBytes) }));
  const { plan, rounds, reading } = forecastSplits(rates, inputs, addWork(rates.plan, memory));
  const bunches = countBunches(reading.map(({ tasks }) => tasks));
  const bytesOfTallies = (lane: number, count: number): number => count * rows * lanes[lane].samples * BYTES.tallyCell;
  const adding = (lane: number, count: number): Work => ({
    ...memory,
    serialSeconds: count * rows * lanes[lane].samples * SECONDS.tallyCell,
  });

  const map = reading.map((work, lane) => {
    const bytes = bytesOfTallies(lane, work.tasks);
    const output = bunches[lane] > 0 ? { partialWrites: tally(work.tasks, bytes) } : { outputBytes: bytes };
    return addWork(work, adding(lane, work.tasks), {
      parallelSeconds: work.textBytes * rates.secondsPerByte,
      ...output,
    });
  });
  const merge = reading.flatMap(({ tasks }, lane): Work[] => {
    const traffic = {
      partialReads: tally(tasks, bytesOfTallies(lane, tasks)),
      outputBytes: bytesOfTallies(lane, bunches[lane]),
    };
    return bunches[lane] > 0 ? [{ tasks: bunches[lane], ...adding(lane, tasks), ...traffic }] : [];
  });
  const gathered = { outputBytes: rows * (BYTES.tableRow + BYTES.tallyCell * samples) };
  const gather = addWork(gathered, ...reading.map(({ tasks }, lane) => adding(lane, bunches[lane] || tasks)));

  const tables = {
    ...memory,
    serialSeconds: rows * (SECONDS.tableRow + SECONDS.tableCell * samples),
    outputBytes: rows * (BYTES.tableRow + BYTES.tableCell * samples),
  };
  const tests = comparisons.map((size) => {
    const half = (SECONDS.comparisonRow * rows * (0.8 + 0.1 * size)) / 2;
    return { ...memory, serialSeconds: half, parallelSeconds: half, outputBytes: BYTES.comparisonRow * rows };
  });
  const resultBytes = sum([tables, ...tests].map(({ outputBytes }) => outputBytes));
  const results = tally((lanes.length > 0 ? 4 : 3) + 3 * tests.length, resultBytes);
  return {
    plan,
    rounds: [
      ...rounds,
      { name: "map", tasks: map, gather: { outputBytes: merge.length > 0 ? plan.outputBytes : 0 } },
      { name: "merge", tasks: merge, gather },
      {
        name: "reduce",
        tasks: [tables, ...tests],
        gather: { serialSeconds: SECONDS.resultByte * resultBytes, results },
      },
    ],
  };
}

export function screenForecast(rates: ScreenRates): Forecast {
  const largest = rates.job.splits ? 0 : Math.max(0, ...rates.lanes.map(({ files }) => bytesOf(files)));
  return { splitSizes: doublingSizes(largest, 16 * MIB, 16 * GIB), at: (splitBytes) => workloadAt(rates, splitBytes) };
}

export async function forecast(context: Context<ScreenJob>): Promise<Forecast> {
  return screenForecast(await measureScreen(context));
}
