// Proves a fresh stack: each analysis's demo goes through the inbox, and must give the same bytes as a local run.
import { randomBytes } from "node:crypto";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { ANALYSES } from "../../shared/analyses/index.ts";
import { type CheckedJob, readJobFile } from "../../shared/analyses/jobs.ts";
import type { Lab } from "../../shared/aws/lab.ts";
import { INBOX, JOB_SUFFIX, logGroupOf } from "../../shared/aws/layout.ts";
import { deleteFolder } from "../../shared/aws/s3/folders.ts";
import type { RunRequest } from "../../shared/aws/stack-settings.ts";
import { messageOf } from "../../shared/base/errors.ts";
import { formatSeconds, formatUsd, KIB, plural } from "../../shared/base/units.ts";
import { runLocally } from "../../shared/local/local-runner.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { writeDemo } from "../../shared/local/write-demo.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import type { RunCost } from "../../shared/pipeline/cost-record.ts";
import type { RunRecord } from "../../shared/pipeline/run-record.ts";
import { writeObject } from "../../shared/storage/bytes.ts";
import { markTemporary } from "../../shared/storage/temporary.ts";
import { fileName } from "../../shared/storage/uri.ts";
import { formatColumns } from "../columns.ts";
import { openProgress, type Progress } from "../progress.ts";
import { downloadResults } from "./download.ts";
import { follow, pauses } from "./follow.ts";

const TRIGGER_SECONDS = 180;
/** Small enough that each demo fans out. */
const SPLIT_BYTES: Record<string, number> = {
  screen: 256 * KIB,
  align: 64 * KIB,
  compare: 16 * KIB,
  correlate: 256 * KIB,
};
/** The first reads of each of this demo's files are sent, as ordinary gzip. */
const GZIPPED = "screen";
const GZIPPED_READS = 25_000;

interface Check {
  name: string;
  passed: boolean;
  finding: string;
  cost?: RunCost;
}

/** No other demo would fare better, so this ends the test. */
class NoRunError extends Error {}

function gzipReads(path: string): string {
  if (!path.endsWith(".fastq")) return path;
  const lines = readFileSync(path, "latin1").split("\n", 4 * GZIPPED_READS);
  writeFileSync(`${path}.gz`, gzipSync(`${lines.join("\n")}\n`, { level: 1 }));
  return `${path}.gz`;
}

async function demoJob(name: string, folder: string): Promise<CheckedJob> {
  const { jobFile } = await writeDemo(name, folder);
  const { analysis, job } = await readJobFile(localStore, await localStore.stat(jobFile));
  return { analysis, job: name === GZIPPED ? analysis.mapInputs(job, gzipReads) : job };
}

async function awaitTrigger(lab: Lab, uri: string): Promise<RunRequest> {
  const end = Date.now() + 1000 * TRIGGER_SECONDS;
  for (const pause of pauses()) {
    await sleep(pause);
    const run = (await lab.runs.list()).find(({ request }) => request.job.uri === uri);
    if (run) return run.request;
    if (Date.now() > end) break;
  }
  throw new NoRunError(
    `No run began within ${formatSeconds(TRIGGER_SECONDS)} of uploading ${uri}. A new bucket can take five minutes to send events, so try again. If that fails too, see: aws logs tail ${logGroupOf(lab.settings.lab, "trigger")} --since 1h`,
  );
}

async function runThroughInbox(lab: Lab, demo: CheckedJob, inbox: string, progress: Progress): Promise<RunRecord> {
  for (const path of inputsOf(demo)) await writeObject(localStore, inbox + fileName(path), readFileSync(path));
  const job = { ...demo.analysis.mapInputs(demo.job, fileName), splitSize: SPLIT_BYTES[demo.job.analysis] };
  const uri = `${inbox}smoke-test-${job.analysis}${JOB_SUFFIX}`;
  await writeObject(localStore, uri, JSON.stringify(job));
  const request = await awaitTrigger(lab, uri);
  progress.say(`The upload started the run ${request.runId}.`);
  return follow(lab, request, progress);
}

/** A file that is not split is one task. */
function checkSplitting({ tasks }: RunRecord, demo: CheckedJob): Check {
  const files = inputsOf(demo).filter((path) => path.endsWith(".gz")).length;
  const mappers = tasks.filter(({ step }) => step === "map").length;
  const finding = `${plural(files, "file")} read by ${plural(mappers, "task")}`;
  return { name: "split gzip", passed: mappers > files, finding };
}

async function checkAnalysis(lab: Lab, name: string, inbox: string, progress: Progress): Promise<Check[]> {
  const folder = markTemporary(mkdtempSync(join(tmpdir(), "fanseq-")));
  const [here, there] = ["local", "aws"].map((side) => join(folder, side));
  const demo = await demoJob(name, folder);
  const local = await runLocally({ ...demo, job: { ...demo.job, output: here } });
  const record = await runThroughInbox(lab, demo, inbox, progress);
  await downloadResults(record, there);
  const tables = local.results.filter((suffix) => !/\.(run\.json|report\.html)$/.test(suffix));
  const isSame = (suffix: string): boolean =>
    record.results.includes(suffix) && readFileSync(here + suffix).equals(readFileSync(there + suffix));
  const differing = tables.filter((suffix) => !isSame(suffix));
  const passed = differing.length === 0;
  const finding = passed
    ? `${plural(tables.length, "table")} equal to a local run's`
    : `unlike a local run's: ${differing.join(", ")}. Is the stack of another version?`;
  return [{ name, passed, finding, cost: record.cost }, ...(name === GZIPPED ? [checkSplitting(record, demo)] : [])];
}

function printReport(checks: Check[]): void {
  const rows = checks.map(({ name, passed, finding, cost }) => {
    const figures = cost?.predicted
      ? [...[cost.predicted.seconds, cost.seconds].map(formatSeconds), ...[cost.predicted.usd, cost.usd].map(formatUsd)]
      : ["", "", "", ""];
    return [name, passed ? "passed" : "FAILED", ...figures, finding];
  });
  console.log(formatColumns(["check", "", "predicted", "measured", "predicted", "measured", ""], rows));
}

export async function smokeTest(lab: Lab): Promise<void> {
  const inbox = `s3://${lab.settings.bucket}/${INBOX}smoke-test/${randomBytes(4).toString("hex")}/`;
  const checks: Check[] = [];
  const progress = await openProgress();
  // One at a time, since a new account's quota has room for the tasks of one run.
  for (const name of Object.keys(ANALYSES)) {
    try {
      checks.push(...(await checkAnalysis(lab, name, `${inbox}${name}/`, progress)));
    } catch (error) {
      checks.push({ name, passed: false, finding: messageOf(error) });
      if (error instanceof NoRunError) break;
    }
  }
  progress.close();
  printReport(checks);
  const failed = checks.filter(({ passed }) => !passed);
  if (failed.length > 0) throw new Error(`The smoke test failed: ${failed.map(({ name }) => name).join(", ")}.`);
  await deleteFolder(inbox);
  console.log(`\nThe stack works: all ${checks.length} checks passed.`);
}
