// Prices a job before it fans out: chooses its split size, or refuses it.
import { UPLOADS } from "../../shared/aws/layout.ts";
import { placeInputs } from "../../shared/aws/placement.ts";
import { admit } from "../../shared/cost/admission.ts";
import { LAMBDA } from "../../shared/cost/assumptions.ts";
import { correctionFrom, probeSeconds } from "../../shared/cost/calibration.ts";
import { priceOptions } from "../../shared/cost/options.ts";
import { forecastStep } from "../../shared/runner/steps.ts";
import type { Intake } from "./intake.ts";
import type { Admission, Invocation } from "./invocation.ts";
import { stack } from "./middleware.ts";

export async function admitJob(invocation: Invocation, { job, inputs, folders }: Intake): Promise<Admission> {
  const { startedAt, request } = invocation;
  const isFromCommand = request.job.uri.startsWith(`s3://${stack.bucket}/${UPLOADS}`);
  const { placement, warnings } = await placeInputs(inputs, stack, isFromCommand);
  const { onAws: forecast } = await invocation.withRun(forecastStep, { job, startedAt });
  const correction = correctionFrom(await invocation.runs.summaries(), job.analysis);
  // The kernel was timed here, so it needs no slowing, and with less than one vCPU it is slowed already.
  const slowdown = Math.min(1, stack.setup.memoryMb / LAMBDA.vcpuMb);
  const options = priceOptions(forecast, [stack.setup], () => ({ slowdown, correction }), stack.prices, placement);
  const { seconds, usd, taskSeconds, splitBytes } = admit(options, job, stack.maxCostUsd);
  const predicted = { seconds, usd, uncorrectedTaskSeconds: taskSeconds / correction, probeSeconds: probeSeconds() };
  return { job: { ...job, splitSize: splitBytes }, startedAt, predicted, folders, placement, warnings };
}
