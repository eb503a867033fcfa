// Tells a file's format from its content, and cuts it into splits.
import { EmptyFileError, InputError } from "../../base/errors.ts";
import { LIMITS } from "../../base/limits.ts";
import { formatBytes, KIB, MIB } from "../../base/units.ts";
import { asBuffer } from "../../storage/bytes.ts";
import type { ObjectStore, StoredFile } from "../../storage/stores.ts";
import { sniffText, type TextFile } from "../compression/text-file.ts";
import { excerpt } from "../text.ts";
import { type Format, walkFastq } from "./boundaries.ts";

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
