import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
  UploadPartCopyCommand,
} from "@aws-sdk/client-s3";
import { COPIES_AT_ONCE, COPY_BYTES, LEAST_PART_BYTES, PART_BYTES } from "../../cost/requests.ts";
import type { Requests } from "../../pipeline/cost-record.ts";
import type { Draft, StoredFile } from "../../storage/stores.ts";
import { parseS3 } from "../../storage/uri.ts";
import type { Sender } from "./buckets.ts";

const PARTS_AT_ONCE = 4;
/** An upload may have 10,000 parts. They grow after this many, so that 800 GB fit. */
const PARTS_PER_SIZE = 500;

/** What an upload needs of the store that made it. */
export interface UploadService {
  client: Sender;
  requests: Requests;
  read(file: StoredFile, start: number, end: number): Promise<Uint8Array>;
  explain(error: unknown): Error;
}

/** So that a browser shows a report or a failure, and does not download it. */
function contentTypeOf(key: string): string | undefined {
  return { html: "text/html; charset=utf-8", txt: "text/plain; charset=utf-8", json: "application/json" }[
    key.split(".").at(-1) as string
  ];
}

export function copySourceOf(uri: string): string {
  const { bucket, key } = parseS3(uri);
  return `${bucket}/${key.split("/").map(encodeURIComponent).join("/")}`;
}

/** An object of any size, streamed or copied in parts. A small one is a single request, made when it is committed. */
export function createUpload(uri: string, { client, requests, read, explain }: UploadService): Draft {
  const { bucket: Bucket, key: Key } = parseS3(uri);
  const target = { Bucket, Key };
  /** An upload that declares one needs a checksum of every part, and not every S3 gives one for a copied part. */
  let ChecksumAlgorithm: "CRC32" | undefined = "CRC32";
  const parts: Promise<CompletedPart>[] = [];
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  /** A file too small to be a part, unless it turns out to be the last of several. Nothing is held beside it. */
  let smallFile: StoredFile | undefined;
  let UploadId: string | undefined;

  function billed<T>(reply: Promise<T>): Promise<T> {
    requests.s3Writes++;
    return reply.catch((error) => Promise.reject(explain(error)));
  }

  type PartOf = typeof target & { UploadId: string | undefined; PartNumber: number };
  async function addPart(atOnce: number, send: (part: PartOf) => Promise<CompletedPart | undefined>): Promise<void> {
    const creation = { ...target, ChecksumAlgorithm, ContentType: contentTypeOf(Key) };
    UploadId ??= (await billed(client.send(new CreateMultipartUploadCommand(creation)))).UploadId;
    await parts.at(-atOnce);
    const PartNumber = parts.length + 1;
    const sent = billed(send({ ...target, UploadId, PartNumber }));
    const part = sent.then((reply) => ({
      PartNumber,
      ETag: reply?.ETag,
      ChecksumCRC32: ChecksumAlgorithm && reply?.ChecksumCRC32,
    }));
    // A failure is raised by a later write, or by finish.
    part.catch(() => {});
    parts.push(part);
  }

  function sendPart(Body: Uint8Array): Promise<void> {
    return addPart(PARTS_AT_ONCE, (part) => client.send(new UploadPartCommand({ ...part, Body, ChecksumAlgorithm })));
  }

  async function sendHeld(): Promise<void> {
    if (heldBytes > 0) await sendPart(Buffer.concat(held));
    [held, heldBytes] = [[], 0];
  }

  async function copyFrom(file: StoredFile, start: number): Promise<void> {
    const CopySource = copySourceOf(file.uri);
    const count = Math.ceil((file.size - start) / COPY_BYTES);
    const cut = (index: number): number => start + Math.floor(((file.size - start) * index) / count);
    for (let index = 0; index < count; index++) {
      // S3 takes a range only of an object over 5 MiB.
      const CopySourceRange = start === 0 && count === 1 ? undefined : `bytes=${cut(index)}-${cut(index + 1) - 1}`;
      await addPart(COPIES_AT_ONCE, async (part) => {
        return (await client.send(new UploadPartCopyCommand({ ...part, CopySource, CopySourceRange }))).CopyPartResult;
      });
    }
  }

  async function write(bytes: Uint8Array): Promise<void> {
    await holdSmallFile();
    held.push(bytes);
    heldBytes += bytes.length;
    const partBytes = PART_BYTES * (1 + Math.floor(parts.length / PARTS_PER_SIZE));
    if (heldBytes <= partBytes) return;
    let rest = held.length === 1 ? bytes : Buffer.concat(held);
    for (; rest.length > partBytes; rest = rest.subarray(partBytes)) await sendPart(rest.subarray(0, partBytes));
    [held, heldBytes] = [[rest], rest.length];
  }

  async function holdSmallFile(): Promise<void> {
    const file = smallFile;
    smallFile = undefined;
    if (file) await write(await read(file, 0, file.size));
  }

  return {
    write,
    async copy(file) {
      if (file.size === 0) return;
      if (!UploadId) ChecksumAlgorithm = undefined;
      await holdSmallFile();
      // What is held must first grow into a part, with bytes from the file's start.
      const lent = heldBytes === 0 ? 0 : Math.max(0, LEAST_PART_BYTES - heldBytes);
      if (lent > 0 && file.size - lent < LEAST_PART_BYTES) return write(await read(file, 0, file.size));
      if (lent > 0) await write(await read(file, 0, lent));
      await sendHeld();
      if (file.size >= LEAST_PART_BYTES) await copyFrom(file, lent);
      else if (UploadId) smallFile = file;
      else await write(await read(file, 0, file.size));
    },
    async finish() {
      if (smallFile) await copyFrom(smallFile, 0);
      if (UploadId) await sendHeld();
      await Promise.all(parts);
    },
    async commit() {
      if (UploadId) {
        const MultipartUpload = { Parts: await Promise.all(parts) };
        await billed(client.send(new CompleteMultipartUploadCommand({ ...target, UploadId, MultipartUpload })));
      } else {
        const object = { ...target, Body: Buffer.concat(held), ContentType: contentTypeOf(Key) };
        await billed(client.send(new PutObjectCommand(object)));
      }
    },
    async discard() {
      await Promise.allSettled(parts);
      // If this fails too, the bucket's lifecycle rule removes the parts.
      if (UploadId) await client.send(new AbortMultipartUploadCommand({ ...target, UploadId })).catch(() => {});
    },
  };
}
