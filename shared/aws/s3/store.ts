import type { Readable } from "node:stream";
import { GetObjectCommand, HeadObjectCommand } from "@aws-sdk/client-s3";
import { InputError, MissingFileError, messageOf } from "../../base/errors.ts";
import { addRequests } from "../../cost/requests.ts";
import type { Requests } from "../../pipeline/cost-record.ts";
import { readRange, sourceOf } from "../../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { compareText, parseS3 } from "../../storage/uri.ts";
import { backOff, statusOf } from "../clients.ts";
import { readFrom, senderTo } from "./buckets.ts";
import { explainS3Fault } from "./faults.ts";
import { asFolder, bare, isHidden, listObjects } from "./folders.ts";
import { createUpload } from "./upload.ts";

/** How often a stream may break off without having brought anything. */
const STREAM_ATTEMPTS = 5;

function getRange({ uri, version }: Omit<StoredFile, "size">, start: number, end: number): Promise<Readable> {
  const { bucket, key } = parseS3(uri);
  const range = { Key: key, Range: `bytes=${start}-${end - 1}`, IfMatch: version ? `"${version}"` : undefined };
  return readFrom(bucket, async (sender, target) => {
    return (await sender.send(new GetObjectCommand({ ...target, ...range }))).Body as Readable;
  });
}

/** The reply to a HEAD has no body, so AWS's reason for refusing one must be had from a GET. */
async function withReason(uri: string, error: unknown): Promise<unknown> {
  if (statusOf(error) !== 403 && statusOf(error) !== 400) return error;
  return getRange({ uri, version: "" }, 0, 1).then(
    (body) => body.destroy() && error,
    (told) => told,
  );
}

/** Streams a range of one version of an object. A stream that breaks off goes on from where it stopped. */
async function* streamRange(
  file: StoredFile,
  start: number,
  end: number,
  requests: Requests,
): AsyncGenerator<Uint8Array> {
  for (let position = start, failures = 0; position < end; ) {
    requests.s3Reads++;
    const body = await getRange(file, position, end).catch((error) => {
      if (![404, 412, 416].includes(statusOf(error) ?? 0)) throw explainS3Fault(file.uri, error);
      throw new InputError(`${file.uri} was replaced or removed during the run. Start a new run once it is complete.`);
    });
    let cause = "it ended early";
    try {
      for await (const chunk of body) {
        position += chunk.length;
        failures = 0;
        yield chunk;
      }
    } catch (error) {
      cause = messageOf(error);
    }
    if (position >= end) return;
    if (++failures === STREAM_ATTEMPTS)
      throw new Error(`${file.uri}: the stream keeps breaking off at byte ${position}: ${cause}`);
    await backOff(failures);
  }
}

async function listFolder(uri: string, requests: Requests): Promise<StoredFile[]> {
  const folder = asFolder(uri);
  return (await listObjects(folder, requests))
    .filter((object) => !isHidden(object.uri, folder))
    .map(({ writtenAt: _, ...file }) => file)
    .sort((a, b) => compareText(a.uri, b.uri));
}

/** Fails unless an input can be read. A look at it shows neither that it is archived nor that its key is withheld. */
export async function tryReading(objects: ObjectStore, uri: string): Promise<StoredFile[]> {
  const files = await objects.list(uri);
  const file = files.find(({ size }) => size > 0);
  if (file) await readRange(objects, file, 0, 1);
  return files;
}

/** Objects in S3. Billed requests are added to `requests`. */
export function s3Store(requests = addRequests()): ObjectStore {
  async function stat(uri: string): Promise<StoredFile> {
    const { bucket, key } = parseS3(uri);
    if (/(^|\/)$/.test(key)) throw new MissingFileError(`${uri} is a folder, not a file.`);
    requests.s3Reads++;
    const { ContentLength = 0, ETag } = await readFrom(bucket, (sender, target) =>
      sender.send(new HeadObjectCommand({ ...target, Key: key })),
    ).catch(async (error) => Promise.reject(explainS3Fault(uri, await withReason(uri, error))));
    return { uri, size: ContentLength, version: bare(ETag) };
  }

  const store: ObjectStore = {
    stat,
    async list(uri, suffix = "") {
      try {
        return [await stat(uri)];
      } catch (missing) {
        if (!(missing instanceof MissingFileError)) throw missing;
        const files = await listFolder(uri, requests);
        if (files.length === 0) throw new MissingFileError(`${uri}: no such object or folder. Check the address.`);
        return files.filter((file) => file.uri.endsWith(suffix));
      }
    },
    open: (file, start, end) => sourceOf(streamRange(file, start, end, requests)),
    create: async (uri) =>
      createUpload(uri, {
        client: senderTo(parseS3(uri).bucket),
        requests,
        read: (file, start, end) => readRange(store, file, start, end),
        explain: (error) => explainS3Fault(uri, error),
      }),
  };
  return store;
}
