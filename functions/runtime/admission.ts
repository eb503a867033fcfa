// Prices a job before it fans out: chooses its split size, or refuses it.
import type { CheckedJob } from "../../shared/analyses/jobs.ts";
import { InputError } from "../../shared/base/errors.ts";
import { formatUsd } from "../../shared/base/units.ts";
import { LAMBDA } from "../../shared/cost/assumptions.ts";
import { correctionFrom, probeSeconds } from "../../shared/cost/calibration.ts";
import { recommend } from "../../shared/cost/choice.ts";
import { mainObstacle, priceOptions } from "../../shared/cost/options.ts";
import { forecastStep } from "../../shared/runner/steps.ts";
import type { Admission, Invocation } from "./invocation.ts";
import { stack } from "./middleware.ts";

export async function admit(invocation: Invocation, { job }: CheckedJob): Promise<Admission> {
  const startedAt = invocation.startedAt;
  const { onAws: forecast } = await invocation.withRun(forecastStep, { job, startedAt });
  const correction = correctionFrom(await invocation.runs.summaries(), job.analysis);
  // The kernel was timed here, so it needs no slowing, and with less than one vCPU it is slowed already.
  const slowdown = Math.min(1, stack.setup.memoryMb / LAMBDA.vcpuMb);
  const options = priceOptions(forecast, [stack.setup], () => ({ slowdown, correction }), stack.prices);
  const feasible = options.filter(({ obstacle }) => !obstacle);
  if (feasible.length === 0) {
    const cure = job.splitSize
      ? "Leave out splitSize, so that the planner can choose it"
      : "Deploy with more memory, make the job smaller, or run it locally";
    throw new InputError(
      `This job does not fit Lambda: ${mainObstacle(options)}. ${cure}. Ordinary gzip can be split once it is recompressed with: gunzip -c FILE | bgzip`,
    );
  }

  const cap = Math.min(job.maxCost ?? stack.maxCostUsd, stack.maxCostUsd);
  const chosen = recommend(
    feasible.filter(({ usd }) => usd <= cap),
    {},
  );
  if (!chosen) {
    const cheapest = formatUsd(Math.min(...feasible.map(({ usd }) => usd)));
    const [limit, cure] =
      cap === job.maxCost
        ? ["the job's limit", "Raise --max-cost"]
        : ["the stack's cap", "Deploy with a higher -c maxCostUsd"];
    throw new InputError(
      `This run is predicted to cost ${cheapest}, above ${limit} of ${formatUsd(cap)}. ${cure}, or make the job smaller.`,
    );
  }
  const { seconds, usd, taskSeconds, splitBytes } = chosen;
  const predicted = { seconds, usd, uncorrectedTaskSeconds: taskSeconds / correction, probeSeconds: probeSeconds() };
  return { job: { ...job, splitSize: splitBytes }, startedAt, predicted };
}
