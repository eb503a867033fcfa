// Tells a file's format and compression from its content, and cuts it into splits.
import { EmptyFileError, InputError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { asBuffer, readRange } from "../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../storage/stores.ts";
import { formatBytes, KIB, MIB } from "../units.ts";
import { blockSize, END_MARKER, findBlock, followBlocks, HEADER_BYTES, MAX_BLOCK_BYTES, unendedFault } from "./bgzf.ts";
import { type Format, hasBareReturns, walkFastq } from "./boundaries.ts";
import { checkEmpty, inflateHead, isGzip, refuseOtherFormats } from "./gzip.ts";
import { decodeText, detectEncoding, type Encoding, excerpt, hasUtf8Mark } from "./text.ts";

export type Compression = "none" | "gzip" | "bgzf";

/** A file, and what must be known to stream its text. */
export interface TextFile extends StoredFile {
  compression: Compression;
  /** Set if the text must be converted as it is read: it is UTF-16, or its lines end with CR alone. */
  convertFrom?: Encoding;
}

export interface SequenceFile extends TextFile {
  format: Format;
  /** FASTQ with sequences or qualities over several lines. */
  wrapped: boolean;
}

/** The records whose first byte lies in this range of the file. In BGZF, those whose first block begins in it. */
export interface Split {
  file: SequenceFile;
  start: number;
  end: number;
}

export const DEFAULT_SPLIT_BYTES = 64 * MIB;
/** What is read of a file to tell what it is. */
export const HEAD_BYTES = 256 * KIB;

async function detectCompression(objects: ObjectStore, file: StoredFile, head: Buffer): Promise<Compression> {
  if (!isGzip(head)) return "none";
  // BGZF to which ordinary gzip has been joined is still gzip.
  const blocksEnd = followBlocks(head, 0);
  if (blockSize(head, 0) === 0 || (blocksEnd + HEADER_BYTES <= head.length && blockSize(head, blocksEnd) === 0))
    return "gzip";
  const tail = head.length === file.size ? head : await readRange(objects, file, file.size - 2 * MAX_BLOCK_BYTES);
  if (tail.subarray(-END_MARKER.length).equals(END_MARKER)) return "bgzf";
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

function detectFormat({ uri, size, compression }: TextFile, head: Buffer): Format {
  const text = head.toString("latin1");
  const first = /^(?![#;])[ \t]*\S.*/m.exec(text)?.[0];
  if (first === undefined) {
    if (compression !== "none" && head.length === 0 && size < KIB)
      throw new EmptyFileError(`${uri} is empty once it is inflated.`);
    const cause = size === 0 ? "is empty" : "holds no sequences";
    throw new InputError(`${uri} ${cause}. Check that it was copied whole.`);
  }
  if (/^@(HD|SQ)\t/.test(first)) throw new InputError(`${uri} holds alignments. Convert it with samtools fastq.`);
  if (first.startsWith("@")) return "fastq";
  if (first.startsWith(">")) return "fasta";
  if (/^[A-Za-z.*-]+$/.test(first.trim())) return "lines";
  throw new InputError(`${uri} is not FASTQ, FASTA or one read per line. It begins with ${excerpt(first)}.`);
}

/** As `sniffText`, for a file of sequences. */
export async function sniffSequences(
  objects: ObjectStore,
  stored: StoredFile,
): Promise<{ file: SequenceFile; head: Buffer }> {
  const { file, head } = await sniffText(objects, stored);
  const format = detectFormat(file, head);
  return { file: { ...file, format, wrapped: format === "fastq" && walkFastq(asBuffer(head)).wrapped }, head };
}

export async function openSequenceFile(objects: ObjectStore, uri: string | StoredFile): Promise<SequenceFile> {
  return (await sniffSequences(objects, typeof uri === "string" ? await objects.stat(uri) : uri)).file;
}

/** Why one task must read the whole file, and the cure; or undefined if the file can be split. */
export function whyUnsplittable(file: SequenceFile): string | undefined {
  if (file.convertFrom) return "is UTF-16 or has old Mac line ends. Save it as plain UTF-8 text";
  if (file.wrapped) return "is FASTQ with wrapped lines. Unwrap it with: seqkit seq -w 0";
  if (file.compression === "gzip") return "is ordinary gzip. Recompress it with: gunzip -c FILE | bgzip";
  return undefined;
}

export function wholeFile(file: SequenceFile): Split {
  return { file, start: 0, end: file.size };
}

/** Cuts a file into splits of `splitBytes`. One that cannot be cut is refused if it is over `unsplitBytes`. */
export function cutSplits(
  file: SequenceFile,
  splitBytes = DEFAULT_SPLIT_BYTES,
  unsplitBytes = Number.POSITIVE_INFINITY,
): Split[] {
  const reason = whyUnsplittable(file);
  if (reason && file.size > unsplitBytes) {
    const sizes = `${formatBytes(file.size)}, and one task can read ${formatBytes(unsplitBytes)}`;
    throw new InputError(`${file.uri} has ${sizes}. It cannot be split because it ${reason}`);
  }
  if (reason) return [wholeFile(file)];
  const length = Math.ceil(file.size / splitBytes);
  if (length > LIMITS.tasks) throw new InputError(`${file.uri} would be cut into too many splits. Raise --split-size.`);
  return Array.from({ length }, (_, i) => ({
    file,
    start: i * splitBytes,
    end: Math.min(file.size, (i + 1) * splitBytes),
  }));
}
