// The round that sorts the kept pairs and adds their q-values. If one reduce task will write them all, it does this too.
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { indexes } from "../../../stats/order.ts";
import { benjaminiHochberg } from "../../../stats/ranks.ts";
import { compareText } from "../../../storage/uri.ts";
import type { CorrelateJob } from "../job.ts";
import { pieceStarts } from "../output/pieces.ts";
import { HELD_PAIRS } from "../output/result-size.ts";
import { countRows, fetchPairs, type PairBlock, storePairs } from "../output/stored-pairs.ts";
import { addTally, noTally, type Tally } from "../tiles/correlate-spans.ts";
import { dropRepeats, type Pairs, sortPairs } from "../tiles/pairs.ts";
import type { Filter, Span } from "../tiles/tiling.ts";
import { splitBytesOf } from "./plan.ts";
import { isWrittenAsFound, type Kept, type Matrix } from "./tiles.ts";

export interface Result extends Matrix {
  /** Of the tiles that have been correlated so far. */
  tally: Tally;
  isSorted: boolean;
  hasQ: boolean;
}

/** `kept` has the pairs as the tiles gave them. */
export type Sorting = Result & { kept: PairBlock[] };

export interface SortTask {
  index: number;
  blocks: PairBlock[];
}

/** A q-value needs the rank of its p among all, so no pair may have been dropped whose p is below a kept one. */
export function keepsLowestP({ minAbsR, topK }: Filter, hasGaps: boolean): boolean {
  return topK === undefined && !(minAbsR && hasGaps);
}

export function piecesFor(rows: number, genes: string[], job: CorrelateJob): number[] {
  const shortest = genes.reduce((least, { length }) => Math.min(least, length), Number.POSITIVE_INFINITY);
  return pieceStarts(rows, job.format, shortest, splitBytesOf(job));
}

export async function listSortTasks(
  matrix: Matrix,
  finished: Finished<Span[], Kept>,
  { job }: Context<CorrelateJob>,
): Promise<FanOut<Sorting, SortTask>> {
  const tally = noTally();
  const shares: PairBlock[][] = [];
  for await (const { value } of finished) {
    addTally(tally, value);
    for (const [i, blocks] of value.shares.entries()) {
      shares[i] ??= [];
      shares[i].push(...blocks);
    }
  }
  const kept = shares.flat();
  const rows = countRows(kept);
  const isSorted = !isWrittenAsFound(matrix.tiling, job) && (job.topK !== undefined || rows <= HELD_PAIRS);
  const hasQ = isSorted && keepsLowestP(job, matrix.hasGaps);
  const hasRound = isSorted && piecesFor(rows, matrix.genes, job).length > 1;
  return {
    common: { ...matrix, tally, isSorted, hasQ, kept },
    tasks: hasRound ? shares.map((blocks, index) => ({ index, blocks })) : [],
  };
}

function qValues(p: Float64Array, tested: number): Float64Array {
  if (!p.includes(Number.NaN)) return benjaminiHochberg(p, tested);
  const q = benjaminiHochberg(
    p.filter((value) => !Number.isNaN(value)),
    tested,
  );
  let next = 0;
  return p.map((value) => (Number.isNaN(value) ? value : q[next++]));
}

/** By gene, its place in the order of names. Chosen genes stand before the others in the matrix. */
function nameRanks(genes: string[]): Uint32Array {
  const ranks = new Uint32Array(genes.length);
  for (const [rank, gene] of indexes(genes.length)
    .sort((x, y) => compareText(genes[x], genes[y]))
    .entries())
    ranks[gene] = rank;
  return ranks;
}

export async function sortedPairs(
  result: Result,
  blocks: PairBlock[],
  { job, partials }: Context<CorrelateJob>,
): Promise<Pairs> {
  const { genes, hasQ, variedPairs, tally } = result;
  const pieces: Pairs[] = [];
  for await (const piece of fetchPairs(blocks, partials)) pieces.push(piece);
  // Tiles come row by row, so in any other job a gene's partners are in order already.
  if (job.topK || job.genes) {
    const ranks = job.genes ? nameRanks(genes) : undefined;
    pieces.push(sortPairs(pieces.splice(0), ({ b }) => (ranks ? b.map((gene) => ranks[gene]) : b), genes.length));
  }
  const sorted = sortPairs(pieces.splice(0), ({ a }) => a, genes.length);
  // Two genes may each be among the other's strongest.
  if (job.topK) return dropRepeats(sorted);
  return { ...sorted, q: hasQ ? qValues(sorted.p, variedPairs - tally.untested) : undefined };
}

export async function sortShare(
  result: Sorting,
  { index, blocks }: SortTask,
  context: Context<CorrelateJob>,
): Promise<PairBlock[]> {
  return storePairs(`sorted/${index}`, [await sortedPairs(result, blocks, context)], context.partials);
}
