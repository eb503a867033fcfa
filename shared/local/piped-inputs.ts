import { type CheckedJob, expandJob, readJobFile } from "../analyses/jobs.ts";
import { inputsOf } from "../pipeline/analysis.ts";
import { copyOf, keepingCopies } from "../storage/pipe-copies.ts";
import { spellOutDash } from "../storage/uri.ts";
import { localStore } from "./local-store.ts";

/** The job with each `-` spelled out, or undefined if it has none. */
function withoutDash(checked: CheckedJob): CheckedJob | undefined {
  const { analysis, job } = checked;
  return inputsOf(checked).includes("-") ? { analysis, job: analysis.mapInputs(job, spellOutDash) } : undefined;
}

/**
 * Lets `action` read the pipes among a job's inputs like files. All are copied at once, because a program that writes
 * to several of them, such as read 1 and read 2, stops as soon as one is full.
 */
export function withPipedInputs<T>(written: CheckedJob, action: (checked: CheckedJob) => Promise<T>): Promise<T> {
  return keepingCopies(async () => {
    const checked = withoutDash(written) ?? written;
    for (const path of inputsOf(checked)) copyOf(path);
    const expanded = await expandJob(checked, localStore);
    for (const path of inputsOf(expanded)) copyOf(path);
    // A dash in a sample sheet or a list can be spelled out only in the job that names its files directly.
    return action(withoutDash(expanded) ?? checked);
  });
}

/** A job file on this machine, in S3 or in a pipe. */
export function openJobFile(path: string): Promise<CheckedJob> {
  return keepingCopies(async () => readJobFile(localStore, await localStore.stat(spellOutDash(path))));
}
