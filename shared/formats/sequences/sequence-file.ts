// Tells a file's format from its content.
import { EmptyFileError, InputError } from "../../base/errors.ts";
import { formatBytes, KIB } from "../../base/units.ts";
import { chunksOf } from "../../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { openSplitStream } from "../compression/split-stream.ts";
import { HEAD_BYTES, sniffText, type TextFile } from "../compression/text-file.ts";
import { GenbankConverter, isGenbank } from "../genbank.ts";
import { refuseOtherSequenceFormats } from "../other-formats.ts";
import { excerpt } from "../text.ts";
import { type Format, findRecordStart, walkFastq } from "./boundaries.ts";
import type { Split as FileSplit } from "./splits.ts";

export interface SequenceFile extends TextFile {
  format: Format;
  /** FASTQ with sequences or qualities over several lines. */
  wrapped: boolean;
  /** GenBank becomes FASTA as it is read, so its `format` is "fasta". */
  genbank?: boolean;
  skipBadRecords?: boolean;
}

/** A job can stand for these. */
export interface OpenOptions {
  /** Counts malformed FASTQ records and leaves them out, where the first would otherwise be an error. */
  skipBadRecords?: boolean;
}

export type Split = FileSplit<SequenceFile>;

function emptinessOf({ uri, size, compression }: TextFile, head: Buffer): InputError {
  if (compression !== "none" && head.length === 0 && size < KIB)
    return new EmptyFileError(`${uri} is empty once it is inflated.`);
  if (head.length < HEAD_BYTES)
    return new InputError(`${uri} ${size === 0 ? "is empty" : "holds no sequences"}. Check that it was copied whole.`);
  return new InputError(
    `${uri} has only blank lines and comments in its first ${formatBytes(HEAD_BYTES)}. If sequences follow, remove them.`,
  );
}

/** True if two sound FASTQ records of four lines follow each other somewhere. */
function hasFourLineRecords(head: Buffer): boolean {
  return findRecordStart("fastq", head, 1, true).at < head.length;
}

function detectFormat(file: TextFile, head: Buffer): Format {
  const first = /^(?![#;])[ \t]*\S.*/m.exec(head.toString("latin1"))?.[0];
  if (first?.startsWith(">")) return "fasta";
  // If the first record is damaged, the parser will say how.
  if (first?.startsWith("@") || hasFourLineRecords(head)) return "fastq";
  refuseOtherSequenceFormats(file.uri, head);
  if (first === undefined) throw emptinessOf(file, head);
  if (/^[A-Za-z.*-]+$/.test(first.trim())) return "lines";
  throw new InputError(
    `${file.uri} is not FASTQ, FASTA, GenBank or one read per line. It begins with ${excerpt(first)}.`,
  );
}

/** Its head is FASTA. A genome's features can take megabytes, and then the first letters are read for it. */
async function sniffGenbank(
  objects: ObjectStore,
  text: TextFile,
  start: Buffer,
): Promise<{ file: SequenceFile; head: Buffer }> {
  const file: SequenceFile = { convertFrom: "utf-8", ...text, format: "fasta", wrapped: false, genbank: true };
  const head = new GenbankConverter(file.uri).convert(start);
  if (head.length > 0) return { file, head };
  for await (const first of chunksOf(openSplitStream(objects, file), KIB)) return { file, head: first };
  return { file, head };
}

/** As `sniffText`, for a file of sequences. */
export async function sniffSequences(
  objects: ObjectStore,
  stored: StoredFile,
  { skipBadRecords }: OpenOptions = {},
): Promise<{ file: SequenceFile; head: Buffer }> {
  const { file, head } = await sniffText(objects, stored);
  if (isGenbank(head.toString("latin1"))) return sniffGenbank(objects, file, head);
  const format = detectFormat(file, head);
  if (format !== "fastq") return { file: { ...file, format, wrapped: false }, head };
  if (!skipBadRecords) return { file: { ...file, format, wrapped: walkFastq(head).wrapped }, head };
  // A record with too few qualities looks wrapped.
  return {
    file: { ...file, format, wrapped: walkFastq(head).wrapped && !hasFourLineRecords(head), skipBadRecords },
    head,
  };
}

export async function openSequenceFile(
  objects: ObjectStore,
  uri: string | StoredFile,
  options?: OpenOptions,
): Promise<SequenceFile> {
  return (await sniffSequences(objects, typeof uri === "string" ? await objects.stat(uri) : uri, options)).file;
}

/** Such as "gzip FASTQ", for `context.sayRead`. */
export function describeFormat({ format, compression, wrapped, genbank, convertFrom }: SequenceFile): string {
  const words = [
    { none: "", gzip: "gzip", bgzf: "BGZF" }[compression],
    convertFrom?.startsWith("utf-16") && "UTF-16",
    wrapped && "wrapped",
    genbank ? "GenBank" : { fastq: "FASTQ", fasta: "FASTA", lines: "text with one sequence per line" }[format],
  ];
  return words.filter(Boolean).join(" ");
}
