// The round that correlates tiles and stores the pairs that are kept. A huge unfiltered result has no need of it: the
// place of each of its rows is known beforehand, so reduce tasks correlate and write in one go.
import { formatSome, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { countBelow } from "../../../stats/order.ts";
import { sum } from "../../../stats/summaries.ts";
import { checkRepeats } from "../input/readings.ts";
import type { CorrelateJob } from "../job.ts";
import type { Axes } from "../matrix/axes.ts";
import { HELD_PAIRS } from "../output/result-size.ts";
import { type PairBlock, storePairs } from "../output/stored-pairs.ts";
import { addTally, correlateSpans, noTally, type Tally } from "../tiles/correlate-spans.ts";
import { rowsOf, sortPairs, turned } from "../tiles/pairs.ts";
import { cutTiles, type Filter, isFiltered, pairCount, type Span, type Tiling } from "../tiles/tiling.ts";
import type { BandTask, Built, Merging } from "./bands.ts";
import { splitBytesOf } from "./plan.ts";

export interface Matrix extends Axes {
  /** The pairs of genes that have at least three values, not all alike. */
  variedPairs: number;
  /** Whether one of those genes lacks a patient. */
  hasGaps: boolean;
  ignoredColumns: string[];
}

export interface Kept extends Tally {
  /** For each task of the sort. */
  shares: PairBlock[][];
}

const MOST_SHARES = 128;

export function isWrittenAsFound(tiling: Tiling, filter: Filter): boolean {
  return !isFiltered(filter) && pairCount(tiling) > HELD_PAIRS;
}

/** Only `topK` sorts a result of any length. It is shared out by first gene, with about two splits' worth for each. */
export function shareCount({ genes, rowGenes }: Tiling, { topK = 0 }: Filter, splitBytes: number): number {
  return Math.max(1, Math.min(MOST_SHARES, Math.floor((16 * rowGenes * Math.min(topK, genes)) / splitBytes)));
}

export async function listTileTasks(
  { genes, patients, tiling, groups }: Merging,
  built: Finished<BandTask, Built[]>,
  { job, warn }: Context<CorrelateJob>,
): Promise<FanOut<Matrix, Span[]>> {
  const bands: Built[] = [];
  for await (const { value } of built) bands.push(...value);
  const repeated = bands.flatMap((band) => band.repeated).map((gene) => genes[gene]);
  checkRepeats(groups, repeated.length / genes.length);
  // Records are meant to be averaged, where a gene has several for a patient.
  if (repeated.length > 0 && groups.some(({ mayRepeat }) => !mayRepeat))
    warn(
      `Names are repeated, so the values of ${plural(repeated.length, "gene")} were averaged: ${formatSome(repeated)}.`,
    );
  const isVaried = Buffer.concat(bands.map(({ varied }) => varied));
  const varied = {
    genes: sum(isVaried),
    rowGenes: sum(isVaried.subarray(0, tiling.rowGenes)),
    columnsFrom: tiling.columnsFrom,
  };
  if (varied.genes < genes.length) {
    const count = plural(genes.length - varied.genes, "gene is", "genes are");
    warn(`${count} constant or with fewer than 3 values, and r is NaN for every pair with one.`);
  }
  const hasGaps = bands.some((band) => band.hasGaps);
  const ignoredColumns = [...new Set(groups.flatMap(({ ignored }) => ignored))];
  return {
    common: { genes, patients, tiling, variedPairs: pairCount(varied), hasGaps, ignoredColumns },
    tasks: isWrittenAsFound(tiling, job) ? [] : cutTiles(tiling, job, splitBytesOf(job)),
  };
}

export async function keepPairs({ tiling }: Matrix, spans: Span[], context: Context<CorrelateJob>): Promise<Kept> {
  const { job, partials } = context;
  const name = `${spans[0].row}/${spans[0].column}`;
  const tally = noTally();
  const found = correlateSpans(tiling, spans, context, (counted) => addTally(tally, counted));
  if (job.topK === undefined) {
    const blocks = await storePairs(name, found, partials);
    return { ...tally, shares: [blocks] };
  }
  const pieces = [];
  for await (const pairs of found) pieces.push(turned(pairs));
  const sorted = sortPairs(pieces, ({ a }) => a, tiling.rowGenes);
  const count = shareCount(tiling, job, splitBytesOf(job));
  // The earlier of two genes is more often an early one, so the first shares have fewer genes.
  const startOf = (share: number): number => countBelow(sorted.a, tiling.rowGenes * (1 - Math.sqrt(1 - share / count)));
  const shares: PairBlock[][] = [];
  for (let share = 0; share < count; share++)
    shares.push(await storePairs(`${name}/${share}`, [rowsOf(sorted, startOf(share), startOf(share + 1))], partials));
  return { ...tally, shares };
}
