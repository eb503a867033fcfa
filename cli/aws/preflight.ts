// What `--aws` makes sure of before it spends hours on an upload.
import { setTimeout as sleep } from "node:timers/promises";
import type { CheckedJob } from "../../shared/analyses/jobs.ts";
import { nameOf } from "../../shared/aws/clients.ts";
import { startExecution } from "../../shared/aws/executions.ts";
import type { Lab } from "../../shared/aws/lab.ts";
import { checkReadable, placeInputs, type SizedInput } from "../../shared/aws/placement.ts";
import { tryReading } from "../../shared/aws/s3/store.ts";
import type { CheckResult, RunRequest } from "../../shared/aws/stack-settings.ts";
import { InputError, MissingFileError, messageOf } from "../../shared/base/errors.ts";
import { mapInOrder } from "../../shared/base/in-order.ts";
import { formatSeconds, formatUsd } from "../../shared/base/units.ts";
import { admit } from "../../shared/cost/admission.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { priceJob } from "../../shared/local/price-job.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import { sum } from "../../shared/stats/summaries.ts";
import { isS3 } from "../../shared/storage/uri.ts";
import type { Progress } from "../progress.ts";
import { pauses } from "./follow.ts";

/** So many addresses of the greatest length fit an execution's input. */
const CHECKED_INPUTS = 200;
const READS_AT_ONCE = 16;

/** Only the stack can tell what its roles may read. Asking it also shows that the user may start a run. */
async function checkOnStack(lab: Lab, request: RunRequest, uris: string[]): Promise<void> {
  const name = `${request.runId}-check`;
  await startExecution(lab.settings.stateMachineArn, name, { request, check: uris.slice(0, CHECKED_INPUTS) });
  for (const pause of pauses()) {
    await sleep(pause);
    const { status = "RUNNING", output, cause } = await lab.executionNamed(name);
    if (status === "RUNNING") continue;
    if (status !== "SUCCEEDED") throw new Error(`The stack does not work, so nothing was uploaded. ${cause ?? status}`);
    const { refusal }: Partial<CheckResult> = JSON.parse(output ?? "{}");
    if (refusal) throw new InputError(`The stack cannot read ${refusal}`);
    return;
  }
}

/** The stack may be allowed more than its user is, so an input that is withheld here is no reason to stop. */
async function sizeInputs(uris: string[], progress: Progress): Promise<SizedInput[] | undefined> {
  try {
    return await mapInOrder(uris, READS_AT_ONCE, async (uri) => {
      return { uri, bytes: sum((await tryReading(localStore, uri)).map(({ size }) => size)) };
    });
  } catch (error) {
    if (error instanceof MissingFileError || !(error instanceof InputError)) throw error;
    progress.onWarning?.(`Only the stack can price the job, since you cannot read ${error.message}`);
    return undefined;
  }
}

async function checkPrice(lab: Lab, checked: CheckedJob, progress: Progress): Promise<void> {
  const { setup, maxCostUsd } = lab.settings;
  const { optionsOn } = await priceJob(checked, await lab.runs.summaries(), lab.settings);
  const { seconds, usd } = admit(optionsOn([setup]), checked.job, maxCostUsd);
  progress.say(`Predicted: ${formatSeconds(seconds)} after the upload, and ${formatUsd(usd)} in all.`);
}

/** Fails if the stack would refuse the job for its buckets, its size or its cost, or if the user may not start it. */
export async function preflight(lab: Lab, checked: CheckedJob, request: RunRequest, progress: Progress): Promise<void> {
  const remote = inputsOf(checked).filter(isS3);
  for (const uri of remote) checkReadable(lab.settings, uri);
  const sized = await sizeInputs(remote, progress);
  for (const warning of (await placeInputs(sized ?? [], lab.settings, true)).warnings) progress.onWarning?.(warning);
  // With nothing to upload, the run's own first step refuses as promptly, and no sample need leave AWS.
  if (remote.length === inputsOf(checked).length) return;
  try {
    if (sized) await checkPrice(lab, checked, progress);
    if (lab.settings.version > 1) await checkOnStack(lab, request, remote);
  } catch (error) {
    if (nameOf(error) !== "AccessDeniedException") throw error;
    throw new InputError(
      `You may not run jobs on this stack. AWS says: ${messageOf(error)}. Ask to be given the stack's member policy.`,
    );
  }
}
