import * as z from "zod/mini";
import { jobSchema, listOf, path, skipBadRecords, wholeNumber } from "../../pipeline/job.ts";
import { MAX_EDITS, MAX_OFFSET } from "./matching/layout.ts";

/** "0-2,7" as [0, 1, 2, 7], or undefined if it is not a list of offsets. */
export function parseOffsets(text: string | number | number[]): number[] | undefined {
  const offsets = new Set<number>();
  for (const item of String(text).split(",")) {
    const [, from, to = from] = /^\s*(\d+)(?:\s*-\s*(\d+))?\s*$/.exec(item) ?? [];
    if (!(Number(from) <= Number(to) && Number(to) <= MAX_OFFSET)) return undefined;
    for (let offset = Number(from); offset <= Number(to); offset++) offsets.add(offset);
  }
  return [...offsets].sort((a, b) => a - b);
}

function isPattern(text: string): boolean {
  try {
    return new RegExp(text) instanceof RegExp;
  } catch {
    return false;
  }
}

const offsets = z
  .union([z.string(), z.number(), z.array(z.number())])
  .check(
    z.refine(
      (value) => value === "auto" || parseOffsets(value) !== undefined,
      `must be auto, or offsets from 0 to ${MAX_OFFSET} such as 0-5 or 23,25`,
    ),
  );

/** Each replicate is a file, or its lanes as a list or joined by commas. With `counts`, it is a column. */
const replicates = z.optional(listOf(z.union([path, z.array(path).check(z.minLength(1))])));
const column = z.optional(z.union([path, wholeNumber(1)]));

/** The files of a lane. They hold the same fragments. */
export const LANE_FILES = ["read1", "read2", "index1", "index2"] as const;
export const BARCODE = /^[ACGT]{4,32}(\+[ACGT]{4,32})?$/i;
const MOST_BARCODE_MISMATCHES = 3;

const lane = z.strictObject({
  read1: path,
  read2: z.optional(path),
  index1: z.optional(path),
  index2: z.optional(path),
  /** Tells apart the samples that share these files. */
  barcode: z.optional(z.string().check(z.regex(BARCODE, "must be 4 to 32 bases, or two such joined by +"))),
});
const sample = z.strictObject({ name: path, lanes: z.array(lane) });
const names = z.array(path).check(z.minLength(1));
const comparison = z.strictObject({
  name: path,
  control: names,
  treatment: names,
  /** Each treatment has its own control, at the same place in the list. */
  paired: z.optional(z.boolean()),
});

export type Lane = z.output<typeof lane>;
export type Sample = z.output<typeof sample>;
export type Comparison = z.output<typeof comparison>;

const fields = jobSchema("screen", {
  guides: z.optional(path),
  unsorted: replicates,
  sorted: replicates,
  /** Other names for `unsorted` and `sorted`. */
  control: replicates,
  treatment: replicates,
  counts: z.optional(path),
  sampleSheet: z.optional(path),
  /** What a sample sheet says, written into the job. */
  samples: z.optional(z.array(sample).check(z.minLength(1))),
  comparisons: z.optional(z.array(comparison)),
  maxEdits: z._default(wholeNumber(0, MAX_EDITS), MAX_EDITS),
  offsets: z._default(offsets, "auto"),
  strand: z._default(z.enum(["auto", "forward", "reverse", "both"]), "auto"),
  barcodeMismatches: z.optional(wholeNumber(0, MOST_BARCODE_MISMATCHES)),
  skipBadRecords,
  splits: z.optional(wholeNumber(1)),
  controlGuides: z.optional(path),
  controlPattern: z.optional(path.check(z.refine(isPattern, "must be a regular expression"))),
  nullFrom: z._default(z.enum(["auto", "data", "controls"]), "auto"),
  paired: z.optional(z.boolean()),
  positions: z.optional(path),
  correctCopyNumber: z.optional(z.boolean()),
  poolColumn: column,
  idColumn: column,
  geneColumn: column,
  sequenceColumn: column,
});

export type ScreenJob = z.output<typeof fields>;

function findConflict(job: ScreenJob): string | undefined {
  const control = job.unsorted?.length || job.control?.length;
  const treatment = job.sorted?.length || job.treatment?.length;
  if (!job.guides && !job.counts) return "Give the guide library with -g, or a count table with --counts";
  if (job.comparisons && !job.samples) return '"comparisons" needs "samples"';
  const sources = [control || treatment, job.sampleSheet, job.samples].filter(Boolean).length;
  if (sources > 1) return "Name the samples in one way: with -u and -s, or with --sample-sheet";
  if (sources === 0 || (treatment && !control))
    return `Give the control ${job.counts ? "columns" : "reads"} with -u, or give a --sample-sheet`;
  return undefined;
}

export const schema = fields.check((payload) => {
  const message = findConflict(payload.value);
  if (message) payload.issues.push({ code: "custom", message, input: payload.value });
});

export function lanesOf(replicate: string | string[]): string[] {
  return typeof replicate === "string" ? replicate.split(",").filter(Boolean) : replicate;
}

export function mapInputs(job: ScreenJob, rename: (path: string) => string): ScreenJob {
  const renamed = { ...job };
  for (const field of ["guides", "counts", "sampleSheet", "controlGuides", "positions"] as const) {
    const file = job[field];
    if (file) renamed[field] = rename(file);
  }
  if (job.counts) return renamed;
  for (const field of ["unsorted", "sorted", "control", "treatment"] as const) {
    if (job[field]) renamed[field] = job[field].map((replicate) => lanesOf(replicate).map(rename));
  }
  const renameLane = (lane: Lane): Lane => ({
    ...lane,
    ...Object.fromEntries(LANE_FILES.flatMap((field) => (lane[field] ? [[field, rename(lane[field])]] : []))),
  });
  if (job.samples) renamed.samples = job.samples.map(({ name, lanes }) => ({ name, lanes: lanes.map(renameLane) }));
  return renamed;
}

export interface Experiment {
  samples: Sample[];
  comparisons: Comparison[];
}
