// Reads a run's job, and sees whether its inputs have arrived.

import { createHash } from "node:crypto";
import * as z from "zod/mini";
import { type CheckedJob, expandJob, readJobFile } from "../../shared/analyses/jobs.ts";
import { JOB_SUFFIX, resultsFolder } from "../../shared/aws/layout.ts";
import { POLL_SECONDS } from "../../shared/aws/stack-settings.ts";
import { InputError, MissingFileError } from "../../shared/base/errors.ts";
import { mapInOrder } from "../../shared/base/in-order.ts";
import { formatSome } from "../../shared/base/units.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import type { ObjectStore } from "../../shared/storage/stores.ts";
import { fileName } from "../../shared/storage/uri.ts";
import type { Folders, Invocation } from "./invocation.ts";
import { stack } from "./middleware.ts";

/** Carried from one look to the next. `folders` is a digest of what the input folders held. */
export const Wait = z.object({ polls: z.number(), folders: z.string() });
type Waiting = { wait: z.output<typeof Wait>; missing: string };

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

async function lookAt(objects: ObjectStore, inputs: string[]): Promise<Folders> {
  const listings = await mapInOrder(inputs, LOOKUPS_AT_ONCE, (uri) => objects.list(uri));
  const isFolder = (i: number): boolean => listings[i][0].uri !== inputs[i];
  const hash = createHash("sha256");
  for (const { uri, version } of listings.filter((_, i) => isFolder(i)).flat()) hash.update(`${uri}\n${version}\n`);
  return { uris: inputs.filter((_, i) => isFolder(i)), digest: hash.digest("hex") };
}

/** An upload that pauses can make a folder look complete, so it is looked at once more before results are written. */
export async function checkFolders(objects: ObjectStore, { uris, digest }: Folders): Promise<void> {
  if ((await lookAt(objects, uris)).digest === digest) return;
  throw new InputError(
    `${formatSome(uris)} changed during the run. Once all its files are there, upload the job file again.`,
  );
}

/** Nothing says when a folder is complete, so it must look the same twice in a row. */
export async function awaitInputs(
  invocation: Invocation,
  wait = { polls: 0, folders: "" },
): Promise<(CheckedJob & { folders: Folders }) | Waiting> {
  const { objects, request } = invocation;
  const written = await readJob(invocation);
  let digest = "";
  let missing: string;
  try {
    const checked = await expandJob(written, objects);
    const folders = await lookAt(objects, inputsOf(checked));
    digest = folders.digest;
    if (folders.uris.length === 0 || digest === wait.folders || !request.awaitInputs || stack.waitMinutes === 0)
      return { ...checked, folders };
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
