// Brings a run's results back.
import type { Lab, RunState } from "../../shared/aws/lab.ts";
import { resultsFolder } from "../../shared/aws/layout.ts";
import { InputError } from "../../shared/base/errors.ts";
import { MIB } from "../../shared/base/units.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { Results } from "../../shared/pipeline/results.ts";
import type { RunRecord } from "../../shared/pipeline/run-record.ts";
import { chunksOf, readRange } from "../../shared/storage/bytes.ts";
import type { StoredFile } from "../../shared/storage/stores.ts";

const CHUNK_BYTES = 4 * MIB;

function contentOf(file: StoredFile): AsyncGenerator<Uint8Array> {
  return chunksOf(localStore.open(file, 0, file.size), Math.min(CHUNK_BYTES, file.size + 1));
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
