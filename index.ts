// The public API of the library.
/// <reference types="node" preserve="true" />
import { type Estimate, type EstimateOptions, estimateJob } from "./cli/estimate.ts";
import { type RunOptions, runLocally } from "./cli/local-runner.ts";
import { type JobInput, parseJob, readJobFile } from "./shared/analyses/jobs.ts";
import type { RunRecord } from "./shared/pipeline/run-record.ts";
import { localStore } from "./shared/storage/local-store.ts";

export { InputError } from "./shared/errors.ts";
export type { Format } from "./shared/formats/boundaries.ts";
export { type ChunkOptions, readChunks, type SequenceChunk } from "./shared/formats/chunks.ts";
export { type Inspection, inspect } from "./shared/formats/inspect.ts";
export { type RecordBatch, readRecords } from "./shared/formats/records.ts";
export {
  type Compression,
  cutSplits,
  openSequenceFile,
  type SequenceFile,
  type Split,
} from "./shared/formats/sequence-file.ts";
export type { TaskRecord } from "./shared/pipeline/run-record.ts";
export type { ByteSource, ObjectStore, StoredFile } from "./shared/storage/stores.ts";
export { VERSION } from "./shared/version.ts";
export { type Estimate, type EstimateOptions, type JobInput, localStore, type RunOptions, type RunRecord };

/** Runs a job on this machine, writes its results under `job.output`, and returns what run.json holds. */
export async function run(job: JobInput, options?: RunOptions): Promise<RunRecord> {
  return runLocally(await parseJob(job), options);
}

/** Runs a job file on this machine. Its paths are relative to it, and `output` replaces the prefix that it names. */
export async function runFile(path: string, options: RunOptions & { output?: string } = {}): Promise<RunRecord> {
  const { analysis, job } = await readJobFile(localStore, await localStore.stat(path));
  return runLocally({ analysis, job: { ...job, output: options.output ?? job.output } }, options);
}

/** Predicts what a job would take and cost on AWS, as `fanseq estimate --json` does. */
export async function estimate(job: JobInput, options?: EstimateOptions): Promise<Estimate> {
  return estimateJob(await parseJob(job), options);
}
