// Files that are held in memory, and may be in gzip.

import { MIB } from "../../base/units.ts";
import { asBuffer, chunksOf, readRange, sourceOf } from "../../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { refuseOtherFormats } from "../other-formats.ts";
import { decodeText } from "../text.ts";
import { END_MARKER, followBlocks, unendedFault } from "./bgzf.ts";
import { isGzip } from "./gzip.ts";
import { openGzip } from "./gzip-source.ts";

/** The most bytes that a kind of file may hold, and the fault of one that holds more. */
export interface SizeLimit {
  bytes: number;
  fault(uri: string): Error;
}

export async function readWhole(objects: ObjectStore, file: StoredFile, limit: SizeLimit): Promise<Buffer> {
  if (file.size > limit.bytes) throw limit.fault(file.uri);
  return readRange(objects, file);
}

/** Bytes that are not in gzip are given back as they are. */
export async function inflateWhole(uri: string, bytes: Uint8Array, limit: SizeLimit): Promise<Uint8Array> {
  if (!isGzip(bytes)) return bytes;
  const isBgzf = followBlocks(asBuffer(bytes), 0) === bytes.length;
  if (isBgzf && !END_MARKER.equals(bytes.subarray(-END_MARKER.length))) throw unendedFault(uri);
  const text = openGzip({ uri, size: bytes.length }, sourceOf([bytes]));
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of chunksOf(text, Math.min(MIB, 16 * bytes.length))) {
    size += piece.length;
    if (size > limit.bytes) throw limit.fault(uri);
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

export async function readWholeText(objects: ObjectStore, file: StoredFile, limit: SizeLimit): Promise<string> {
  const bytes = await inflateWhole(file.uri, await readWhole(objects, file, limit), limit);
  refuseOtherFormats(file.uri, bytes);
  return decodeText(bytes);
}
