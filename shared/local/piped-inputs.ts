import { type CheckedJob, expandJob, readJobFile } from "../analyses/jobs.ts";
import { inputsOf } from "../pipeline/analysis.ts";
import { copyOf, keepingCopies } from "../storage/pipe-copies.ts";
import { spellOutDash } from "../storage/uri.ts";
import { localStore } from "./local-store.ts";

function startCopies({ analysis, job }: CheckedJob): CheckedJob {
  const started = { analysis, job: analysis.mapInputs(job, spellOutDash) };
  for (const path of inputsOf(started)) copyOf(path);
  return started;
}

/**
 * Lets `action` read the pipes among a job's inputs like files. All are copied at once, because a program that writes
 * to several of them, such as read 1 and read 2, stops as soon as one is full.
 */
export function withPipedInputs<T>(written: CheckedJob, action: (checked: CheckedJob) => Promise<T>): Promise<T> {
  return keepingCopies(async () => {
    const checked = startCopies(written);
    const expanded = await expandJob(checked, localStore);
    const started = startCopies(expanded);
    // A dash in a sample sheet or a list can be spelled out only in the job that names its files directly.
    return action(inputsOf(expanded).includes("-") ? started : checked);
  });
}

/** A job file on this machine, in S3 or in a pipe. */
export function openJobFile(path: string): Promise<CheckedJob> {
  return keepingCopies(async () => readJobFile(localStore, await localStore.stat(spellOutDash(path))));
}
