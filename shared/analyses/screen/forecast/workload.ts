// Predicts the work of a screen's rounds from its rates.
import { GIB, MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import {
  addWork,
  doublingSizes,
  type Forecast,
  type RoundWork,
  type Work,
  type Workload,
} from "../../../pipeline/forecast.ts";
import { type FileRates, forecastSplits } from "../../../pipeline/splitting/forecast.ts";
import { sum } from "../../../stats/summaries.ts";
import { type Tally, tally } from "../../../storage/traffic.ts";
import type { ScreenJob } from "../job.ts";
import { VECTOR_SHARE } from "../steps/map.ts";
import { countBunches } from "../steps/merge.ts";
import { splitting } from "../steps/plan.ts";
import { measureScreen, type ScreenRates } from "./rates.ts";

// Costs that do not depend on the reads, as measured on the machine of docs/benchmarks.md. A cell is a row of a sample.
const SECONDS = { tallyCell: 1e-8, tableRow: 2e-6, tableCell: 1e-7, comparisonRow: 9e-6 };
const BYTES = { tallyCell: 3, tableRow: 44, tableCell: 10, comparisonRow: 170, heapRow: 900, indexRow: 220 };

const bytesOf = (files: FileRates[]): number => sum(files.map(({ file }) => file.size));

/** A task for the tables of counts, and one for each comparison. Publish joins what they write. */
function reduceRound({ rows, samples, comparisons, lanes }: ScreenRates, memory: Work): RoundWork {
  const serialSeconds = rows * (SECONDS.tableRow + SECONDS.tableCell * samples);
  const writes = tally(lanes.length > 0 ? 2 : 1, rows * (BYTES.tableRow + BYTES.tableCell * samples));
  const tests = comparisons.map((size) => {
    const half = (SECONDS.comparisonRow * rows * (0.8 + 0.1 * size)) / 2;
    return { ...memory, serialSeconds: half, parallelSeconds: half, writes: tally(3, BYTES.comparisonRow * rows) };
  });
  const tasks = [{ ...memory, serialSeconds, writes }, ...tests];
  const joins = addWork({}, ...tasks).writes as Tally;
  return { name: "reduce", tasks, gather: { joins, results: tally(joins.count + 2, 0) } };
}

function workloadAt(rates: ScreenRates, splitBytes: number): Workload {
  const { rows, samples, lanes, secondsPerByte } = rates;
  const memoryBytes = rows * (BYTES.heapRow + 4 * BYTES.tableCell * samples);
  const memory = { memoryBytes, threadMemoryBytes: BYTES.indexRow * rows };
  const inputs = lanes.map(({ files }) => ({ files, ...splitting(rates.job, bytesOf(files), splitBytes) }));
  const { plan, rounds, reading } = forecastSplits(rates, inputs, addWork(rates.plan, memory));
  const bunches = countBunches(reading.map(({ tasks }) => tasks));
  const [map, merge]: Work[][] = [[], []];
  let gather: Work = { ...memory, outputBytes: rows * (BYTES.tableRow + BYTES.tallyCell * samples) };
  for (const [lane, { textBytes, ...work }] of reading.entries()) {
    const [cells, tasks] = [rows * lanes[lane].samples, bunches[lane]];
    const adding = { ...memory, serialSeconds: work.tasks * cells * SECONDS.tallyCell };
    const tallies = tally(work.tasks, work.tasks * cells * BYTES.tallyCell);
    const output = tasks > 0 ? { partialWrites: tallies } : { outputBytes: tallies.bytes };
    const parallelSeconds = textBytes * secondsPerByte;
    map.push(addWork(work, adding, { parallelSeconds, vectorSeconds: VECTOR_SHARE * parallelSeconds, ...output }));
    merge.push({ tasks, ...adding, partialReads: tallies, outputBytes: tasks * cells * BYTES.tallyCell });
    gather = addWork(gather, { serialSeconds: (tasks || work.tasks) * cells * SECONDS.tallyCell });
  }
  const counting = [
    { name: "map", tasks: map, gather: { outputBytes: plan.outputBytes } },
    { name: "merge", tasks: merge.filter(({ tasks }) => tasks), gather },
  ];
  return { plan, rounds: [...rounds, ...counting, reduceRound(rates, memory)] };
}

export function screenForecast(rates: ScreenRates): Forecast {
  const largest = rates.job.splits ? 0 : Math.max(0, ...rates.lanes.map(({ files }) => bytesOf(files)));
  return { splitSizes: doublingSizes(largest, 16 * MIB, 16 * GIB), at: (splitBytes) => workloadAt(rates, splitBytes) };
}

export async function forecast(context: Context<ScreenJob>): Promise<Forecast> {
  return screenForecast(await measureScreen(context));
}
