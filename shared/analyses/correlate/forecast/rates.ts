// Predicts the work of a job from a sample of its values, on which the real kernels are timed.

import { GIB, MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { doublingSizes, type Forecast } from "../../../pipeline/forecast.ts";
import { workloadOf } from "../../../pipeline/task-loads.ts";
import { sum } from "../../../stats/summaries.ts";
import type { CorrelateJob } from "../job.ts";
import { rulesOf } from "../steps/reduce.ts";
import { emptyBand } from "../tiles/band.ts";
import type { Rules, Slice } from "../tiles/correlate-tile.ts";
import { COLUMN_GENES, packedBytes, roundUp, tilingOf } from "../tiles/tiling.ts";
import { type Sample, sampleInputs, timeCall } from "./sample.ts";
import { type CorrelateRates, correlateWorkload } from "./workload.ts";

type Work = typeof import("../work.ts");

/** A slice is made wider until it takes this long, or is as wide as a real one. */
const TIMED_SECONDS = 0.012;
const TIMED_ROWS = 256;

/** Some of the sample's genes against the others, repeated as need be, far from the diagonal. */
function sliceOf(band: Uint8Array, genes: number, patients: number, columnCount: number): Slice {
  const rows = band.slice(0, packedBytes(Math.min(TIMED_ROWS, genes / 2), patients));
  const others = rows.length < band.length ? band.subarray(rows.length) : band;
  const columns = Buffer.alloc(packedBytes(columnCount, patients), others);
  return { rows, firstRow: 0, columns, firstColumn: TIMED_ROWS };
}

async function timePairs(
  band: Uint8Array,
  sample: Sample,
  context: Context<CorrelateJob>,
): Promise<Pick<CorrelateRates, "pairSeconds" | "partnerSeconds" | "keptShare">> {
  const { job, threads } = context;
  const work = threads.work<Work>();
  const { patients } = sample;
  const tiling = tilingOf(sample.genes, patients, job);
  const widest = Math.max(TIMED_ROWS, tiling.bandGenes);
  const rules: Rules = { ...rulesOf(tiling, job), genes: Math.max(tiling.genes, TIMED_ROWS + widest) };
  const time = async (columns: number, floor?: number) => {
    const slice = sliceOf(band, sample.rows.length / patients, patients, columns);
    const rows = (COLUMN_GENES * slice.rows.length) / packedBytes(1, patients);
    const floors = floor === undefined ? undefined : new Array(rows).fill(floor);
    const { value, seconds } = await timeCall(context, () => work.correlateSlice({ ...slice, floors }, rules));
    return { seconds, rows, columns, found: value.pairs };
  };
  let timed = await time(4 * COLUMN_GENES);
  while (timed.seconds < TIMED_SECONDS && timed.columns < widest)
    timed = await time(Math.min(widest, 4 * timed.columns));
  const { seconds, rows, columns, found } = timed;
  if (job.topK === undefined) {
    return { pairSeconds: seconds / (rows * columns), partnerSeconds: 0, keptShare: found.a.length / (rows * columns) };
  }
  // Once a gene has strong partners, nearly all its pairs are only screened.
  const strongest = found.r.reduce((most, r) => Math.max(most, Math.abs(r)), 0);
  const screened = await time(columns, (strongest + sum(Array.from(found.r, Math.abs)) / (found.r.length || 1)) / 2);
  const partners = Math.min(job.topK, columns);
  return {
    pairSeconds: screened.seconds / (rows * columns),
    partnerSeconds: Math.max(0, seconds - screened.seconds) / (rows * partners * (1 + Math.log(columns / partners))),
    keptShare: 0,
  };
}

export async function measureCorrelate(context: Context<CorrelateJob>): Promise<CorrelateRates> {
  const { job, threads } = context;
  const work = threads.work<Work>();
  const sample = await sampleInputs(context);
  const { rows, ...inputs } = sample;
  const genes = rows.length / sample.patients;
  const { bytes, rows: cells } = emptyBand(genes, sample.patients);
  cells.set(rows);
  const packed = await timeCall(context, () =>
    work.packBand({ bytes }, genes, sample.patients, job.method === "spearman"),
  );
  return {
    ...inputs,
    job: { minAbsR: job.minAbsR, maxP: job.maxP, topK: job.topK, format: job.format },
    hasGaps: packed.value.hasGaps,
    packSeconds: packed.seconds / rows.length,
    ...(await timePairs(packed.value.bytes, sample, context)),
  };
}

export function correlateForecast(rates: CorrelateRates): Forecast {
  const bytes = sum(rates.files.map(({ count, size }) => count * size));
  return {
    // The split size also sets the tiles of a reduce task, so sizes beyond the input's are worth comparing.
    splitSizes: doublingSizes(Math.max(bytes, roundUp(rates.genes ** 2 / 8, MIB)), 4 * MIB, GIB / 2),
    at: (splitBytes) => workloadOf(correlateWorkload(rates, splitBytes)),
  };
}

export async function forecast(context: Context<CorrelateJob>): Promise<Forecast> {
  return correlateForecast(await measureCorrelate(context));
}
