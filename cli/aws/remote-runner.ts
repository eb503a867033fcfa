// `--aws`: upload, start, follow, download.

import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { CheckedJob } from "../../shared/analyses/jobs.ts";
import { startAttempt } from "../../shared/aws/executions.ts";
import type { Lab } from "../../shared/aws/lab.ts";
import { JOB_SUFFIX, runIdOf, UPLOADS } from "../../shared/aws/layout.ts";
import type { RunRequest } from "../../shared/aws/stack-settings.ts";
import { InputError } from "../../shared/base/errors.ts";
import { checkPrefix } from "../../shared/local/local-runner.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import type { RunRecord } from "../../shared/pipeline/run-record.ts";
import { writeObject } from "../../shared/storage/bytes.ts";
import { fileName } from "../../shared/storage/uri.ts";
import type { Progress } from "../progress.ts";
import { downloadResults, readRecord, uploadInputs } from "./transfer.ts";

/** Looks come quickly at first, and then ever more slowly. */
const POLL_MILLISECONDS = { first: 250, most: 5000, growth: 1.3 };

/** Waits for an attempt to end, and returns the run's record or raises its failure. */
export async function follow(lab: Lab, request: RunRequest, progress: Progress): Promise<RunRecord> {
  for (
    let pause = POLL_MILLISECONDS.first;
    ;
    pause = Math.min(POLL_MILLISECONDS.most, pause * POLL_MILLISECONDS.growth)
  ) {
    await sleep(pause);
    // An execution that has just been started may not show yet.
    const { status = "RUNNING", cause } = await lab.execution(request);
    if (status === "SUCCEEDED") break;
    if (status === "ABORTED")
      throw new Error(`The run was cancelled. To go on with it: fanseq runs resume ${request.runId}`);
    if (status !== "RUNNING") {
      const item = await lab.runs.get(request.runId);
      throw new (item?.badInput ? InputError : Error)(item?.detail ?? cause ?? `The run ended as ${status}.`);
    }
    // Progress is not worth failing for.
    const tasks = await lab.tasks(request).catch(() => undefined);
    if (tasks) progress.onProgress?.(tasks.step, tasks.done / Math.max(1, tasks.total));
  }
  const record = await readRecord(lab, await lab.find(request.runId));
  for (const warning of record.warnings) progress.onWarning?.(warning);
  return record;
}

export async function runOnAws(lab: Lab, checked: CheckedJob, progress: Progress): Promise<RunRecord> {
  const prefix = await checkPrefix(checked.job.output);
  const name = fileName(prefix);
  const runId = runIdOf(name, randomBytes(5).toString("hex"));
  const folder = `s3://${lab.settings.bucket}/${UPLOADS}${runId}/`;
  const job = await uploadInputs(checked, folder, (share) => progress.onProgress?.("upload", share));
  const uri = `${folder}job${JOB_SUFFIX}`;
  await writeObject(localStore, uri, JSON.stringify({ ...job, output: name }));
  const request = {
    runId,
    attempt: 1,
    job: { uri, version: (await localStore.stat(uri)).version },
    awaitInputs: false,
  };
  await startAttempt(lab.settings.stateMachineArn, request);
  progress.say(`Started the run ${runId}. It goes on if you stop this command; see: fanseq runs show ${runId}`);
  progress.onProgress?.("plan", 0);
  const record = await follow(lab, request, progress);
  progress.onProgress?.("download", 0);
  await downloadResults(record, prefix, inputsOf(checked));
  return record;
}
