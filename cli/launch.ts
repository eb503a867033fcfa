// Takes a job from the command line to its end: prints it, or runs it and says what came of it.
import { type CheckedJob, parseJob, readJobFile } from "../shared/analyses/jobs.ts";
import { JOB_VERSION } from "../shared/pipeline/job.ts";
import type { RunRecord } from "../shared/pipeline/run-record.ts";
import type { ThreadPool } from "../shared/pipeline/thread-pool.ts";
import { localStore } from "../shared/storage/local-store.ts";
import { formatSeconds } from "../shared/units.ts";
import { runLocally } from "./local-runner.ts";
import type { Flags } from "./options.ts";
import { openProgress } from "./progress.ts";

function printSummary(record: RunRecord, prefix: string): void {
  const files = record.results.map((suffix) => `  ${prefix}${suffix}`);
  console.log([...record.summary, "", `Finished in ${formatSeconds(record.seconds)}. Results:`, ...files].join("\n"));
}

async function launch(checked: CheckedJob, { printJob }: Flags, pool?: ThreadPool): Promise<void> {
  const { job } = checked;
  if (printJob) return console.log(JSON.stringify(job, null, 2));
  const progress = await openProgress(job.quiet);
  const record = await runLocally(checked, progress, pool).finally(progress.close);
  if (!job.quiet) printSummary(record, job.output as string);
}

/** Separates the flags that say how to launch from those that are fields of the job. */
function partition({ printJob, ...fields }: Flags): { mode: Flags; fields: Flags } {
  return { mode: { printJob }, fields };
}

export async function launchFromFlags(analysis: string, flags: Flags, pool?: ThreadPool): Promise<void> {
  const { mode, fields } = partition(flags);
  await launch(await parseJob({ version: JOB_VERSION, analysis, ...fields }), mode, pool);
}

/** Flags on the command line win over the fields in the file. */
export async function launchFromFile(path: string, flags: Flags): Promise<void> {
  const { mode, fields } = partition(flags);
  const { job } = await readJobFile(localStore, await localStore.stat(path));
  const output = job.output ?? path.replace(/(\.job)?\.json$/i, "");
  await launch(await parseJob({ ...job, output, ...fields }), mode);
}
