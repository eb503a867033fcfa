// Proves a fresh stack: a demo goes through the inbox, and must give the same bytes as a local run.
import { randomBytes } from "node:crypto";
import { mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { readJobFile } from "../../shared/analyses/jobs.ts";
import type { Lab } from "../../shared/aws/lab.ts";
import { INBOX, JOB_SUFFIX } from "../../shared/aws/layout.ts";
import type { RunRequest } from "../../shared/aws/stack-settings.ts";
import { formatSeconds, formatUsd, MIB, plural } from "../../shared/base/units.ts";
import { runLocally } from "../../shared/local/local-runner.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { writeDemo } from "../../shared/local/write-demo.ts";
import { writeObject } from "../../shared/storage/bytes.ts";
import { markTemporary } from "../../shared/storage/temporary.ts";
import { openProgress } from "../progress.ts";
import { follow } from "./remote-runner.ts";
import { downloadResults, uploadInputs } from "./transfer.ts";

const TRIGGER_SECONDS = 180;
const SPLIT_BYTES = 4 * MIB;

async function awaitTrigger(lab: Lab, uri: string): Promise<RunRequest> {
  for (let second = 0; second < TRIGGER_SECONDS; second++) {
    await sleep(1000);
    const run = (await lab.runs.list()).find(({ request }) => request.job.uri === uri);
    if (run) return run.request;
  }
  throw new Error(
    `No run began within ${formatSeconds(TRIGGER_SECONDS)} of uploading ${uri}. A new bucket can take five minutes to send events, so try again. If that fails too, see the trigger function's logs.`,
  );
}

export async function smokeTest(lab: Lab): Promise<void> {
  const folder = markTemporary(mkdtempSync(join(tmpdir(), "fanseq-")));
  const { analysis, job } = await readJobFile(
    localStore,
    await localStore.stat((await writeDemo("screen", folder)).jobFile),
  );
  const [here, there] = ["local", "aws"].map((name) => join(folder, name));
  const local = await runLocally({ analysis, job: { ...job, output: here } });

  const progress = await openProgress();
  try {
    const inbox = `s3://${lab.settings.bucket}/${INBOX}smoke-test/${randomBytes(4).toString("hex")}/`;
    const uploaded = await uploadInputs({ analysis, job }, inbox, (share) => progress.onProgress?.("upload", share));
    await writeObject(
      localStore,
      `${inbox}smoke-test${JOB_SUFFIX}`,
      JSON.stringify({ ...uploaded, splitSize: SPLIT_BYTES }),
    );
    const request = await awaitTrigger(lab, `${inbox}smoke-test${JOB_SUFFIX}`);
    progress.say(`The upload started the run ${request.runId}.`);
    const record = await follow(lab, request, progress);
    await downloadResults(record, there);
    const tables = local.results.filter((suffix) => !/\.(run\.json|report\.html)$/.test(suffix));
    const differing = tables.filter((suffix) => !readFileSync(here + suffix).equals(readFileSync(there + suffix)));
    if (differing.length > 0)
      throw new Error(
        `These results differ from a local run's: ${differing.join(", ")}. Is the stack of another version?`,
      );
    progress.close();
    console.log(
      `The stack works: ${plural(tables.length, "table")} equal a local run's. It took ${formatSeconds(record.seconds)} and cost ${formatUsd(record.cost.usd)}.`,
    );
  } finally {
    progress.close();
  }
}
