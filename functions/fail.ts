// Leaves the cause of a failure in plain words where the results would have been.
import * as z from "zod/mini";
import { FAILURE_FILE, resultsFolder } from "../shared/aws/layout.ts";
import { s3Store } from "../shared/aws/s3/store.ts";
import { writeObject } from "../shared/storage/bytes.ts";
import { StepEvent } from "./runtime/events.ts";
import { explainFault, Fault } from "./runtime/faults.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf, metrics, stack } from "./runtime/middleware.ts";

/** A map reports only that some task failed, so each task that fails calls this first, with its `index`. */
const FailEvent = z.extend(StepEvent, { fault: Fault, index: z.optional(z.number()) });

export const handler = handlerOf(FailEvent, async ({ request, fault, index }) => {
  const { runId, attempt } = request;
  const invocation = new Invocation(request);
  const key = `failure/${attempt}`;
  await invocation.partials.putOnce(
    key,
    Buffer.from(
      JSON.stringify({ cause: explainFault(fault, runId, stack.lab), badInput: fault.Error === "InputError" }),
    ),
  );
  if (index !== undefined) return {};

  const { cause, badInput } = JSON.parse(Buffer.from((await invocation.partials.get(key)) ?? []).toString());
  const message = `The run ${runId} of ${request.job.uri} failed.\n\n${cause}\n`;
  await writeObject(s3Store(), resultsFolder(stack.bucket, runId) + FAILURE_FILE, message);
  await invocation.setStatus("failed", cause, badInput);
  metrics.addMetric("RunsFailed", "Count", 1);
  return { subject: `fanseq: ${runId} failed`, message };
});
