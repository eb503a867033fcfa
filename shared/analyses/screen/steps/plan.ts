import { EmptyFileError, InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { GIB } from "../../../base/units.ts";
import { releaseBlock } from "../../../formats/sequences/blocks.ts";
import { describeFormat, openSequenceFile, type SequenceFile } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Input } from "../../../pipeline/splitting/inputs.ts";
import { areMates } from "../../../pipeline/splitting/read-names.ts";
import type { Planned } from "../../../pipeline/splitting/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import { resident } from "../../../threads/thread-messages.ts";
import { describeExperiment, readExperiment } from "../experiment/experiment.ts";
import { type ListedLane, listLanes } from "../experiment/lanes.ts";
import type { PackedLibrary } from "../input/library.ts";
import { readRowFiles } from "../input/load-rows.ts";
import { LANE_FILES, parseOffsets, type ScreenJob } from "../job.ts";
import { filesUsed } from "../matching/layout.ts";
import { sampleReads } from "../survey/first-reads.ts";
import type * as Work from "../work.ts";
import type { Plan, PlannedLane } from "./step-values.ts";

/** Blocks already spread one split over all threads, so a laptop gains nothing from smaller ones. */
const LOCAL_SPLIT_BYTES = GIB;
const USUAL_BARCODE_MISMATCHES = 1;

/** Undefined for a lane without reads. */
async function planLane(
  context: Context<ScreenJob>,
  loading: Promise<PackedLibrary>,
  { samples, barcodes, sampleOfBarcode, ...uris }: ListedLane,
): Promise<(PlannedLane & { firstName: string }) | undefined> {
  const { job, objects, threads, warn } = context;
  const opened = await mapInOrder(LANE_FILES, LANE_FILES.length, async (field) => {
    if (!uris[field]) return [];
    const file = await openSequenceFile(objects, uris[field], job).catch((error) =>
      error instanceof EmptyFileError ? warn(`${error.message} It counts as no reads.`) : Promise.reject(error),
    );
    if (!file) return [];
    const { sample, firstName } = await sampleReads(objects, file, barcodes.length > 0 && field === "read1");
    return [{ file, sample, isIndex: field.startsWith("index"), name: firstName }];
  });
  const mates = opened.flat();
  if (mates.length === 0) return undefined;
  const [first, ...others] = mates.filter(({ name }) => name);
  const stranger = others.find(({ name }) => !areMates(Buffer.from(`${first.name} `), 0, Buffer.from(`${name} `), 0));
  if (stranger) {
    throw new InputError(
      `${first.file.uri} and ${stranger.file.uri} are not a pair: their first reads are ${first.name} and ${stranger.name}. Check the sample sheet.`,
    );
  }

  const library = await loading;
  const mismatches = job.barcodeMismatches ?? USUAL_BARCODE_MISMATCHES;
  const indexFiles = mates.filter(({ isIndex }) => isIndex).length;
  const survey = await threads.work<typeof Work>().surveyLane(
    library,
    mates.map(({ sample }) => sample),
    {
      offsets: job.offsets === "auto" ? undefined : parseOffsets(job.offsets),
      strand: job.strand === "auto" ? undefined : job.strand,
      maxEdits: job.maxEdits,
      guideNames: library.guideNames,
      barcodes: barcodes.length > 0 ? { barcodes, mismatches, indexFiles } : undefined,
    },
  );
  for (const { sample } of mates) releaseBlock(sample.block);
  return { files: mates.map(({ file }) => file), samples, sampleOfBarcode, survey, firstName: first?.name ?? "" };
}

/** Mates that are given as lanes or replicates have the same first read, and names that differ only in a 1 and a 2. */
function warnOfMates(lanes: { uri: string; firstName?: string }[], warn: Context["warn"]): void {
  const firstNames = new Map(lanes.map(({ uri, firstName }) => [uri, firstName]));
  for (const { uri, firstName } of lanes) {
    const mate = uri.replace(/(?<=[._-]R?)1(?=(_\d+)?\.[a-z.]+$)/i, "2");
    if (mate === uri || !firstName || firstNames.get(mate) !== firstName) continue;
    warn(
      `${uri} and ${mate} seem to be read 1 and read 2 of the same fragments, and are counted as if they were not. Give read 1 alone, or pair them in a sample sheet.`,
    );
  }
}

/** A file in which no guides can be found stops the run if a comparison would rest on it, or if all are like that. */
function reportSurveys(lanes: PlannedLane[], isCompared: (sample: number) => boolean, context: Context): void {
  const usable = new Set(lanes.flatMap(({ survey, samples }) => (survey.isDetected ? samples : [])));
  for (const { samples, files, survey } of lanes) {
    const { uri } = files[survey.layout.guides[0].file];
    if (samples.some((sample) => !usable.has(sample) && (usable.size === 0 || isCompared(sample))))
      throw new InputError(
        `${uri}: ${survey.problem}\nTo count this file all the same, say where the guides are with --offsets.`,
      );
    for (const message of survey.warnings) context.warn(message);
    if (survey.problem) context.warn(`${uri}: ${survey.problem}`);
    for (const [i, file] of files.entries())
      context.sayRead(file.uri, `${describeFormat(file)}; ${survey.files[i].how}`);
  }
}

/** The files of a lane that must be read. */
export function neededFiles({ files, survey }: PlannedLane): SequenceFile[] {
  return filesUsed(survey.layout).map((file) => files[file]);
}

/** How files of this size, all told, are to be cut. */
export function splitting(
  { splits }: Pick<ScreenJob, "splits">,
  bytes: number,
  splitBytes: number,
): Pick<Input, "splitBytes" | "asked"> {
  return splits ? { splitBytes: Math.ceil(bytes / splits), asked: true } : { splitBytes };
}

/** Reads the library and the samples' names, and surveys each lane. */
export async function plan(context: Context<ScreenJob>): Promise<Planned<Plan, SequenceFile>> {
  const { job, objects, warn } = context;
  const experiment = await readExperiment(job, objects, warn);
  const { samples, comparisons } = experiment;
  if (job.sampleSheet) context.sayRead(job.sampleSheet, describeExperiment(experiment));
  const listed = job.counts ? [] : listLanes(samples);
  const names = samples.map(({ name }) => name);
  // A thread parses the library while this one samples the reads.
  const loading = context.threads.work<typeof Work>().loadRows(job, await readRowFiles(job, objects), names);
  const library = loading.then((loaded) => {
    for (const message of loaded.warnings) warn(message);
    for (const { uri, how } of loaded.readings) context.sayRead(uri, how);
    return loaded.library && resident(loaded.library);
  });
  const surveying = mapInOrder(listed, context.threads.count + 1, (lane) =>
    planLane(context, library as Promise<PackedLibrary>, lane),
  );
  const [{ rows, counts }, surveyed] = await Promise.all([loading, surveying, library]);
  const lanes = surveyed.filter((lane) => lane !== undefined);
  warnOfMates(
    lanes.map(({ files, firstName }) => ({ uri: files[0].uri, firstName: firstName.replace(/[/._][12]$/, "") })),
    warn,
  );
  const compared = new Set(comparisons.flatMap(({ control, treatment }) => [...control, ...treatment]));
  reportSurveys(lanes, (sample) => compared.has(names[sample]), context);

  const inputs = lanes.map(neededFiles).map(([file, ...mates]) => {
    const bytes = sum([file, ...mates].map(({ size }) => size));
    return { file, mates, ...splitting(job, bytes, job.splitSize ?? LOCAL_SPLIT_BYTES) };
  });
  return { common: { samples: names, comparisons, rows, library: await library, lanes, counts }, inputs };
}
