// Cuts a file into splits by its size alone. Ordinary gzip and mates take rounds of tasks: see pipeline/splitting/.
import { InputError } from "../../base/errors.ts";
import { LIMITS } from "../../base/limits.ts";
import { formatBytes, MIB } from "../../base/units.ts";
import type { TextFile } from "../compression/text-file.ts";
import type { Format } from "./boundaries.ts";

/** Any text file that is made of records: with the format "lines", each line is one. */
export interface RecordFile extends TextFile {
  format: Format;
  wrapped?: boolean;
  /** A malformed record is counted and left out, where it would otherwise be an error. */
  skipBadRecords?: boolean;
}

/** The records that begin in this range of the file. The splits of a file hold each of its records once, in order. */
export interface Split<File extends RecordFile = RecordFile> {
  file: File;
  start: number;
  end: number;
  /** In ordinary gzip, how much of the file's text comes before the range. */
  textOffset?: number;
}

export const DEFAULT_SPLIT_BYTES = 64 * MIB;

/** Why one task must read the whole file however it is compressed, and the cure; or undefined if none need. */
export function whyReadWhole(file: RecordFile): string | undefined {
  if (file.genbank) return "is GenBank. Convert it to FASTA with: seqret -sequence FILE -outseq sequences.fasta";
  if (file.convertFrom) return "is UTF-16 or has old Mac line ends. Save it as plain UTF-8 text";
  if (file.wrapped) return "is FASTQ with wrapped lines. Unwrap it with: seqkit seq -w 0";
  return undefined;
}

/** Why `cutSplits` leaves a file whole, and the cure. */
export function whyUnsplittable(file: RecordFile): string | undefined {
  const ifGzip =
    file.compression === "gzip" ? "is ordinary gzip. Recompress it with: gunzip -c FILE | bgzip" : undefined;
  return whyReadWhole(file) ?? ifGzip;
}

export function tooLargeFault(uri: string, bytes: number, unsplitBytes: number, reason: string): InputError {
  const sizes = `${formatBytes(bytes)}, and one task can read ${formatBytes(unsplitBytes)}`;
  return new InputError(`${uri} has ${sizes}. It cannot be split because it ${reason}`);
}

export function wholeFile<File extends RecordFile>(file: File): Split<File> {
  return { file, start: 0, end: file.size };
}

/** Ranges of `splitBytes`, whatever the file holds. */
export function cutRanges<File extends RecordFile>(file: File, splitBytes: number): Split<File>[] {
  const length = Math.ceil(file.size / splitBytes);
  if (length > LIMITS.tasks) throw new InputError(`${file.uri} would be cut into too many splits. Raise --split-size.`);
  return Array.from({ length }, (_, i) => ({
    file,
    start: i * splitBytes,
    end: Math.min(file.size, (i + 1) * splitBytes),
  }));
}

/** Cuts a file into splits of `splitBytes`. One that cannot be cut is refused if it is over `unsplitBytes`. */
export function cutSplits<File extends RecordFile>(
  file: File,
  splitBytes = DEFAULT_SPLIT_BYTES,
  unsplitBytes = Number.POSITIVE_INFINITY,
): Split<File>[] {
  const reason = whyUnsplittable(file);
  if (reason && file.size > unsplitBytes) throw tooLargeFault(file.uri, file.size, unsplitBytes, reason);
  return reason ? [wholeFile(file)] : cutRanges(file, splitBytes);
}
