// Brings a job's local inputs to the bucket. They are named by their content, so nothing is sent twice.
import { createHash } from "node:crypto";
import { basename, dirname, relative, resolve, sep } from "node:path";
import type { CheckedJob } from "../../shared/analyses/jobs.ts";
import { UPLOADS } from "../../shared/aws/layout.ts";
import { listObjects, listOpenUploads } from "../../shared/aws/s3/folders.ts";
import { type HashedFile, hashFile, type Shipment, ship } from "../../shared/aws/s3/resumable-upload.ts";
import { InputError, messageOf } from "../../shared/base/errors.ts";
import { formatBytes, plural } from "../../shared/base/units.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { inputsOf } from "../../shared/pipeline/analysis.ts";
import type { Job } from "../../shared/pipeline/job.ts";
import { sum } from "../../shared/stats/summaries.ts";
import { fileName, isS3 } from "../../shared/storage/uri.ts";
import type { Progress } from "../progress.ts";

/** An older copy is renewed within S3, or it could expire while its new run may still be resumed. */
const FRESH_MILLISECONDS = 86_400_000;

/** A file, or a folder with its files. `below` is what follows the input's own address in a file's. */
interface Input {
  path: string;
  files: (HashedFile & { below: string })[];
}

function counter(progress: Progress, stage: string, total: number): (bytes: number) => void {
  let done = 0;
  return (bytes) => {
    done += bytes;
    progress.onProgress?.(stage, done / Math.max(1, total));
  };
}

async function hashInputs(paths: string[], progress: Progress): Promise<Input[]> {
  const listings = [];
  for (const path of paths) {
    listings.push(await localStore.list(path));
    if (listings.at(-1)?.length === 0) throw new InputError(`${path} is an empty folder. Check the path.`);
  }
  const onBytes = counter(progress, "checksum", sum(listings.flat().map(({ size }) => size)));
  const inputs: Input[] = paths.map((path) => ({ path, files: [] }));
  for (const [i, { path, files }] of inputs.entries()) {
    for (const file of listings[i]) {
      const below = file.uri === path ? "" : `/${relative(path, file.uri).replaceAll(sep, "/")}`;
      files.push({ ...(await hashFile(localStore, file, onBytes)), below });
    }
  }
  return inputs;
}

/** An input keeps its name and its folder's, since samples are named after them. Equal inputs stay apart. */
function addressesOf(inputs: Input[], uploads: string): Map<string, string> {
  const taken = new Set<string>();
  return new Map(
    inputs.map(({ path, files }) => {
      const content = files.map(({ below, etag }) => `${below}\n${etag}\n`).join("");
      const digest = createHash("sha256").update(content).digest("hex").slice(0, 32);
      const name = `${basename(dirname(resolve(path))) || "root"}/${fileName(resolve(path)) || "root"}`;
      let uri = `${uploads}${digest}/${name}`;
      for (let copy = 2; taken.has(uri); copy++) uri = `${uploads}${digest}-${copy}/${name}`;
      taken.add(uri);
      return [path, uri];
    }),
  );
}

/** What is left to do for each file, given what the bucket has of it. */
async function shipmentsOf(files: Shipment[], uploads: string): Promise<Shipment[]> {
  const [objects, open] = await Promise.all([listObjects(uploads), listOpenUploads(uploads)]);
  const present = new Map(objects.map((object) => [object.uri, object]));
  const twins = new Map(objects.sort((a, b) => a.writtenAt - b.writtenAt).map(({ version, uri }) => [version, uri]));
  const uploadIds = new Map(open.map(({ uri, uploadId }) => [uri, uploadId]));
  const isFresh = ({ uri, etag }: Shipment): boolean =>
    present.get(uri)?.version === etag && Date.now() - Number(present.get(uri)?.writtenAt) < FRESH_MILLISECONDS;
  return files
    .filter((file) => !isFresh(file))
    .map((file) => ({ ...file, twin: twins.get(file.etag), uploadId: uploadIds.get(file.uri) }));
}

/** Returns the job that names the copies. The job must be expanded. */
export async function uploadInputs(checked: CheckedJob, bucket: string, progress: Progress): Promise<Job> {
  const uploads = `s3://${bucket}/${UPLOADS}`;
  const paths = inputsOf(checked).filter((path) => !isS3(path));
  const inputs = await hashInputs(paths, progress);
  const uris = addressesOf(inputs, uploads);
  const files = inputs.flatMap(({ path, files }) =>
    files.map((file) => ({ ...file, uri: uris.get(path) + file.below })),
  );
  const shipments = await shipmentsOf(files, uploads);

  const bytesOf = (some: Shipment[]): number => sum(some.map(({ file }) => file.size));
  const lacking = shipments.filter(({ twin }) => !twin);
  const notes = [
    lacking.length > 0 && `Uploading ${plural(lacking.length, "file")}, ${formatBytes(bytesOf(lacking))}.`,
    lacking.some(({ uploadId }) => uploadId) && "An interrupted upload goes on where it stopped.",
    lacking.length < files.length && `The bucket has ${plural(files.length - lacking.length, "file")} already.`,
  ];
  if (files.length > 0) progress.say(notes.filter(Boolean).join(" "));
  await ship(localStore, shipments, counter(progress, "upload", bytesOf(shipments))).catch((error) => {
    if (error instanceof InputError) throw error;
    throw new Error(`The upload broke off: ${messageOf(error)}\nRun the same command again to send what is missing.`);
  });
  return checked.analysis.mapInputs(checked.job, (path) => uris.get(path) ?? path);
}
