// Writes the results, marks the run as finished, and brings the dashboard up to date.

import { DeleteObjectCommand } from "@aws-sdk/client-s3";
import { DASHBOARD_KEY, FAILURE_FILE, RESULTS } from "../shared/aws/layout.ts";
import { s3Client, s3Store } from "../shared/aws/s3-store.ts";
import { formatSeconds, formatUsd } from "../shared/base/units.ts";
import { renderDashboard } from "../shared/cost/render-dashboard.ts";
import { summarise } from "../shared/cost/summary.ts";
import { publishStep } from "../shared/runner/steps.ts";
import { writeObject } from "../shared/storage/bytes.ts";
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

export const handler = handlerOf(RoundEvent, async ({ request, listing }) => {
  const { runId, attempt } = request;
  const invocation = new Invocation(request);
  const { folders } = await invocation.admission();
  if (folders) await checkFolders(invocation.objects, folders);
  const listed = await invocation.listing(listing);
  const record = await invocation.withRun((run) =>
    publishStep(run, listed, invocation.taskOutputs(listed.value), run.job.output as string),
  );
  const prefix = record.job.output as string;
  if (attempt > 1)
    await s3Client().send(new DeleteObjectCommand({ Bucket: stack.bucket, Key: `${RESULTS}${runId}/${FAILURE_FILE}` }));
  await invocation.runs.update(runId, {
    status: "finished",
    recordName: `${fileName(prefix)}.run.json`,
    summary: summarise(record, runId, stack.prices),
  });
  // The results stand, whatever becomes of the dashboard.
  await updateDashboard(invocation).catch((error) => logger.warn("The dashboard was not updated", { error }));

  metrics
    .addMetric("RunsFinished", "Count", 1)
    .addMetric("RunSeconds", "Seconds", record.seconds)
    .addMetric("CostUsd", "None", record.cost.usd);
  const outcome = `It took ${formatSeconds(record.seconds)} and cost about ${formatUsd(record.cost.usd)}. Its results are ${prefix}*`;
  return {
    subject: `fanseq: ${runId} finished`,
    message: [...record.summary.slice(0, 40), "", outcome].join("\n").slice(0, 20_000),
  };
});
