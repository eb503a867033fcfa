// Moves a job's files to the bucket, and its results back.
import { relative, sep } from "node:path";
import { type CheckedJob, expandJob } from "../../shared/analyses/jobs.ts";
import type { Lab, RunState } from "../../shared/aws/lab.ts";
import { resultsFolder } from "../../shared/aws/layout.ts";
import { InputError } from "../../shared/base/errors.ts";
import { mapInOrder } from "../../shared/base/in-order.ts";
import { MIB } from "../../shared/base/units.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import type { Job } from "../../shared/pipeline/job.ts";
import { Results } from "../../shared/pipeline/results.ts";
import type { RunRecord } from "../../shared/pipeline/run-record.ts";
import { chunksOf, readRange, writeObject } from "../../shared/storage/bytes.ts";
import type { StoredFile } from "../../shared/storage/stores.ts";
import { fileName, isS3 } from "../../shared/storage/uri.ts";

const FILES_AT_ONCE = 8;
const CHUNK_BYTES = 4 * MIB;

function contentOf(file: StoredFile): AsyncGenerator<Uint8Array> {
  return chunksOf(localStore.open(file, 0, file.size), Math.min(CHUNK_BYTES, file.size + 1));
}

/** Copies the job's local inputs below `folder`, each under its own name, and returns the job that names the copies. */
export async function uploadInputs(
  written: CheckedJob,
  folder: string,
  onProgress: (share: number) => void,
): Promise<Job> {
  const checked = await expandJob(written, localStore);
  const paths = inputsOf(checked).filter((path) => !isS3(path));
  const uris = new Map(
    paths.map((path, i) => [path, `${folder}${i + 1}/${fileName(path).replace(/^\.+$/, "folder")}`]),
  );
  const copies: { file: StoredFile; uri: string }[] = [];
  for (const [path, uri] of uris) {
    const files = await localStore.list(path);
    if (files.length === 0) throw new InputError(`${path} is an empty folder. Check the path.`);
    for (const file of files)
      copies.push({ file, uri: file.uri === path ? uri : `${uri}/${relative(path, file.uri).replaceAll(sep, "/")}` });
  }
  const total = copies.reduce((bytes, { file }) => bytes + file.size, 1);
  let sent = 0;
  async function* counted(file: StoredFile): AsyncGenerator<Uint8Array> {
    for await (const chunk of contentOf(file)) {
      yield chunk;
      sent += chunk.length;
      onProgress(sent / total);
    }
  }
  await mapInOrder(copies, FILES_AT_ONCE, ({ file, uri }) => writeObject(localStore, uri, counted(file)));
  return checked.analysis.mapInputs(checked.job, (path) => uris.get(path) ?? path);
}

export async function readRecord({ settings }: Lab, { runId, status, recordName }: RunState): Promise<RunRecord> {
  if (status !== "finished")
    throw new InputError(`The run ${runId} has no results: it is ${status}. See more with: fanseq runs show ${runId}`);
  const file = await localStore.stat(resultsFolder(settings.bucket, runId) + recordName);
  return JSON.parse((await readRange(localStore, file)).toString());
}

/** The files appear together once all have arrived. None replaces one of the `inputs`. */
export async function downloadResults(
  { job, results: suffixes }: RunRecord,
  prefix: string,
  inputs: string[] = [],
): Promise<void> {
  const results = new Results(localStore, prefix, inputs);
  try {
    for (const suffix of suffixes.filter((name) => !results.isInput(name))) {
      const writer = await results.create(suffix);
      for await (const chunk of contentOf(await localStore.stat(job.output + suffix))) await writer.write(chunk);
    }
    await results.commit();
  } catch (error) {
    await results.discard();
    throw error;
  }
}
