import { EmptyFileError, InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { formatBytes, GIB } from "../../../base/units.ts";
import { releaseBlock } from "../../../formats/sequences/blocks.ts";
import { cutSplits, openSequenceFile } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut } from "../../../pipeline/rounds.ts";
import { resident } from "../../../threads/thread-messages.ts";
import { readExperiment } from "../input/experiment.ts";
import { readRowFiles } from "../input/load-rows.ts";
import { type Lane, parseOffsets, type ScreenJob } from "../job.ts";
import { type ReadSample, sampleReads } from "../matching/first-reads.ts";
import type { PackedGuides } from "../matching/guide-index.ts";
import type * as Work from "../work.ts";
import type { LaneSplit, Plan, PlannedLane, ReadFile } from "./step-values.ts";

/** Blocks already spread one split over all threads, so a laptop gains nothing from smaller ones. */
const LOCAL_SPLIT_BYTES = GIB;
/** With a smaller share of exact matches than this, detected offsets would be noise. */
const DETECTABLE_SHARE = 0.01;
/** A mate that shows the guide this much less often than the other does not cover it. */
const BLIND_MATE_SHARE = 0.05;

/** Lets the forecast see each sample of reads. */
export type SampleListener = (read: ReadFile, sample: ReadSample) => void;

async function planLane(
  context: Context<ScreenJob>,
  guides: Promise<PackedGuides>,
  { read1, read2 }: Lane,
  listener?: SampleListener,
): Promise<Pick<PlannedLane, "mates"> & { firstName?: string }> {
  const { job, objects, threads, warn } = context;
  const offsets = job.offsets === "auto" ? undefined : parseOffsets(job.offsets);
  const settings = { offsets, strand: job.strand === "auto" ? undefined : job.strand, maxEdits: job.maxEdits };
  const surveyed = await mapInOrder(read2 ? [read1, read2] : [read1], 2, async (uri) => {
    const file = await openSequenceFile(objects, uri).catch((error) =>
      error instanceof EmptyFileError ? warn(`${error.message} It counts as no reads.`) : Promise.reject(error),
    );
    if (!file) return [];
    const sample = await sampleReads(objects, file);
    const survey = await threads.work<typeof Work>().survey(await guides, sample, settings);
    listener?.({ file, survey }, sample);
    releaseBlock(sample.block);
    return [{ file, survey, name: sample.firstName.replace(/[/._][12]$/, "") }];
  });
  const mates = surveyed.flat();
  if (new Set(mates.map(({ name }) => name)).size > 1) {
    throw new InputError(
      `${read1} and ${read2} are not a pair: their first reads are ${mates[0].name} and ${mates[1].name}. Check the sample sheet.`,
    );
  }
  const most = Math.max(...mates.map(({ survey }) => survey.exact));
  const seeing = mates.filter(({ survey }) => survey.exact >= BLIND_MATE_SHARE * most);
  return { mates: seeing.map(({ file, survey }) => ({ file, survey })), firstName: mates[0]?.name };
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
function reportProblems(
  lanes: PlannedLane[],
  compared: (sample: number) => boolean,
  { job, warn }: Context<ScreenJob>,
): void {
  const isUsable = ({ mates }: PlannedLane): boolean =>
    job.offsets !== "auto" || mates.some(({ survey }) => survey.exact >= DETECTABLE_SHARE * survey.reads);
  const usable = new Set(lanes.filter(isUsable).map(({ sample }) => sample));
  for (const { sample, mates } of lanes) {
    for (const { file, survey } of mates) {
      if (!usable.has(sample) && (usable.size === 0 || compared(sample))) {
        throw new InputError(
          `${file.uri}: ${survey.problem}\nTo count this file all the same, say where the guides are with --offsets.`,
        );
      }
      if (survey.problem) warn(`${file.uri}: ${survey.problem}`);
    }
  }
}

function splitLanes(lanes: PlannedLane[], splitBytes: (size: number) => number, unsplitBytes: number): LaneSplit[] {
  return lanes.flatMap(({ mates: [{ file }, mate] }, lane): LaneSplit[] => {
    if (!mate)
      return cutSplits(file, splitBytes(file.size), unsplitBytes).map(({ start, end }) => ({
        lane,
        range: { start, end },
      }));
    if (file.size + mate.file.size <= unsplitBytes) return [{ lane, range: { start: 0, end: file.size } }];
    const cure = "Cut both into lanes with seqkit split2, or list read 1 alone";
    throw new InputError(
      `${file.uri} and its mate must be read side by side by one task, which can read ${formatBytes(unsplitBytes)}. ${cure}.`,
    );
  });
}

/** Reads the library and the samples' names, and surveys each file of reads. */
export async function surveyScreen(context: Context<ScreenJob>, listener?: SampleListener): Promise<Plan> {
  const { job, objects, warn } = context;
  const { samples, comparisons } = await readExperiment(job, objects, warn);
  const names = samples.map(({ name }) => name);
  // A thread parses the library while this one samples the reads.
  const loading = context.threads.work<typeof Work>().loadRows(job, await readRowFiles(job, objects), names);
  const guides = loading.then((loaded) => {
    for (const message of loaded.warnings) warn(message);
    return resident(loaded.guides ?? new Uint32Array(0));
  });
  const listed = job.counts ? [] : samples.flatMap(({ lanes }, sample) => lanes.map((lane) => ({ sample, lane })));
  const surveying = mapInOrder(listed, context.threads.count + 1, async ({ sample, lane }) => ({
    sample,
    uri: lane.read1,
    ...(await planLane(context, guides, lane, listener)),
  }));
  const [{ rows, counts }, surveyed] = await Promise.all([loading, surveying, guides]);
  warnOfMates(surveyed, warn);
  const lanes = surveyed.flatMap(({ sample, mates }) => (mates.length > 0 ? { sample, mates } : []));
  reportProblems(
    lanes,
    (sample) => comparisons.some(({ control, treatment }) => [...control, ...treatment].includes(names[sample])),
    context,
  );
  return { samples: names, comparisons, rows, guides: await guides, lanes, counts };
}

export async function plan(context: Context<ScreenJob>): Promise<FanOut<Plan, LaneSplit>> {
  const { splits, splitSize = LOCAL_SPLIT_BYTES } = context.job;
  const surveyed = await surveyScreen(context);
  const splitBytes = (size: number): number => (splits ? Math.ceil(size / splits) : splitSize);
  return { common: surveyed, tasks: splitLanes(surveyed.lanes, splitBytes, context.capacity.unsplitBytes) };
}
