// The rounds that cut an analysis's inputs, which it puts before its own.
import { inOrder } from "../../base/in-order.ts";
import type { RecordFile } from "../../formats/sequences/splits.ts";
import type { Context } from "../context.ts";
import type { Job } from "../job.ts";
import { type FanOut, startWith } from "../rounds.ts";
import { chooseCuts } from "./cuts.ts";
import { gatherScans, listIndexTasks, scanPieces } from "./index-round.ts";
import type { CuttingContext, Input, InputSplit } from "./inputs.ts";
import { countRecords, gatherCounts, listPairTasks, type PairTask } from "./pair-round.ts";
import { readingSplits, readWith, type SplitReader, verified } from "./reading.ts";

/** What the plan step hands over. */
export interface Planned<Common, File extends RecordFile> {
  common: Common;
  inputs: Input<File>[];
}

/** As `startWith`. `list` is given the splits of each input, and lists the tasks of the analysis's first round. */
export function startWithSplits<J extends Job, Common, File extends RecordFile, First extends FanOut>(
  plan: (context: Context<J>) => Promise<Planned<Common, File>>,
  list: (common: Common, splits: InputSplit<File>[][], context: Context<J>) => First | Promise<First>,
): ReturnType<typeof startWith<J, First>> {
  return startWith(async (context: Context<J>) => {
    const { common, inputs } = await plan(context);
    const { indexing, tasks } = await listIndexTasks(context, chooseCuts(context, inputs));
    return { common: { own: common, indexing }, tasks };
  })
    .round({
      name: "index",
      run: ({ indexing }, task, context) => scanPieces(indexing, task, context),
      async gather({ own, indexing }, finished, context) {
        const pieces = await gatherScans(indexing, finished, context);
        const { pairing, tasks } = await listPairTasks(context, indexing.cuts, pieces);
        return { common: { own, pairing }, tasks };
      },
    })
    .round(
      readingSplits({
        name: "pair",
        run: (_, task, context, reader) => countRecords(task, context, reader),
        gather: async ({ own, pairing }, finished, context) =>
          list(own, (await gatherCounts(pairing, finished, context)) as InputSplit<File>[][], context),
      }),
    );
}

/** Runs a round's tasks in this process, one more at a time than there are threads. */
function runHere<Task, Value>(
  { threads }: CuttingContext,
  tasks: Task[],
  run: (task: Task) => Promise<Value>,
): AsyncGenerator<{ task: Task; value: Value }> {
  return inOrder(tasks, threads.count + 1, async (task) => ({ task, value: await run(task) }));
}

/** Cuts one input and reads its splits without a runner. Gives what `read` makes of each. */
export async function readInSplits<File extends RecordFile, Value>(
  context: CuttingContext,
  input: Input<File>,
  read: (split: InputSplit<File>, reader: SplitReader) => Promise<Value>,
): Promise<Value[]> {
  const { indexing, tasks: ranges } = await listIndexTasks(context, chooseCuts(context, [input]));
  const scans = runHere(context, ranges, (task) => scanPieces(indexing, task, context));
  const { pairing, tasks } = await listPairTasks(context, indexing.cuts, await gatherScans(indexing, scans, context));
  const count = (task: PairTask) => readWith(context, (reader) => countRecords(task, context, reader));
  const [splits] = await gatherCounts(pairing, verified(runHere(context, tasks, count)), context);
  const readOne = (split: InputSplit<File>) => readWith(context, (reader) => read(split, reader));
  const values: Value[] = [];
  for await (const { value } of verified(runHere(context, splits as InputSplit<File>[], readOne))) values.push(value);
  return values;
}
