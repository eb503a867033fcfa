// What lies below a prefix: objects, and uploads that are not yet objects.
import { DeleteObjectsCommand, ListMultipartUploadsCommand, ListObjectsV2Command } from "@aws-sdk/client-s3";
import { addRequests } from "../../cost/requests.ts";
import type { StoredFile } from "../../storage/stores.ts";
import { parseS3 } from "../../storage/uri.ts";
import { statusOf } from "../clients.ts";
import { readFrom, senderTo } from "./buckets.ts";
import { explainS3Fault } from "./faults.ts";

const DELETES_AT_ONCE = 1000;

export interface ListedObject extends StoredFile {
  /** For an object that came in parts, when its upload began. */
  writtenAt: number;
}

export interface OpenUpload {
  uri: string;
  uploadId: string;
  beganAt: number;
}

/** An event gives an ETag without quotation marks, and a reply with them. */
export function bare(etag = ""): string {
  return etag.replaceAll('"', "");
}

export function asFolder(uri: string): string {
  return uri.replace(/\/?$/, "/");
}

/** Names that begin with a dot, and the empty objects that stand for folders, are no inputs. */
export function isHidden(uri: string, folder: string): boolean {
  return /(^|\/)(\.|$)/.test(uri.slice(folder.length));
}

/** Every object whose address begins with `start`. */
export async function listObjects(start: string, requests = addRequests()): Promise<ListedObject[]> {
  const { bucket, key: Prefix } = parseS3(start);
  const objects: ListedObject[] = [];
  for (let ContinuationToken: string | undefined; ; ) {
    requests.s3Writes++;
    const { Contents = [], NextContinuationToken } = await readFrom(bucket, (sender, target) =>
      sender.send(new ListObjectsV2Command({ ...target, Prefix, ContinuationToken })),
    ).catch((error) => Promise.reject(explainS3Fault(start, error)));
    for (const { Key, Size = 0, ETag, LastModified } of Contents)
      objects.push({ uri: `s3://${bucket}/${Key}`, size: Size, version: bare(ETag), writtenAt: Number(LastModified) });
    if (!NextContinuationToken) return objects;
    ContinuationToken = NextContinuationToken;
  }
}

/** By key, and the oldest of a key first. A bucket that may be read need not show them, and then there are none. */
export async function listOpenUploads(start: string, requests = addRequests()): Promise<OpenUpload[]> {
  const { bucket, key: Prefix } = parseS3(start);
  const uploads: OpenUpload[] = [];
  try {
    for (let markers = {}; ; ) {
      requests.s3Writes++;
      const page = await readFrom(bucket, (sender, target) =>
        sender.send(new ListMultipartUploadsCommand({ ...target, Prefix, ...markers })),
      );
      for (const { Key, UploadId = "", Initiated } of page.Uploads ?? [])
        uploads.push({ uri: `s3://${bucket}/${Key}`, uploadId: UploadId, beganAt: Number(Initiated) });
      if (!page.IsTruncated) return uploads;
      markers = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker };
    }
  } catch (error) {
    if (statusOf(error) === 403) return uploads;
    throw explainS3Fault(start, error);
  }
}

/** The files of a folder that no listing shows yet. An upload that a later one has overtaken was abandoned. */
export async function arrivingFiles(uri: string, requests = addRequests()): Promise<string[]> {
  const folder = asFolder(uri);
  const uploads = (await listOpenUploads(folder, requests)).filter((upload) => !isHidden(upload.uri, folder));
  if (uploads.length === 0) return [];
  const written = new Map((await listObjects(folder, requests)).map((object) => [object.uri, object.writtenAt]));
  return [...new Set(uploads.filter(({ uri, beganAt }) => beganAt > (written.get(uri) ?? 0)).map(({ uri }) => uri))];
}

/** Deletes all below a folder, and says how many bytes that was. */
export async function deleteFolder(uri: string): Promise<number> {
  const { bucket } = parseS3(uri);
  const objects = await listObjects(asFolder(uri));
  for (let at = 0; at < objects.length; at += DELETES_AT_ONCE) {
    const Objects = objects.slice(at, at + DELETES_AT_ONCE).map((object) => ({ Key: parseS3(object.uri).key }));
    // The request as a whole succeeds even if every key in it is refused.
    const { Errors: [refused] = [] } = await senderTo(bucket)
      .send(new DeleteObjectsCommand({ Bucket: bucket, Delete: { Objects, Quiet: true } }))
      .catch((error) => Promise.reject(explainS3Fault(uri, error)));
    if (refused) throw new Error(`s3://${bucket}/${refused.Key} was not deleted. AWS says: ${refused.Message}`);
  }
  return objects.reduce((bytes, { size }) => bytes + size, 0);
}
