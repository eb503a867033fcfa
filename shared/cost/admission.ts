// Whether a stack takes a job. Its plan step, `--aws` and `estimate` all ask here.
import { InputError } from "../base/errors.ts";
import { formatUsd } from "../base/units.ts";
import type { Job } from "../pipeline/job.ts";
import { dataUsd } from "./bill.ts";
import { recommend } from "./choice.ts";
import { mainObstacle, type Option } from "./options.ts";

/** Above this share of a bill, storage and transfer are worth naming, since no setting lowers them. */
const TELLING_SHARE = 0.25;

/** Chooses among a job's options on one stack, or refuses the job. */
export function admit(options: Option[], job: Job, maxCostUsd: number): Option {
  const feasible = options.filter(({ obstacle }) => !obstacle);
  if (feasible.length === 0) {
    const cure = job.splitSize
      ? "Leave out splitSize, so that the planner can choose it"
      : "Deploy with more memory, make the job smaller, or run it locally";
    throw new InputError(`This job does not fit Lambda: ${mainObstacle(options)}. ${cure}.`);
  }

  const cap = Math.min(job.maxCost ?? maxCostUsd, maxCostUsd);
  const affordable = feasible.filter(({ usd }) => usd <= cap);
  const chosen = recommend(affordable, {});
  if (chosen) return chosen;

  const cheapest = feasible.reduce((a, b) => (b.usd < a.usd ? b : a));
  const ofData = dataUsd(cheapest);
  const part = ofData > TELLING_SHARE * cheapest.usd ? ` Storage and transfer are ${formatUsd(ofData)} of that.` : "";
  const [limit, cure] =
    cap === job.maxCost
      ? ["the job's limit", "Raise --max-cost"]
      : ["the stack's cap", "Deploy with a higher -c maxCostUsd"];
  throw new InputError(
    `This run is predicted to cost ${formatUsd(cheapest.usd)}, above ${limit} of ${formatUsd(cap)}.${part} ${cure}, or make the job smaller.`,
  );
}
