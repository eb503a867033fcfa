// Writes the results, marks the run as finished, brings the dashboard up to date, and deletes the working data.

import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { DASHBOARD_KEY, FAILURE_FILE, RESULTS, resultsFolder, workFolder } from "../shared/aws/layout.ts";
import { senderTo } from "../shared/aws/s3/buckets.ts";
import { deleteFolder } from "../shared/aws/s3/folders.ts";
import { s3Store } from "../shared/aws/s3/store.ts";
import { formatSeconds, formatUsd } from "../shared/base/units.ts";
import { renderDashboard } from "../shared/cost/dashboard/render.ts";
import { summarise } from "../shared/cost/summary.ts";
import type { RunRecord } from "../shared/pipeline/run-record.ts";
import { publishStep } from "../shared/runner/steps.ts";
import { readRange, writeObject } from "../shared/storage/bytes.ts";
import { fileName } from "../shared/storage/uri.ts";
import { RoundEvent } from "./runtime/events.ts";
import { checkFolders } from "./runtime/intake.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf, logger, metrics, stack } from "./runtime/middleware.ts";

const DASHBOARD_RUNS = 500;

async function updateDashboard({ runs }: Invocation): Promise<void> {
  const page = await renderDashboard({
    runs: (await runs.summaries()).slice(0, DASHBOARD_RUNS),
    prices: stack.prices,
    warnings: [],
  });
  await writeObject(s3Store(), `s3://${stack.bucket}/${DASHBOARD_KEY}`, page);
}

/** The record of a run that another call has published. Its working data may be gone. */
async function publishedRecord({ runs, request: { runId } }: Invocation): Promise<RunRecord | undefined> {
  const { status, recordName } = (await runs.get(runId)) ?? {};
  if (status !== "finished") return undefined;
  const file = await s3Store().stat(resultsFolder(stack.bucket, runId) + recordName);
  return JSON.parse((await readRange(s3Store(), file)).toString());
}

async function publish(invocation: Invocation, listing: number): Promise<RunRecord> {
  const { runId, attempt } = invocation.request;
  const { folders } = await invocation.admission();
  if (folders) await checkFolders(invocation, folders);
  const listed = await invocation.listing(listing);
  const record = await invocation.withRun((run) =>
    publishStep(run, listed, invocation.taskOutputs(listed.value), run.job.output as string),
  );
  const failure = { Bucket: stack.bucket, Key: `${RESULTS}${runId}/${FAILURE_FILE}` };
  if (attempt > 1) await senderTo(stack.bucket).send(new DeleteObjectCommand(failure));
  await invocation.runs.update(runId, {
    status: "finished",
    recordName: `${fileName(record.job.output as string)}.run.json`,
    summary: summarise(record, runId, stack.prices),
  });
  metrics
    .addMetric("RunsFinished", "Count", 1)
    .addMetric("RunSeconds", "Seconds", record.seconds)
    .addMetric("CostUsd", "None", record.cost.usd);
  return record;
}

async function publishOnce(invocation: Invocation, listing: number): Promise<RunRecord> {
  try {
    return (await publishedRecord(invocation)) ?? (await publish(invocation, listing));
  } catch (error) {
    // A call that overlaps another can lose its working data midway.
    const record = await publishedRecord(invocation);
    if (!record) throw error;
    return record;
  }
}

export const handler = handlerOf(RoundEvent, async ({ request, listing }) => {
  const { runId } = request;
  const invocation = new Invocation(request);
  const record = await publishOnce(invocation, listing);

  // The results stand, whatever becomes of these two.
  await updateDashboard(invocation).catch((error) => logger.warn("The dashboard was not updated", { error }));
  await deleteFolder(workFolder(stack.bucket, runId)).catch((error) =>
    logger.warn("The working data is left to expire", { error }),
  );

  const outcome = `It took ${formatSeconds(record.seconds)} and cost about ${formatUsd(record.cost.usd)}. Its results are ${record.job.output}*`;
  return {
    subject: `fanseq: ${runId} finished`,
    message: [...record.summary.slice(0, 40), "", outcome].join("\n").slice(0, 20_000),
  };
});
