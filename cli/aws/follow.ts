import { setTimeout as sleep } from "node:timers/promises";
import type { Lab } from "../../shared/aws/lab.ts";
import type { RunRequest } from "../../shared/aws/stack-settings.ts";
import { InputError } from "../../shared/base/errors.ts";
import type { RunRecord } from "../../shared/pipeline/run-record.ts";
import type { Progress } from "../progress.ts";
import { readRecord } from "./download.ts";

const POLL_MILLISECONDS = { first: 150, most: 5000, growth: 1.3 };

/** Looks come quickly at first, and then ever more slowly. */
export function* pauses(): Generator<number> {
  const { first, most, growth } = POLL_MILLISECONDS;
  for (let pause = first; ; pause = Math.min(most, pause * growth)) yield pause;
}

/** Waits for an attempt to end, and returns the run's record or raises its failure. */
export async function follow(lab: Lab, request: RunRequest, progress: Progress): Promise<RunRecord> {
  for (const pause of pauses()) {
    await sleep(pause);
    // An execution that has just been started may not show yet.
    const { status = "RUNNING", cause } = await lab.execution(request);
    if (status === "SUCCEEDED") break;
    if (status === "ABORTED")
      throw new Error(`The run was cancelled. To go on with it: fanseq runs resume ${request.runId}`);
    if (status !== "RUNNING") {
      const item = await lab.runs.get(request.runId);
      throw new (item?.badInput ? InputError : Error)(item?.detail ?? cause ?? `The run ended as ${status}.`);
    }
    // Progress is not worth failing for.
    const tasks = await lab.tasks(request).catch(() => undefined);
    if (tasks) progress.onProgress?.(tasks.step, tasks.done / Math.max(1, tasks.total));
  }
  const record = await readRecord(lab, await lab.find(request.runId));
  for (const warning of record.warnings) progress.onWarning?.(warning);
  return record;
}
