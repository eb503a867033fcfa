// The public API of the library.
/// <reference types="node" preserve="true" />

import { type JobInput, parseJob } from "./shared/analyses/jobs.ts";
import { type Estimate, type EstimateOptions, estimateJob } from "./shared/local/estimate.ts";
import { type RunOptions, runLocally } from "./shared/local/local-runner.ts";
import { localStore } from "./shared/local/local-store.ts";
import { openJobFile, withPipedInputs } from "./shared/local/piped-inputs.ts";
import type { RunRecord } from "./shared/pipeline/run-record.ts";

export { InputError } from "./shared/base/errors.ts";
export { VERSION } from "./shared/base/version.ts";
export type { Compression } from "./shared/formats/compression/text-file.ts";
export { type ChunkOptions, readChunks, type SequenceChunk } from "./shared/formats/sequences/chunks.ts";
export { type RecordBatch, readRecords } from "./shared/formats/sequences/records.ts";
export {
  openSequenceFile,
  type SequenceFile,
  type Split,
} from "./shared/formats/sequences/sequence-file.ts";
export { cutSplits } from "./shared/formats/sequences/splits.ts";
export { type Format, type Inspection, type InspectOptions, inspect } from "./shared/local/inspect.ts";
export type { TaskRecord } from "./shared/pipeline/run-record.ts";
export type { ByteSource, ObjectStore, StoredFile } from "./shared/storage/stores.ts";
export { type Estimate, type EstimateOptions, type JobInput, localStore, type RunOptions, type RunRecord };

/** Runs a job on this machine, writes its results under `job.output`, and returns what run.json holds. */
export async function run(job: JobInput, options?: RunOptions): Promise<RunRecord> {
  return withPipedInputs(await parseJob(job), (checked) => runLocally(checked, options));
}

/** Runs a job file on this machine. Its paths are relative to it, and `output` replaces the prefix that it names. */
export async function runFile(path: string, options: RunOptions & { output?: string } = {}): Promise<RunRecord> {
  const { analysis, job } = await openJobFile(path);
  const output = options.output ?? job.output;
  return withPipedInputs({ analysis, job: { ...job, output } }, (checked) => runLocally(checked, options));
}

/** Predicts what a job would take and cost on AWS, as `fanseq estimate --json` does. */
export async function estimate(job: JobInput, options?: EstimateOptions): Promise<Estimate> {
  return withPipedInputs(await parseJob(job), (checked) => estimateJob(checked, options));
}
