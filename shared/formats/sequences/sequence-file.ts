// Tells a file's format from its content.
import { EmptyFileError, InputError } from "../../base/errors.ts";
import { KIB } from "../../base/units.ts";
import { asBuffer } from "../../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { sniffText, type TextFile } from "../compression/text-file.ts";
import { excerpt } from "../text.ts";
import { type Format, walkFastq } from "./boundaries.ts";
import type { Split as FileSplit } from "./splits.ts";

export interface SequenceFile extends TextFile {
  format: Format;
  /** FASTQ with sequences or qualities over several lines. */
  wrapped: boolean;
  skipBadRecords?: boolean;
}

/** A job can stand for these. */
export interface OpenOptions {
  /** Counts malformed FASTQ records and leaves them out, where the first would otherwise be an error. */
  skipBadRecords?: boolean;
}

export type Split = FileSplit<SequenceFile>;
export { cutSplits, wholeFile, whyUnsplittable } from "./splits.ts";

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
  { skipBadRecords }: OpenOptions = {},
): Promise<{ file: SequenceFile; head: Buffer }> {
  const { file, head } = await sniffText(objects, stored);
  const format = detectFormat(file, head);
  const wrapped = format === "fastq" && walkFastq(asBuffer(head)).wrapped;
  return { file: { ...file, format, wrapped, ...(skipBadRecords && format === "fastq" && { skipBadRecords }) }, head };
}

export async function openSequenceFile(
  objects: ObjectStore,
  uri: string | StoredFile,
  options?: OpenOptions,
): Promise<SequenceFile> {
  return (await sniffSequences(objects, typeof uri === "string" ? await objects.stat(uri) : uri, options)).file;
}

/** Such as "gzip FASTQ", for `context.sayRead`. */
export function describeFormat({ format, compression, wrapped, convertFrom }: SequenceFile): string {
  const words = [
    { none: "", gzip: "gzip", bgzf: "BGZF" }[compression],
    convertFrom?.startsWith("utf-16") && "UTF-16",
    wrapped && "wrapped",
    { fastq: "FASTQ", fasta: "FASTA", lines: "text with one sequence per line" }[format],
  ];
  return words.filter(Boolean).join(" ");
}
