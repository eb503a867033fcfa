// Tells from a file's content how its text is compressed and encoded.
import { GIB, KIB } from "../../base/units.ts";
import { readRange } from "../../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { refuseOtherFormats } from "../other-formats.ts";
import { decodeText, detectEncoding, type Encoding, hasBareReturns, hasUtf8Mark } from "../text.ts";
import { blockSize, END_MARKER, findBlock, followBlocks, HEADER_BYTES, MAX_BLOCK_BYTES, unendedFault } from "./bgzf.ts";
import { checkEmpty, inflateHead, isGzip } from "./gzip.ts";

export type Compression = "none" | "gzip" | "bgzf";

/** A file, and what must be known to stream its text. */
export interface TextFile extends StoredFile {
  compression: Compression;
  /** Set if the text must be converted as it is read: it is UTF-16, or its lines end with CR alone. */
  convertFrom?: Encoding;
  /** It is turned into FASTA as well. */
  genbank?: boolean;
}

/** What is read of a file to tell what it is. */
export const HEAD_BYTES = 256 * KIB;
/** BGZF is probed once for each so many bytes. */
const PROBED_BYTES = GIB;
const MOST_PROBES = 16;

/** Read as BGZF, ordinary gzip that is joined into it falls to one task. So a large file is probed for much of that. */
async function hasGzipWithin(objects: ObjectStore, file: StoredFile): Promise<boolean> {
  const probes = Math.min(MOST_PROBES, Math.floor(file.size / PROBED_BYTES));
  const starts = Array.from({ length: probes }, (_, i) => Math.floor((file.size * (i + 1)) / (probes + 1)));
  const samples = starts.map((start) => readRange(objects, file, start, start + MAX_BLOCK_BYTES + HEADER_BYTES));
  return (await Promise.all(samples)).some((sample) => findBlock(sample) < 0);
}

async function detectCompression(objects: ObjectStore, file: StoredFile, head: Buffer): Promise<Compression> {
  if (!isGzip(head)) return "none";
  // BGZF to which ordinary gzip has been joined is still gzip.
  const blocksEnd = followBlocks(head, 0);
  if (blockSize(head, 0) === 0 || (blocksEnd + HEADER_BYTES <= head.length && blockSize(head, blocksEnd) === 0))
    return "gzip";
  const tail = head.length === file.size ? head : await readRange(objects, file, file.size - 2 * MAX_BLOCK_BYTES);
  if (tail.subarray(-END_MARKER.length).equals(END_MARKER))
    return (await hasGzipWithin(objects, file)) ? "gzip" : "bgzf";
  const lastBlocks = findBlock(tail);
  if (lastBlocks < 0 || followBlocks(tail, lastBlocks) < tail.length) return "gzip";
  throw unendedFault(file.uri);
}

/** Looks at the start of a file. `head` is its first text: inflated, in UTF-8, without a byte-order mark. */
export async function sniffText(objects: ObjectStore, stored: StoredFile): Promise<{ file: TextFile; head: Buffer }> {
  const raw = await readRange(objects, stored, 0, HEAD_BYTES);
  const compression = await detectCompression(objects, stored, raw);
  const start = compression === "none" ? raw : inflateHead(stored.uri, raw).subarray(0, HEAD_BYTES);
  if (start.length === 0 && compression !== "none" && raw.length === stored.size) checkEmpty(stored.uri, raw);
  refuseOtherFormats(stored.uri, start);
  const encoding = detectEncoding(start);
  if (encoding === "utf-8" && !hasBareReturns(start)) {
    return { file: { ...stored, compression }, head: start.subarray(hasUtf8Mark(start) ? 3 : 0) };
  }
  const head = Buffer.from(decodeText(start).replace(/\r\n?/g, "\n"));
  return { file: { ...stored, compression, convertFrom: encoding }, head };
}
