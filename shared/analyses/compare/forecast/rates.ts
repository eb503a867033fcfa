// Measures what a forecast needs, by packing, seeding and searching the start of each side.
import { MIB } from "../../../base/units.ts";
import { readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { wholeFile } from "../../../formats/sequences/splits.ts";
import type { Context } from "../../../pipeline/context.ts";
import { measureWork, type Work } from "../../../pipeline/forecast.ts";
import { type FileRates, measureFiles } from "../../../pipeline/splitting/forecast.ts";
import { sum } from "../../../stats/summaries.ts";
import { PairReader } from "../input/pairs.ts";
import type { CompareJob } from "../job.ts";
import { SIDES, type Side } from "../packing/axis.ts";
import { appendRecords, noRecords } from "../packing/packer.ts";
import { type Strip, wallAt } from "../packing/strips.ts";
import { type Opened, packingFor, plan } from "../steps/pack.ts";
import { type Route, routeFor } from "../steps/plane.ts";
import type * as Threads from "../work.ts";
import type { Likeness } from "./trial.ts";

/** Plain data. To model larger inputs, multiply the size of each of `files`. */
export interface CompareRates extends Opened, Likeness {
  plan: Work;
  /** One for each input. */
  files: FileRates[];
  /** Positions and records for each byte of text, and the bytes of a name. */
  sides: Record<Side, { positions: number; records: number; nameBytes: number }>;
}

const SAMPLE_BYTES = 4 * MIB;

export function routeOf({ inputs, files, sides, protein }: Omit<CompareRates, keyof Likeness>, job: CompareJob): Route {
  const [a, b] = SIDES.map((side) => {
    const own = files.filter((_, i) => inputs[i].sides.includes(side));
    const text = sum(own.map(({ file, textPerByte }) => file.size * textPerByte));
    const records = Math.max(own.length, Math.round(text * sides[side].records));
    return { length: Math.max(records + 2, Math.round(text * sides[side].positions) + 1), records };
  });
  return routeFor(job.primers ? { ...job, minLength: Math.ceil(a.length / a.records) } : job, protein, { a, b });
}

async function sampleSide({ inputs, protein }: Opened, side: Side, { job, objects, threads }: Context<CompareJob>) {
  const [{ file }] = inputs.filter(({ sides }) => sides.includes(side));
  const [records, pairs] = [noRecords(), new PairReader(protein)];
  const strips: Strip[] = [];
  let text = 0;
  for await (const block of readBlocks(objects, wholeFile(file))) {
    const own = job.pairs ? pairs.read(block)[SIDES.indexOf(side)] : block;
    const packed = await threads.work<typeof Threads>().packRecords(own, packingFor(job, side, protein));
    if (packed.records.length > 0)
      strips.push({ position: records.length, length: packed.records.length, planes: packed.planes });
    appendRecords(records, packed.records);
    text += block.bytes.length;
    releaseBlock(block);
    if (text >= SAMPLE_BYTES) break;
  }
  const { length, names, starts } = records;
  const nameBytes = sum(names.map((name) => name.length || "sequence1".length)) / Math.max(1, names.length);
  return {
    sample: { strips: [...strips, wallAt(length, protein)], starts: [...starts, length + 1] },
    // One record in the sample is more likely a chromosome than one of many.
    rates: { positions: length / (text || 1), records: names.length > 1 ? names.length / text : 0, nameBytes },
  };
}

export async function measureCompare(context: Context<CompareJob>): Promise<CompareRates> {
  const { job, threads } = context;
  const { value, work } = await measureWork(context, plan);
  const files = await measureFiles(
    context,
    value.inputs.map(({ file }) => file),
  );
  const sampled = { a: await sampleSide(value.common, "a", context), b: await sampleSide(value.common, "b", context) };
  const rates = { ...value.common, plan: work, files, sides: { a: sampled.a.rates, b: sampled.b.rates } };
  const { rules, axes, x, y } = routeOf(rates, job);
  const [xSample, ySample] = [x, y].map((side) => ({ ...sampled[side].sample, whole: axes[side] }));
  return {
    ...rates,
    ...(await threads.work<typeof Threads>().trySamples(rules, xSample, ySample, Boolean(job.pairs))),
  };
}
