// Takes a job from the command line to its end: prints it, or runs it and says what came of it.
import { existsSync } from "node:fs";
import { type CheckedJob, parseJob } from "../shared/analyses/jobs.ts";
import { InputError } from "../shared/base/errors.ts";
import { runLocally } from "../shared/local/local-runner.ts";
import { openJobFile, withPipedInputs } from "../shared/local/piped-inputs.ts";
import { inputsOf } from "../shared/pipeline/analysis.ts";
import { JOB_VERSION } from "../shared/pipeline/job.ts";
import type { RunRecord } from "../shared/pipeline/run-record.ts";
import { isDescriptor, isS3 } from "../shared/storage/uri.ts";
import { openProgress, type Progress } from "./progress.ts";
import { printSummary } from "./summary.ts";

export type Flags = Record<string, unknown>;

interface Mode {
  printJob?: boolean;
  aws?: boolean;
  lab?: string;
}

async function runOnStack(checked: CheckedJob, lab: string | undefined, progress: Progress): Promise<RunRecord> {
  const [{ Lab }, { runOnAws }] = await Promise.all([import("../shared/aws/lab.ts"), import("./aws/remote-runner.ts")]);
  return runOnAws(await Lab.open(lab), checked, progress);
}

async function launch(written: CheckedJob, { printJob, aws, lab }: Mode): Promise<void> {
  const { job } = written;
  if (printJob) return console.log(JSON.stringify(job, null, 2));
  if (lab && !aws) throw new InputError("--lab names a stack on AWS. Add --aws to run there, or leave it out.");
  const progress = await openProgress(job.quiet);
  const record = await withPipedInputs(written, (checked) =>
    aws ? runOnStack(checked, lab, progress) : runLocally(checked, progress),
  ).finally(progress.close);
  if (!job.quiet) printSummary(record, job.output as string);
}

/** Separates the flags that say how to launch from those that are fields of the job. */
function partition({ printJob, aws, lab, requesterPays: _, ...fields }: Flags): { mode: Mode; fields: Flags } {
  return { mode: { printJob, aws, lab } as Mode, fields };
}

export async function launchFromFlags(analysis: string, flags: Flags): Promise<void> {
  const { mode, fields } = partition(flags);
  await launch(await parseJob({ version: JOB_VERSION, analysis, ...fields }), mode);
}

/** Flags on the command line win over the fields in the file. */
export async function launchFromFile(path: string, flags: Flags): Promise<void> {
  const { mode, fields } = partition(flags);
  const checked = await openJobFile(path);
  const missing = inputsOf(checked).find((input) => !isS3(input) && !isDescriptor(input) && !existsSync(input));
  if (missing && !mode.printJob && !isDescriptor(path))
    throw new InputError(`${missing}: no such file or folder. The paths in ${path} are relative to that file.`);
  const { job } = checked;
  const output = job.output ?? (isDescriptor(path) ? undefined : path.replace(/(\.job)?\.json$/i, ""));
  await launch(await parseJob({ ...job, output, ...fields }), mode);
}
