// The subcommands of `fanseq runs`.
import { readJobFile } from "../../shared/analyses/jobs.ts";
import { startAttempt } from "../../shared/aws/executions.ts";
import { isUnderWay, type Lab, type RunState } from "../../shared/aws/lab.ts";
import { resultsFolder, UPLOADS, uploadFolder, workFolder } from "../../shared/aws/layout.ts";
import { deleteFolder } from "../../shared/aws/s3/folders.ts";
import { InputError, MissingFileError } from "../../shared/base/errors.ts";
import { mapInOrder } from "../../shared/base/in-order.ts";
import { formatBytes, formatCount, formatSeconds, formatUsd } from "../../shared/base/units.ts";
import { checkPrefix } from "../../shared/local/local-runner.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import { sum } from "../../shared/stats/summaries.ts";
import { fileName } from "../../shared/storage/uri.ts";
import { formatColumns } from "../columns.ts";
import { openProgress } from "../progress.ts";
import { printSummary } from "../summary.ts";
import { downloadResults, readRecord } from "./download.ts";
import { follow } from "./follow.ts";

export interface RunsFlags {
  json?: boolean;
  limit?: number;
  output?: string;
  uploads?: boolean;
}

const LISTED_RUNS = 20;

export async function list(lab: Lab, { json, limit = LISTED_RUNS }: RunsFlags): Promise<void> {
  const runs = await mapInOrder((await lab.runs.list()).slice(0, limit), 4, (item) => lab.stateOf(item));
  const rows = runs.map(({ runId, status, startedAt, summary }) => ({
    runId,
    status,
    startedAt,
    analysis: summary?.analysis,
    seconds: summary?.seconds,
    usd: summary?.cost.usd,
  }));
  if (json) return console.log(JSON.stringify(rows, null, 2));
  if (rows.length === 0) return console.log("There are no runs yet. Start one by adding --aws to any analysis.");
  const cells = rows.map(({ runId, status, startedAt, analysis = "", seconds, usd }) => {
    return [
      runId,
      status,
      startedAt.slice(0, 16).replace("T", " "),
      analysis,
      seconds === undefined ? "" : formatSeconds(seconds),
      usd === undefined ? "" : formatUsd(usd),
    ];
  });
  console.log(formatColumns(["run", "status", "began (UTC)", "analysis", "time", "cost (measured)"], cells));
}

export async function show(lab: Lab, { json }: RunsFlags, runId: string): Promise<void> {
  const run = await lab.find(runId);
  const tasks = isUnderWay(run) ? await lab.tasks(run.request) : undefined;
  if (json) return console.log(JSON.stringify({ ...run, tasks }, null, 2));
  console.log(`${runId} is ${run.status}. It began at ${run.startedAt}, from ${run.request.job.uri}`);
  if (run.detail) console.log(run.detail);
  if (tasks) console.log(`${formatCount(tasks.done)} of ${formatCount(tasks.total)} ${tasks.step} tasks are done.`);
  if (run.status !== "finished") return;
  const record = await readRecord(lab, run);
  for (const warning of record.warnings) console.log(`Warning: ${warning}`);
  printSummary(record, record.job.output as string);
}

export async function fetch(lab: Lab, { output }: RunsFlags, runId: string): Promise<void> {
  const record = await readRecord(lab, await lab.find(runId));
  const prefix = await checkPrefix(output ?? `${runId}/${fileName(record.job.output as string)}`);
  await downloadResults(record, prefix);
  printSummary(record, prefix);
}

export async function cancel(lab: Lab, _: RunsFlags, runId: string): Promise<void> {
  const run = await lab.find(runId);
  if (!isUnderWay(run)) throw new InputError(`The run ${runId} is ${run.status}, so there is nothing to cancel.`);
  await lab.cancel(run.request);
  console.log(
    `Cancelled ${runId}. Tasks that have begun will finish. To go on from there: fanseq runs resume ${runId}`,
  );
}

export async function resume(lab: Lab, flags: RunsFlags, runId: string): Promise<void> {
  const run = await lab.find(runId);
  if (run.status !== "failed" && run.status !== "cancelled")
    throw new InputError(`The run ${runId} is ${run.status}. Only a failed or cancelled run can be resumed.`);
  const request = { ...run.request, attempt: run.request.attempt + 1 };
  // An attempt that was stopped before its first step has left no trace but its name.
  while (["ABORTED", "FAILED"].includes((await lab.execution(request)).status ?? "")) request.attempt++;
  await startAttempt(lab.settings.stateMachineArn, request);
  const progress = await openProgress();
  progress.say(`Resumed ${runId}. Its results will be in ${resultsFolder(lab.settings.bucket, runId)}`);
  const record = await follow(lab, request, progress).finally(progress.close);
  if (flags.output) await fetch(lab, flags, runId);
  else printSummary(record, record.job.output as string);
}

/** The folders of the inputs that `--aws` uploaded for a run, for as long as its job file is there to name them. */
async function uploadsOf({ settings }: Lab, { request }: Pick<RunState, "request">): Promise<string[]> {
  const uploads = `s3://${settings.bucket}/${UPLOADS}`;
  if (!request.job.uri.startsWith(uploads)) return [];
  try {
    const inputs = inputsOf(await readJobFile(localStore, await localStore.stat(request.job.uri)));
    return inputs
      .filter((uri) => uri.startsWith(uploads))
      .map((uri) => uploads + uri.slice(uploads.length).split("/")[0]);
  } catch (error) {
    if (error instanceof MissingFileError) return [];
    throw error;
  }
}

/** Runs share equal inputs, so those of a run that is under way stay. */
async function spareUploadsOf(lab: Lab, run: RunState): Promise<string[]> {
  const others = await mapInOrder(await lab.runs.list(), 4, (item) => lab.stateOf(item));
  const needed = (await mapInOrder(others.filter(isUnderWay), 4, (other) => uploadsOf(lab, other))).flat();
  return (await uploadsOf(lab, run)).filter((folder) => !needed.includes(folder));
}

async function deleteRun(lab: Lab, { uploads }: RunsFlags, runId: string): Promise<void> {
  const { bucket, version } = lab.settings;
  if (version === 1)
    throw new InputError("This stack does not let members delete runs. Deploy it again with this fanseq.");
  const run = await lab.find(runId);
  if (isUnderWay(run))
    throw new InputError(`The run ${runId} is ${run.status}. Stop it first with: fanseq runs cancel ${runId}`);
  const folders = [
    ...(uploads ? await spareUploadsOf(lab, run) : []),
    ...[resultsFolder, workFolder, uploadFolder].map((folderOf) => folderOf(bucket, runId)),
  ];
  const bytes = sum(await mapInOrder(folders, 1, (folder) => deleteFolder(folder)));
  // Last, so that a deletion that breaks off can be made again.
  await lab.runs.delete(runId);
  console.log(`Deleted ${runId} and its results, ${formatBytes(bytes)} in all.`);
}

export { deleteRun as delete };
