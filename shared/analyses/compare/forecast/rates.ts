// Measures what a forecast needs, by packing and searching the start of each input.

import { KIB, MIB } from "../../../base/units.ts";
import { inflateHead } from "../../../formats/compression/gzip.ts";
import type { Context } from "../../../pipeline/context.ts";
import { median } from "../../../stats/summaries.ts";
import { readRange } from "../../../storage/bytes.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { type Axis, type Side, sidesByLength } from "../input/axis.ts";
import { type Input, openInputs, type Packers, packersFor, packInput } from "../input/inputs.ts";
import type { CompareJob } from "../job.ts";
import type { Region, Span } from "../seeding/region-search.ts";
import {
  chanceHits,
  chanceMatches,
  chooseSeeding,
  hitSeconds,
  searchSeconds,
  sharesOf,
  withShares,
} from "../seeding/seeding.ts";
import { rulesFor } from "../steps/plan.ts";
import type * as Work from "../work.ts";

export interface CompareRates {
  job: Pick<CompareJob, "minLength" | "maxMismatches" | "maxMatches" | "strand" | "pairs">;
  protein: boolean;
  inputs: { bytes: number; bgzf: boolean; seconds: number }[];
  axes: Record<Side, Pick<Axis, "length" | "records">>;
  nameBytes: Record<Side, number>;
  /** The kernel's time on this machine and these sequences, over what `searchSeconds` says. */
  slowness: number;
  /** What the sample holds beyond chance, for each letter of the shorter side. */
  relatedHits: number;
  relatedMatches: number;
}

const SAMPLE_BYTES = 4 * MIB;
const SAMPLE_SECONDS = 0.12;
const SAMPLE_ROWS = 100_000;
const SAMPLE_PAIRS = 4000;
const RATIO_BYTES = 64 * KIB;

async function textBytesOf(objects: ObjectStore, { file }: Input): Promise<number> {
  const bytes = file.convertFrom?.startsWith("utf-16") ? file.size / 2 : file.size;
  if (file.compression === "none") return bytes;
  const head = await readRange(objects, file, 0, RATIO_BYTES);
  return (bytes * inflateHead(file.uri, head).length) / head.length;
}

/** Packs the start of an input. `scale` is the whole over the sample. */
async function sampleInput(
  objects: ObjectStore,
  input: Input,
  packers: Packers,
): Promise<{ scale: number; seconds: number }> {
  const secondsPerByte: number[] = [];
  let [read, scale, since] = [0, 1, performance.now()];
  for await (const { textBytes } of packInput(objects, input, packers)) {
    secondsPerByte.push((performance.now() - since) / 1000 / (textBytes - read));
    [read, since] = [textBytes, performance.now()];
    if (read < SAMPLE_BYTES) continue;
    scale = Math.max(1, (await textBytesOf(objects, input)) / read);
    break;
  }
  // The first blocks also pay for compiling the code.
  return { scale, seconds: read * scale * (read && median(secondsPerByte)) };
}

/** The first `most` letters between two walls. */
function spanOf(floor: number, ceiling: number, most: number): Span {
  return { start: floor + 1, end: Math.min(ceiling, floor + 1 + most), floor, ceiling };
}

export async function measureCompare(context: Context<CompareJob>): Promise<CompareRates> {
  const { job, objects, threads } = context;
  const { inputs, protein } = await openInputs(objects, job);
  const rules = rulesFor(job, protein, 4 * SAMPLE_BYTES);
  const packers = packersFor(inputs, rules);
  const read: { scale: number; seconds: number }[] = [];
  for (const input of inputs) read.push(await sampleInput(objects, input, packers));
  const sampleOf = (side: Side, { scale }: { scale: number }) => {
    const { axis, catalogue } = packers[side].finish();
    // One record in the sample is more likely a chromosome than one of many.
    const records = axis.records === 1 ? 1 : Math.round(axis.records * scale);
    const chunk = { origin: 0, bytes: packers[side].chunks.ready[0].bytes };
    const whole = { length: Math.round(axis.length * scale), records };
    return {
      axis,
      whole,
      chunk,
      starts: catalogue.starts,
      nameBytes: catalogue.names.length / axis.records,
    };
  };
  const samples = { a: sampleOf("a", read[0]), b: sampleOf("b", read[read.length - 1]) };
  const axes = { a: samples.a.whole, b: samples.b.whole };
  const [x, y] = sidesByLength(axes).map((side) => samples[side]);
  const rates = {
    job,
    protein,
    inputs: inputs.map(({ file }, i) => ({
      bytes: file.size,
      bgzf: file.compression === "bgzf",
      seconds: read[i].seconds,
    })),
    axes,
    nameBytes: { a: samples.a.nameBytes, b: samples.b.nameBytes },
  };

  // The sample is searched with the seeds of the real run, and cut down until that is quick.
  const { chunkLength } = rulesFor(job, protein);
  const [width, height] = [x, y].map(({ whole }) =>
    Math.min(chunkLength, whole.length / (job.pairs ? whole.records : 1)),
  );
  const seeds = chooseSeeding(rules, width, height);
  const tryWith = (most: number) => {
    const count = job.pairs ? Math.min(x.axis.records, SAMPLE_PAIRS, Math.ceil(most / width)) : 1;
    const span = ({ starts, axis }: typeof x, i: number): Span =>
      job.pairs ? spanOf(starts[i] - 1, starts[i + 1] - 1, most) : spanOf(0, axis.length - 1, most);
    const regions = Array.from({ length: count }, (_, i): Region => ({ x: span(x, i), y: span(y, i) })).filter(
      (region) => Math.max(region.x.end, region.y.end) < rules.chunkLength,
    );
    const total = (measure: (width: number, height: number) => number): number =>
      regions.reduce((sum, region) => sum + measure(region.x.end - region.x.start, region.y.end - region.y.start), 0);
    const seeding = seeds && withShares(seeds, Math.min(most, width));
    const seconds = total((w, h) => searchSeconds(rules, seeding, w, h));
    return { regions, seeding, total, seconds, matches: total((w, h) => chanceMatches(rules, w, h)) };
  };
  for (let most = SAMPLE_BYTES; ; most >>= 1) {
    const { regions, seeding, total, seconds, matches } = tryWith(most);
    if (seconds > SAMPLE_SECONDS || matches > SAMPLE_ROWS / 2) continue;
    const shares: [number, number] = [0, sharesOf(seeding)];
    const request = { rules, chunks: { x: x.chunk, y: y.chunk }, regions, seeding, shares, mostRows: SAMPLE_ROWS };
    const timed = await threads.work<typeof Work>().timeSearch(request);
    if (!timed) continue;
    const letters = total(Math.min);
    const hits = Math.max(0, timed.hits - total((w, h) => chanceHits(rules, seeding, w, h)));
    // A search of a few letters takes no time that could be measured.
    const slowness = seconds < 0.001 ? 1 : timed.seconds / (seconds + hitSeconds(hits));
    const related = Math.max(0, timed.matches - matches);
    return { ...rates, slowness, relatedHits: hits / letters, relatedMatches: related / letters };
  }
}
