// Measures what a forecast needs, by packing and searching the start of each side.
import { MIB } from "../../../base/units.ts";
import { readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { wholeFile } from "../../../formats/sequences/splits.ts";
import type { Context } from "../../../pipeline/context.ts";
import { measureWork, type Work } from "../../../pipeline/forecast.ts";
import { type FileRates, measureFiles } from "../../../pipeline/splitting/forecast.ts";
import { PairReader } from "../input/pairs.ts";
import type { CompareJob } from "../job.ts";
import { SIDES, type Side } from "../packing/axis.ts";
import { appendRecords, noRecords } from "../packing/packer.ts";
import { type Strip, wallAt } from "../packing/strips.ts";
import { type Opened, packingFor, plan } from "../steps/pack.ts";
import { rulesFor } from "../steps/plane.ts";
import type * as Threads from "../work.ts";
import type { Trial } from "./trial.ts";

/** Plain data. To model larger inputs, multiply the size of each of `files`. */
export interface CompareRates extends Opened, Trial {
  plan: Work;
  files: FileRates[];
  /** Positions and records for each byte of text, and the bytes of a name. */
  sides: Record<Side, { positions: number; records: number; nameBytes: number }>;
}

const SAMPLE_BYTES = 4 * MIB;

async function sampleSide({ inputs, protein }: Opened, side: Side, { job, objects, threads }: Context<CompareJob>) {
  const [{ file }] = inputs.filter(({ sides }) => sides.includes(side));
  const [all, pairs, strips] = [noRecords(), new PairReader(protein), [] as Strip[]];
  let text = 0;
  for await (const block of readBlocks(objects, wholeFile(file))) {
    const own = job.pairs ? pairs.read(block)[SIDES.indexOf(side)] : block;
    const { records, planes } = await threads.work<typeof Threads>().packRecords(own, packingFor(job, side, protein));
    if (records.length > 0) strips.push({ position: all.length, length: records.length, planes });
    appendRecords(all, records);
    text += block.bytes.length;
    releaseBlock(block);
    if (text >= SAMPLE_BYTES) break;
  }
  // One record in the sample is more likely a chromosome than one of many.
  const records = all.names.length > 1 ? all.names.length / text : 0;
  const nameBytes = (all.names[0] || "sequence1").length;
  return { strips: [...strips, wallAt(all.length, protein)], positions: all.length / (text || 1), records, nameBytes };
}

export async function measureCompare(context: Context<CompareJob>): Promise<CompareRates> {
  const { value, work } = await measureWork(context, plan);
  const files = value.inputs.map(({ file }) => file);
  const { strips: x, ...a } = await sampleSide(value.common, "a", context);
  const { strips: y, ...b } = await sampleSide(value.common, "b", context);
  const trial = await context.threads
    .work<typeof Threads>()
    .trySamples(rulesFor(context.job, value.common.protein), { x, y });
  return { ...value.common, ...trial, plan: work, files: await measureFiles(context, files), sides: { a, b } };
}
