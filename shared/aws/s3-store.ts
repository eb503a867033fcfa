import type { Readable } from "node:stream";
import { GetObjectCommand, HeadObjectCommand, paginateListObjectsV2, S3Client } from "@aws-sdk/client-s3";
import { InputError, MissingFileError, messageOf } from "../base/errors.ts";
import { addRequests } from "../cost/requests.ts";
import type { Requests } from "../pipeline/cost-record.ts";
import { readRange, sourceOf } from "../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../storage/stores.ts";
import { compareText, parseS3 } from "../storage/uri.ts";
import { backOff, CLIENT_CONFIG, nameOf, statusOf } from "./clients.ts";
import { createUpload } from "./s3-upload.ts";

/** How often a stream may break off without having brought anything. */
const STREAM_ATTEMPTS = 5;

let client: S3Client | undefined;

export function s3Client(): S3Client {
  client ??= new S3Client({
    ...CLIENT_CONFIG,
    followRegionRedirects: true,
    responseChecksumValidation: "WHEN_REQUIRED",
  });
  return client;
}

/** An event gives an ETag without quotation marks, and a reply with them. */
function bare(etag = ""): string {
  return etag.replaceAll('"', "");
}

function explainS3Fault(uri: string, error: unknown): Error {
  const status = statusOf(error);
  if (nameOf(error) === "InvalidObjectState") return new InputError(`${uri} is archived in Glacier. Restore it first.`);
  if (status === 404) return new MissingFileError(`${uri}: no such object or bucket. Check the address.`);
  if (status === 403)
    return new InputError(`${uri}: access denied. Check your AWS credentials and the bucket's policy.`);
  if (nameOf(error) === "CredentialsProviderError")
    return new InputError(`${uri}: no AWS credentials were found. Set AWS_PROFILE, or run: aws configure`);
  if (/Region is missing/.test(messageOf(error)))
    return new InputError(`${uri}: no AWS region is set. Set AWS_REGION.`);
  // The state machine knows throttling by its name.
  return Object.assign(new Error(`${uri}: ${messageOf(error)}`), { name: nameOf(error) ?? "Error" });
}

/** Streams a range of one version of an object. A stream that breaks off goes on from where it stopped. */
async function* streamRange(
  file: StoredFile,
  start: number,
  end: number,
  requests: Requests,
): AsyncGenerator<Uint8Array> {
  const { bucket, key } = parseS3(file.uri);
  for (let position = start, failures = 0; position < end; ) {
    requests.s3Reads++;
    const range = {
      Bucket: bucket,
      Key: key,
      Range: `bytes=${position}-${end - 1}`,
      IfMatch: file.version ? `"${file.version}"` : undefined,
    };
    const { Body } = await s3Client()
      .send(new GetObjectCommand(range))
      .catch((error) => {
        if (![404, 412, 416].includes(statusOf(error) ?? 0)) throw explainS3Fault(file.uri, error);
        throw new InputError(
          `${file.uri} was replaced or removed during the run. Start a new run once it is complete.`,
        );
      });
    let cause = "it ended early";
    try {
      for await (const chunk of Body as Readable) {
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
  const { bucket, key } = parseS3(uri);
  const prefix = key.replace(/(?<=[^/])$/, "/");
  const files: StoredFile[] = [];
  for await (const { Contents = [] } of paginateListObjectsV2(
    { client: s3Client() },
    { Bucket: bucket, Prefix: prefix },
  )) {
    requests.s3Writes++;
    for (const { Key = "", Size = 0, ETag } of Contents) {
      if (!/(^|\/)(\.|$)/.test(Key.slice(prefix.length)))
        files.push({ uri: `s3://${bucket}/${Key}`, size: Size, version: bare(ETag) });
    }
  }
  return files.sort((a, b) => compareText(a.uri, b.uri));
}

/** Objects in S3. Billed requests are added to `requests`. */
export function s3Store(requests = addRequests()): ObjectStore {
  async function stat(uri: string): Promise<StoredFile> {
    const { bucket, key } = parseS3(uri);
    if (/(^|\/)$/.test(key)) throw new MissingFileError(`${uri} is a folder, not a file.`);
    requests.s3Reads++;
    const { ContentLength = 0, ETag } = await s3Client()
      .send(new HeadObjectCommand({ Bucket: bucket, Key: key }))
      .catch((error) => Promise.reject(explainS3Fault(uri, error)));
    return { uri, size: ContentLength, version: bare(ETag) };
  }

  const store: ObjectStore = {
    stat,
    async list(uri, suffix = "") {
      try {
        return [await stat(uri)];
      } catch (missing) {
        if (!(missing instanceof MissingFileError)) throw missing;
        const files = await listFolder(uri, requests).catch((error) => Promise.reject(explainS3Fault(uri, error)));
        if (files.length === 0) throw new MissingFileError(`${uri}: no such object or folder. Check the address.`);
        return files.filter((file) => file.uri.endsWith(suffix));
      }
    },
    open: (file, start, end) => sourceOf(streamRange(file, start, end, requests)),
    create: async (uri) =>
      createUpload(uri, {
        client: s3Client(),
        requests,
        read: (file, start, end) => readRange(store, file, start, end),
        explain: (error) => explainS3Fault(uri, error),
      }),
  };
  return store;
}
