// The last round. Each task writes some rows of the result as a piece of its file.
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import type { CorrelateJob } from "../job.ts";
import { writePiece } from "../output/pieces.ts";
import { countRows, cutBlocks, fetchPairs, type PairBlock } from "../output/stored-pairs.ts";
import { Highlights, type Noted } from "../report/highlights.ts";
import { addTally, correlateSpans, noTally, type Tally } from "../tiles/correlate-spans.ts";
import { type Pairs, someRows } from "../tiles/pairs.ts";
import { cutStretches, pairCount, type Span, type Stretch } from "../tiles/tiling.ts";
import { piecesFor, type Result, type Sorting, type SortTask, sortedPairs } from "./sort.ts";
import { isWrittenAsFound } from "./tiles.ts";

/** All pairs, yet to be sorted; or `rows` of them after the first `skip`, from blocks or from tiles yet to be correlated. */
export type ReduceTask = { index: number } & (
  | { unsorted: PairBlock[] }
  | (({ blocks: PairBlock[]; skip: number } | Stretch) & { rows: number })
);

export type Reduced = Awaited<ReturnType<typeof writePiece>> & { noted: Noted; tally: Tally };

export async function listReduceTasks(
  { kept, ...result }: Sorting,
  finished: Finished<SortTask, PairBlock[]>,
  { job }: Context<CorrelateJob>,
): Promise<FanOut<Result, ReduceTask>> {
  const sorted: PairBlock[] = [];
  for await (const { value } of finished) sorted.push(...value);
  if (result.isSorted && sorted.length === 0) return { common: result, tasks: [{ index: 0, unsorted: kept }] };
  const blocks = result.isSorted ? sorted : kept;
  const asFound = isWrittenAsFound(result.tiling, job);
  const rows = asFound ? pairCount(result.tiling) : countRows(blocks);
  const starts = piecesFor(rows, result.genes, job);
  const sources = asFound ? cutStretches(result.tiling, starts) : cutBlocks(blocks, starts);
  const tasks = sources.map((source, index) => ({
    index,
    ...source,
    rows: (starts[index + 1] ?? rows) - starts[index],
  }));
  return { common: result, tasks };
}

async function* rowsFor(
  result: Result,
  task: ReduceTask,
  tally: Tally,
  context: Context<CorrelateJob>,
): AsyncGenerator<Pairs> {
  if ("unsorted" in task) return yield await sortedPairs(result, task.unsorted, context);
  if ("blocks" in task) return yield* someRows(fetchPairs(task.blocks, context.partials), task.skip, task.rows);
  const count = (counted: Tally, span: Span): void => {
    // A span that began in the task before has been counted there.
    if (task.skip === 0 || span !== task.spans[0]) addTally(tally, counted);
  };
  yield* someRows(correlateSpans(result.tiling, task.spans, context, count), task.skip, task.rows);
}

export async function reduce(result: Result, task: ReduceTask, context: Context<CorrelateJob>): Promise<Reduced> {
  const [tally, highlights] = [noTally(), new Highlights(result.genes.length)];
  const rows = rowsFor(result, task, tally, context);
  const written = await writePiece(task.index, rows, result, context, (batch) => highlights.add(batch));
  return { ...written, noted: highlights.noted(), tally };
}
