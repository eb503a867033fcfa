// `--aws`: check, upload, start, follow, download.
import { randomBytes } from "node:crypto";
import { type CheckedJob, expandJob } from "../../shared/analyses/jobs.ts";
import { startAttempt } from "../../shared/aws/executions.ts";
import type { Lab } from "../../shared/aws/lab.ts";
import { JOB_SUFFIX, runIdOf, uploadFolder } from "../../shared/aws/layout.ts";
import { checkPrefix } from "../../shared/local/local-runner.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import type { RunRecord } from "../../shared/pipeline/run-record.ts";
import { writeObject } from "../../shared/storage/bytes.ts";
import { fileName } from "../../shared/storage/uri.ts";
import type { Progress } from "../progress.ts";
import { downloadResults } from "./download.ts";
import { follow } from "./follow.ts";
import { preflight } from "./preflight.ts";
import { uploadInputs } from "./upload.ts";

export async function runOnAws(lab: Lab, written: CheckedJob, progress: Progress): Promise<RunRecord> {
  const { bucket, stateMachineArn } = lab.settings;
  const prefix = await checkPrefix(written.job.output);
  const name = fileName(prefix);
  const runId = runIdOf(name, randomBytes(5).toString("hex"));
  const uri = `${uploadFolder(bucket, runId)}job${JOB_SUFFIX}`;
  const request = { runId, attempt: 1, job: { uri, version: "" }, awaitInputs: false };
  const checked = await expandJob(written, localStore);
  await preflight(lab, checked, request, progress);

  const job = await uploadInputs(checked, bucket, progress);
  await writeObject(localStore, uri, JSON.stringify({ ...job, output: name }));
  request.job.version = (await localStore.stat(uri)).version;
  await startAttempt(stateMachineArn, request);
  progress.say(`Started the run ${runId}. It goes on if you stop this command; see: fanseq runs show ${runId}`);
  progress.onProgress?.("plan", 0);
  const record = await follow(lab, request, progress);
  progress.onProgress?.("download", 0);
  await downloadResults(record, prefix, [...inputsOf(written), ...inputsOf(checked)]);
  return record;
}
