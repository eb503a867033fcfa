import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { PART_BYTES } from "../aws/layout.ts";
import type { Requests } from "../cost/requests.ts";
import type { Draft } from "./stores.ts";
import { parseS3 } from "./uri.ts";

const PARTS_AT_ONCE = 4;
/** An upload may have 10,000 parts. They grow after this many, so that 800 GB fit. */
const PARTS_PER_SIZE = 500;

/** So that a browser shows a report or a failure, and does not download it. */
function contentTypeOf(key: string): string | undefined {
  return { html: "text/html; charset=utf-8", txt: "text/plain; charset=utf-8", json: "application/json" }[
    key.split(".").at(-1) as string
  ];
}

/** An object of any size, streamed in parts. A small one is a single request, made when it is committed. */
export function createUpload(
  client: S3Client,
  uri: string,
  requests: Requests,
  explain: (error: unknown) => Error,
): Draft {
  const { bucket: Bucket, key: Key } = parseS3(uri);
  const target = { Bucket, Key };
  const parts: Promise<CompletedPart>[] = [];
  let pieces: Uint8Array[] = [];
  let pending = 0;
  let UploadId: string | undefined;

  function billed<T>(reply: Promise<T>): Promise<T> {
    requests.s3Writes++;
    return reply.catch((error) => Promise.reject(explain(error)));
  }

  async function sendPart(Body: Uint8Array): Promise<void> {
    const ChecksumAlgorithm = "CRC32";
    UploadId ??= (
      await billed(
        client.send(
          new CreateMultipartUploadCommand({ ...target, ChecksumAlgorithm, ContentType: contentTypeOf(Key) }),
        ),
      )
    ).UploadId;
    await parts.at(-PARTS_AT_ONCE);
    const PartNumber = parts.length + 1;
    const sent = billed(
      client.send(new UploadPartCommand({ ...target, UploadId, PartNumber, Body, ChecksumAlgorithm })),
    );
    const part = sent.then(({ ETag, ChecksumCRC32 }) => ({ PartNumber, ETag, ChecksumCRC32 }));
    // A failure is raised by a later write, or by finish.
    part.catch(() => {});
    parts.push(part);
  }

  return {
    async write(bytes) {
      pieces.push(bytes);
      pending += bytes.length;
      const partBytes = PART_BYTES * (1 + Math.floor(parts.length / PARTS_PER_SIZE));
      if (pending <= partBytes) return;
      let rest = pieces.length === 1 ? bytes : Buffer.concat(pieces);
      for (; rest.length > partBytes; rest = rest.subarray(partBytes)) await sendPart(rest.subarray(0, partBytes));
      pieces = [rest];
      pending = rest.length;
    },
    async finish() {
      if (UploadId) await sendPart(Buffer.concat(pieces.splice(0)));
      await Promise.all(parts);
    },
    async commit() {
      if (!UploadId)
        await billed(
          client.send(
            new PutObjectCommand({ ...target, Body: Buffer.concat(pieces), ContentType: contentTypeOf(Key) }),
          ),
        );
      else
        await billed(
          client.send(
            new CompleteMultipartUploadCommand({
              ...target,
              UploadId,
              MultipartUpload: { Parts: await Promise.all(parts) },
            }),
          ),
        );
    },
    async discard() {
      await Promise.allSettled(parts);
      // If this fails too, the bucket's lifecycle rule removes the parts.
      if (UploadId) await client.send(new AbortMultipartUploadCommand({ ...target, UploadId })).catch(() => {});
    },
  };
}
