// Reads a run's job, and sees whether its inputs have arrived.

import { createHash } from "node:crypto";
import * as z from "zod/mini";
import { type CheckedJob, expandJob, readJobFile } from "../../shared/analyses/jobs.ts";
import { JOB_SUFFIX, resultsFolder, UPLOADS } from "../../shared/aws/layout.ts";
import type { SizedInput } from "../../shared/aws/placement.ts";
import { arrivingFiles } from "../../shared/aws/s3/folders.ts";
import { tryReading } from "../../shared/aws/s3/store.ts";
import { type CheckResult, POLL_SECONDS } from "../../shared/aws/stack-settings.ts";
import { InputError, MissingFileError } from "../../shared/base/errors.ts";
import { mapInOrder } from "../../shared/base/in-order.ts";
import { formatSome } from "../../shared/base/units.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import { sum } from "../../shared/stats/summaries.ts";
import { fileName } from "../../shared/storage/uri.ts";
import type { Folders, Invocation } from "./invocation.ts";
import { stack } from "./middleware.ts";

/** Carried from one look to the next. `folders` is a digest of what the input folders held. */
export const Wait = z.object({ polls: z.number(), folders: z.string() });
type Waiting = { wait: z.output<typeof Wait>; missing: string };

export type Intake = CheckedJob & { inputs: SizedInput[]; folders: Folders };

const LOOKUPS_AT_ONCE = 16;

async function readJob({ objects, request }: Invocation): Promise<CheckedJob> {
  const { uri, version } = request.job;
  const file = await objects.stat(uri);
  if (file.version !== version)
    throw new InputError(`${uri} was replaced before this run began. The new upload has a run of its own.`);
  const { analysis, job } = await readJobFile(objects, file);
  // A job chooses the name of its results, and never their place.
  const name = fileName(job.output ?? uri.slice(0, -JOB_SUFFIX.length)) || job.analysis;
  return { analysis, job: { ...job, output: resultsFolder(stack.bucket, request.runId) + name } };
}

/** A file that comes in parts is in no listing until its last part has arrived. `--aws` waits for its own. */
async function requireWhole({ requests }: Invocation, folder: string): Promise<void> {
  const arriving = folder.startsWith(`s3://${stack.bucket}/${UPLOADS}`) ? [] : await arrivingFiles(folder, requests);
  if (arriving.length === 0) return;
  throw new MissingFileError(
    `${formatSome(arriving)} is still being uploaded. If that upload was given up, send the file again, or end it with: aws s3api abort-multipart-upload.`,
  );
}

async function lookAt(invocation: Invocation, uris: string[]): Promise<Pick<Intake, "inputs" | "folders">> {
  const listings = await mapInOrder(uris, LOOKUPS_AT_ONCE, (uri) => invocation.objects.list(uri));
  const isFolder = (_: unknown, i: number): boolean => listings[i][0].uri !== uris[i];
  await mapInOrder(uris.filter(isFolder), LOOKUPS_AT_ONCE, (folder) => requireWhole(invocation, folder));
  const hash = createHash("sha256");
  for (const { uri, version } of listings.filter(isFolder).flat()) hash.update(`${uri}\n${version}\n`);
  return {
    inputs: uris.map((uri, i) => ({ uri, bytes: sum(listings[i].map(({ size }) => size)) })),
    folders: { uris: uris.filter(isFolder), digest: hash.digest("hex") },
  };
}

/** An upload that pauses can make a folder look complete, so it is looked at once more before results are written. */
export async function checkFolders(invocation: Invocation, { uris, digest }: Folders): Promise<void> {
  if ((await lookAt(invocation, uris)).folders.digest === digest) return;
  throw new InputError(
    `${formatSome(uris)} changed during the run. Once all its files are there, upload the job file again.`,
  );
}

export async function checkInputs({ objects }: Invocation, uris: string[]): Promise<CheckResult> {
  try {
    await mapInOrder(uris, LOOKUPS_AT_ONCE, (uri) => tryReading(objects, uri));
    return { checked: true };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { checked: true, refusal: error.message };
  }
}

/** Nothing says when a folder is complete, so it must look the same twice in a row. */
export async function awaitInputs(invocation: Invocation, wait = { polls: 0, folders: "" }): Promise<Intake | Waiting> {
  const { objects, request } = invocation;
  const written = await readJob(invocation);
  let digest = "";
  let missing: string;
  try {
    const checked = await expandJob(written, objects);
    const { inputs, folders } = await lookAt(invocation, inputsOf(checked));
    digest = folders.digest;
    if (folders.uris.length === 0 || digest === wait.folders || !request.awaitInputs || stack.waitMinutes === 0)
      return { ...checked, inputs, folders };
    missing = `${formatSome(folders.uris)} is still receiving files.`;
  } catch (error) {
    if (!(error instanceof MissingFileError) || !request.awaitInputs) throw error;
    missing = error.message;
  }
  if (wait.polls * POLL_SECONDS < 60 * stack.waitMinutes)
    return { wait: { polls: wait.polls + 1, folders: digest }, missing };
  throw new InputError(
    `The inputs did not arrive within ${stack.waitMinutes} minutes. ${missing} Once they are there, upload the job file again.`,
  );
}
