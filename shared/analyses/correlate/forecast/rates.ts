// Predicts the work of a job from a sample of its values, on which the real kernels are timed.
import { groupBy } from "../../../base/group-by.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { GIB, MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { doublingSizes, type Forecast, measureWork } from "../../../pipeline/forecast.ts";
import { sum } from "../../../stats/summaries.ts";
import { listInputs } from "../input/files.ts";
import type { CorrelateJob } from "../job.ts";
import { checkResultSize } from "../output/result-size.ts";
import { emptyBand } from "../tiles/band.ts";
import { rulesOf } from "../tiles/correlate-spans.ts";
import { COLUMN_GENES, packedBytes, pairCount, tilingOf } from "../tiles/tiling.ts";
import { sampleSide, timeCall } from "./sample.ts";
import { type CorrelateRates, correlateWorkload } from "./workload.ts";

type Kernels = typeof import("../work.ts");

/** A slice is made wider until it takes this long, or is as wide as a real one. */
const TIMED_SECONDS = 0.012;
const TIMED_ROWS = 256;

/** Packs the sample's genes, and correlates some with the others, repeated as need be, far from the diagonal. */
async function timeKernels(values: Float64Array, patients: number, widest: number, context: Context<CorrelateJob>) {
  const { job, threads } = context;
  const work = threads.work<Kernels>();
  const genes = values.length / patients;
  const { bytes, rows: cells } = emptyBand(genes, patients);
  cells.set(values);
  const packed = await timeCall(context, () => work.packBand({ bytes }, genes, patients, job.method === "spearman"));
  const { bytes: band, hasGaps } = packed.value;
  const rows = band.slice(0, packedBytes(Math.min(TIMED_ROWS, genes / 2), patients));
  const rowCount = (COLUMN_GENES * rows.length) / packedBytes(1, patients);
  const rules = rulesOf({ genes: 2 ** 20, rowGenes: 2 ** 20, columnsFrom: 0, patients }, job);
  const time = async (count: number, floors?: number[]) => {
    const columns = Buffer.alloc(packedBytes(count, patients), band.subarray(rows.length % band.length));
    const { value, seconds } = await timeCall(context, () =>
      work.correlateSlice({ rows, firstRow: 0, columns, firstColumn: TIMED_ROWS, floors }, rules),
    );
    return { seconds, count, sizes: Array.from(value.pairs.r, Math.abs) };
  };
  let timed = await time(4 * COLUMN_GENES);
  while (timed.seconds < TIMED_SECONDS && timed.count < widest) timed = await time(Math.min(widest, 4 * timed.count));
  const { count, sizes } = timed;
  // Once a gene has strong partners, nearly all its pairs are only screened.
  const floor = (sizes.reduce((a, b) => Math.max(a, b), 0) + sum(sizes) / (sizes.length || 1)) / 2;
  const screened = job.topK ? await time(count, new Array(rowCount).fill(floor)) : timed;
  const partners = Math.min(job.topK ?? 1, count);
  const partner =
    Math.max(0, timed.seconds - screened.seconds) / (rowCount * partners * (1 + Math.log(count / partners)));
  const seconds = { cell: packed.seconds / values.length, pair: screened.seconds / (rowCount * count), partner };
  return { hasGaps, seconds, keptShare: sizes.length / (rowCount * count) };
}

export async function measureCorrelate(context: Context<CorrelateJob>): Promise<CorrelateRates> {
  const { job, capacity } = context;
  const { value, work: listing } = await measureWork(context, listInputs);
  const bySide = groupBy(value.files, ({ isAgainst }) => isAgainst).values();
  const sides = await mapInOrder(bySide, 1, (files) => sampleSide(files, context));
  const [{ genes, patients, rows, nameBytes }, other] = sides;
  const rowGenes = Math.min(genes, value.chosen?.length ?? genes);
  const shape = {
    genes: other ? rowGenes + other.genes : genes,
    patients,
    rowGenes,
    columnsFrom: other ? rowGenes : 0,
  };
  const tiling = tilingOf(shape, job);
  checkResultSize(tiling, nameBytes, { ...context, warn() {} });
  const timings = await timeKernels(rows, patients, Math.max(TIMED_ROWS, tiling.bandGenes), context);
  return { job, capacity, listing, sides, tiling, ...timings };
}

export function correlateForecast(rates: CorrelateRates): Forecast {
  const bytes = sum(rates.sides.flatMap(({ files }) => files.map(({ stored }) => stored.size)));
  return {
    // The split size also sets the tiles and the rows of a task, so sizes beyond the input's are worth comparing.
    splitSizes: doublingSizes(Math.max(bytes, pairCount(rates.tiling) / 4), 4 * MIB, GIB / 2),
    at: (splitBytes) => correlateWorkload(rates, splitBytes),
  };
}

export async function forecast(context: Context<CorrelateJob>): Promise<Forecast> {
  return correlateForecast(await measureCorrelate(context));
}
