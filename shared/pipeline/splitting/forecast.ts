// The work of cutting and reading an analysis's inputs.
import { readBlocks, releaseBlock } from "../../formats/sequences/blocks.ts";
import { cutSplits, type RecordFile, wholeFile } from "../../formats/sequences/splits.ts";
import { sum } from "../../stats/summaries.ts";
import type { Context } from "../context.ts";
import { type RoundWork, timed, type Work } from "../forecast.ts";
import type { Input } from "./inputs.ts";

/** What a sample says about reading a file. It is plain data: multiply `file.size` to model a larger one. */
export interface FileRates {
  file: RecordFile;
  /** Each for one stored byte. */
  textPerByte: number;
  secondsPerByte: number;
}

/** An `Input` with rates in place of its files: the file's, and then its mates'. */
export interface InputRates extends Pick<Input, "splitBytes" | "asked"> {
  files: FileRates[];
}

/** Reading every split of an input once. Add the analysis's own work to it with `addWork`. */
export interface ReadingWork extends Work {
  tasks: number;
  /** Of the file and its mates together. */
  textBytes: number;
}

/** Reads the start of each file. */
export async function measureFiles({ objects }: Context, files: RecordFile[]): Promise<FileRates[]> {
  const rates: FileRates[] = [];
  for (const file of files) {
    const blocks = readBlocks(objects, wholeFile(file));
    const { value, seconds } = await timed(() => blocks.next());
    await blocks.return(undefined);
    const textPerByte = file.compression === "none" ? 1 : 4;
    rates.push({ file, textPerByte, secondsPerByte: (textPerByte * seconds) / (value.value?.bytes.length ?? 1) });
    if (value.value) releaseBlock(value.value);
  }
  return rates;
}

/**
 * `plan` is the work of the analysis's plan step, with `outputBytes` for its `common` and its list of tasks.
 * The workload is then `{ plan: result.plan, rounds: [...result.rounds, map, reduce] }`.
 */
export function forecastSplits(
  { capacity }: Pick<Context, "capacity" | "job">,
  inputs: InputRates[],
  plan: Work,
): { plan: Work; rounds: RoundWork[]; reading: ReadingWork[] } {
  const reading = inputs.map(({ files, splitBytes }) => {
    const total = (of: (rates: FileRates) => number): number => sum(files.map((rates) => rates.file.size * of(rates)));
    const tasks = files.length > 1 ? 1 : cutSplits(files[0].file, splitBytes, capacity.unsplitBytes).length;
    return {
      tasks,
      textBytes: total(({ textPerByte }) => textPerByte),
      serialSeconds: total(({ secondsPerByte }) => secondsPerByte),
      reads: { count: tasks * files.length, bytes: total(() => 1) },
    };
  });
  return { plan, rounds: [], reading };
}
