// The rounds that cut an analysis's inputs, which it puts before its own.
import { cutSplits, type RecordFile, wholeFile } from "../../formats/sequences/splits.ts";
import type { Context } from "../context.ts";
import type { Job } from "../job.ts";
import { type FanOut, startWith } from "../rounds.ts";
import type { Input, InputSplit } from "./inputs.ts";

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
    const splits = inputs.map(({ file, mates = [], splitBytes }) =>
      mates.length > 0
        ? [{ ...wholeFile(file), mates: mates.map(wholeFile) }]
        : cutSplits(file, splitBytes, context.capacity.unsplitBytes),
    );
    return list(common, splits, context);
  });
}
