// From a job as the user wrote it to a checked job and the analysis that runs it.
import type * as z from "zod/mini";
import { InputError, messageOf } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import { formatBytes } from "../base/units.ts";
import { readWholeText } from "../formats/compression/whole-file.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { checkJob, JOB_VERSION, type Job, refuseRepeatedFields } from "../pipeline/job.ts";
import type { ObjectStore, StoredFile } from "../storage/stores.ts";
import { besideFile } from "../storage/uri.ts";
import { type ANALYSES, type AnalysisName, loadAnalysis } from "./index.ts";

/** A job of any analysis, as a user writes it. */
export type JobInput = z.input<Awaited<ReturnType<(typeof ANALYSES)[AnalysisName]>>["schema"]>;

export interface CheckedJob {
  analysis: Analysis;
  job: Job;
}

export async function parseJob(value: unknown, file?: string): Promise<CheckedJob> {
  const { analysis: name, version } = (value ?? {}) as Partial<Job>;
  if (typeof version === "number" && version > JOB_VERSION) {
    throw new InputError(
      `${file ?? "The job"} is of version ${version}, and this fanseq reads version ${JOB_VERSION}. Upgrade fanseq.`,
    );
  }
  const analysis = await loadAnalysis(name, file);
  return { analysis, job: checkJob(analysis.schema, value, file) };
}

/** Reads a job file and resolves its paths, which are relative to it. */
export async function readJobFile(objects: ObjectStore, file: StoredFile): Promise<CheckedJob> {
  const fault = (uri: string): InputError =>
    new InputError(
      `${uri} is larger than ${formatBytes(LIMITS.jobBytes)}, the limit for a job file. Is it a data file?`,
    );
  const text = await readWholeText(objects, file, { bytes: LIMITS.jobBytes, fault });
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(
      `${file.uri} is not valid JSON: ${messageOf(error).replace(/[\s\p{Cc}]+/gu, " ")}. --print-job writes a job file for any command.`,
    );
  }
  refuseRepeatedFields(text, file.uri);
  const { analysis, job } = await parseJob(value, file.uri);
  const resolved = analysis.mapInputs(job, (path) => besideFile(file.uri, path));
  return { analysis, job: job.output ? { ...resolved, output: besideFile(file.uri, job.output) } : resolved };
}

/** The same job with every file named directly, and none through another file. */
export async function expandJob({ analysis, job }: CheckedJob, objects: ObjectStore): Promise<CheckedJob> {
  return { analysis, job: (await analysis.expand?.(job, objects)) ?? job };
}
