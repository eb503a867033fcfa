// Sends large files over a link that may break, and only the parts of them that S3 lacks.
import { createHash } from "node:crypto";
import {
  CompleteMultipartUploadCommand,
  CopyObjectCommand,
  CreateMultipartUploadCommand,
  ListPartsCommand,
  PutObjectCommand,
  UploadPartCommand,
  UploadPartCopyCommand,
} from "@aws-sdk/client-s3";
import { InputError } from "../../base/errors.ts";
import { mapInOrder } from "../../base/in-order.ts";
import { PART_BYTES } from "../../cost/requests.ts";
import { readRange } from "../../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { parseS3 } from "../../storage/uri.ts";
import { nameOf } from "../clients.ts";
import { senderTo } from "./buckets.ts";
import { explainS3Fault } from "./faults.ts";
import { bare, listObjects } from "./folders.ts";
import { copySourceOf } from "./upload.ts";

const MOST_PARTS = 10_000;
/** Over all files. More would only thin each one's share of a slow link. */
const PARTS_AT_ONCE = 8;

interface Part {
  start: number;
  end: number;
  md5: string;
}

/** A file in the parts in which it is sent. */
export interface HashedFile {
  file: StoredFile;
  parts: Part[];
  /** What S3 will call it, so that equal content can be known by a listing alone. */
  etag: string;
}

export interface Shipment extends HashedFile {
  uri: string;
  /** An object with the same content, which S3 copies in place of the file. It may be `uri` itself. */
  twin?: string;
  /** Of an earlier try. */
  uploadId?: string;
}

/** Moves one part, and says how many bytes of the file that settles. */
type Move = () => Promise<number>;

function md5Of(bytes: Uint8Array): string {
  return createHash("md5").update(bytes).digest("hex");
}

export async function hashFile(objects: ObjectStore, file: StoredFile, onBytes: (count: number) => void) {
  const partBytes = PART_BYTES * Math.max(1, Math.ceil(file.size / MOST_PARTS / PART_BYTES));
  const starts = Array.from({ length: Math.max(1, Math.ceil(file.size / partBytes)) }, (_, i) => i * partBytes);
  const parts = await mapInOrder(starts, 2, async (start): Promise<Part> => {
    const bytes = await readRange(objects, file, start, start + partBytes);
    onBytes(bytes.length);
    return { start, end: start + bytes.length, md5: md5Of(bytes) };
  });
  const joined = Buffer.from(parts.map(({ md5 }) => md5).join(""), "hex");
  return { file, parts, etag: parts.length === 1 ? parts[0].md5 : `${md5Of(joined)}-${parts.length}` } as HashedFile;
}

/** S3 checks each body against the hash that named the file, so no other content can come to lie under that name. */
async function bodyOf(objects: ObjectStore, file: StoredFile, { start, end, md5 }: Part) {
  const Body = await readRange(objects, file, start, end);
  if (md5Of(Body) !== md5)
    throw new InputError(`${file.uri} changed during the upload. Run again once it is complete.`);
  return { Body, ContentMD5: Buffer.from(md5, "hex").toString("base64") };
}

/** The ETag of each part that an upload has, by its number. */
async function listParts(upload: { Bucket: string; Key: string; UploadId: string }): Promise<Map<unknown, string>> {
  const etags = new Map<unknown, string>();
  for (let PartNumberMarker: string | undefined; ; ) {
    const page = await senderTo(upload.Bucket, "persistent").send(
      new ListPartsCommand({ ...upload, PartNumberMarker }),
    );
    for (const { PartNumber, ETag } of page.Parts ?? []) etags.set(PartNumber, bare(ETag));
    if (!page.IsTruncated) return etags;
    PartNumberMarker = page.NextPartNumberMarker;
  }
}

async function movesOf(objects: ObjectStore, { file, parts, uri, twin, uploadId }: Shipment): Promise<Move[]> {
  const { bucket: Bucket, key: Key } = parseS3(uri);
  const sender = senderTo(Bucket, "persistent");
  const CopySource = twin && copySourceOf(twin);
  if (parts.length === 1) {
    const moveWhole = async (): Promise<number> => {
      // An object can be copied onto itself only if something about it changes.
      if (twin) await sender.send(new CopyObjectCommand({ Bucket, Key, CopySource, MetadataDirective: "REPLACE" }));
      else await sender.send(new PutObjectCommand({ Bucket, Key, ...(await bodyOf(objects, file, parts[0])) }));
      return file.size;
    };
    return [moveWhole];
  }

  const UploadId = uploadId ?? (await sender.send(new CreateMultipartUploadCommand({ Bucket, Key }))).UploadId;
  const upload = { Bucket, Key, UploadId };
  const present = uploadId ? await listParts({ Bucket, Key, UploadId: uploadId }) : new Map();
  async function movePart(part: Part, PartNumber: number): Promise<string | undefined> {
    if (present.get(PartNumber) === part.md5) return `"${part.md5}"`;
    const target = { ...upload, PartNumber };
    if (!twin)
      return (await sender.send(new UploadPartCommand({ ...target, ...(await bodyOf(objects, file, part)) }))).ETag;
    const CopySourceRange = `bytes=${part.start}-${part.end - 1}`;
    return (await sender.send(new UploadPartCopyCommand({ ...target, CopySource, CopySourceRange }))).CopyPartResult
      ?.ETag;
  }

  const Parts: { PartNumber: number; ETag?: string }[] = [];
  let left = parts.length;
  return parts.map((part, i) => async () => {
    Parts[i] = { PartNumber: i + 1, ETag: await movePart(part, i + 1) };
    if (--left === 0) await sender.send(new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }));
    return part.end - part.start;
  });
}

/** Nothing is aborted on a failure: the parts that have arrived serve the next try. */
export async function ship(
  objects: ObjectStore,
  shipments: Shipment[],
  onBytes: (count: number) => void,
): Promise<void> {
  async function explain({ uri, file }: Shipment, error: unknown): Promise<number> {
    // Someone else may have been sending the same file, and have finished first.
    if (nameOf(error) !== "NoSuchUpload") throw explainS3Fault(uri, error);
    if ((await listObjects(uri)).some((object) => object.uri === uri && object.size === file.size)) return 0;
    throw explainS3Fault(uri, error);
  }
  async function* allMoves(): AsyncGenerator<Move> {
    for (const shipment of shipments) {
      const moves = await movesOf(objects, shipment).catch((error) => explain(shipment, error).then(() => []));
      yield* moves.map((move) => () => move().catch((error) => explain(shipment, error)));
    }
  }
  await mapInOrder(allMoves(), PARTS_AT_ONCE, (move) => move().then(onBytes));
}
