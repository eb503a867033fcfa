// What page.ts draws.

import { mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { CorrelateJob } from "../job.ts";
import type { Axes } from "../matrix/axes.ts";
import { emptyBand, fetchGene } from "../tiles/band.ts";
import { clusterOrder } from "./cluster.ts";
import type { Highlights, Pair } from "./highlights.ts";

/** Under `correlation` in run.json. */
export interface Counts {
  genes: number;
  patients: number;
  pairs: number;
  /** The pairs whose r is not NaN. */
  tested: number;
  kept: number;
  /** Whether the rows are in order of name, and whether they have a q column. */
  sorted: boolean;
  qValues: boolean;
  /** The headings of the columns that were left out of the inputs. */
  ignoredColumns: string[];
}

export interface Report {
  counts: Counts;
  /** Sampled pairs, in even bins of r from -1 to 1. */
  histogram: number[];
  strongest: (Omit<Pair, "a" | "b"> & { a: string; b: string })[];
  /** For the first of the strongest pairs, over the same patients. JSON turns NaN into null. */
  scatters: { x: (number | null)[]; y: (number | null)[] }[];
  patients: string[];
  /** In the order of a clustering. */
  heatMap: { genes: string[]; r: (number | null)[][] };
}

export const SCATTERED_PAIRS = 12;
export const HEAT_MAP_GENES = 50;
const SCATTERED_PATIENTS = 2000;
const GENES_AHEAD = 16;

/** Every r among a few genes, whatever the filter. */
async function correlateAll(values: Float64Array[], { job, threads }: Context<CorrelateJob>): Promise<number[][]> {
  if (values.length === 0) return [];
  const work = threads.work<typeof import("../work.ts")>();
  const rules = {
    genes: values.length,
    rowGenes: values.length,
    columnsFrom: 0,
    patients: values[0].length,
    ranked: job.method === "spearman",
  };
  const { rows, ...band } = emptyBand(rules.genes, rules.patients);
  for (const [gene, row] of values.entries()) rows.set(row, gene * rules.patients);
  const { bytes } = await work.packBand(band, rules.genes, rules.patients, false);
  const { pairs } = await work.correlateSlice({ rows: bytes, firstRow: 0, columns: bytes, firstColumn: 0 }, rules);
  const matrix = values.map(() => values.map(() => 1));
  pairs.r.forEach((r, i) => {
    matrix[pairs.a[i]][pairs.b[i]] = r;
    matrix[pairs.b[i]][pairs.a[i]] = r;
  });
  return matrix;
}

export async function describeResult(
  counts: Counts,
  histogram: number[],
  highlights: Highlights,
  { genes, patients, tiling }: Axes,
  context: Context<CorrelateJob>,
): Promise<Report> {
  const strongest = highlights.strongest();
  const scattered = strongest.slice(0, SCATTERED_PAIRS);
  const hubs = highlights.mostConnected(HEAT_MAP_GENES);
  const valuesOf = (some: number[]): Promise<Float64Array[]> =>
    mapInOrder(some, GENES_AHEAD, (gene) => fetchGene(context.partials, tiling, gene));
  const plotted = await valuesOf(scattered.flatMap(({ a, b }) => [a, b]));
  const matrix = await correlateAll(await valuesOf(hubs), context);
  const order = clusterOrder(matrix.map((row) => row.map((r) => 1 - (r || 0))));
  const stride = Math.ceil(patients.length / SCATTERED_PATIENTS);
  const thinned = <T>(all: ArrayLike<T>): T[] =>
    Array.from({ length: Math.ceil(all.length / stride) }, (_, k) => all[k * stride]);
  return {
    counts,
    histogram,
    strongest: strongest.map((pair) => ({ ...pair, a: genes[pair.a], b: genes[pair.b] })),
    scatters: scattered.map((_, i) => ({ x: thinned(plotted[2 * i]), y: thinned(plotted[2 * i + 1]) })),
    patients: thinned(patients),
    heatMap: {
      genes: order.map((i) => genes[hubs[i]]),
      r: order.map((i) => order.map((j) => Math.round(1000 * matrix[i][j]) / 1000)),
    },
  };
}
