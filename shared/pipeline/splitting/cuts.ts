// Decides whether and how finely each input is cut. The rounds and the forecast both ask here, so they agree.
import { InputError } from "../../base/errors.ts";
import { formatBytes, MIB } from "../../base/units.ts";
import { OWN_THREAD_BYTES } from "../../formats/compression/gzip-source.ts";
import { type RecordFile, tooLargeFault, whyReadWhole } from "../../formats/sequences/splits.ts";
import { sum } from "../../stats/summaries.ts";
import type { CuttingContext, Input } from "./inputs.ts";

/** How one input is cut. */
export interface Cut<File extends RecordFile = RecordFile> {
  /** The file, and then its mates. */
  files: File[];
  /** What one task reads of all the files together. */
  splitBytes: number;
  /** The stored bytes between the places at which each file may be entered. Left out if one task reads them whole. */
  pieceBytes?: number[];
}

/** Pieces are finer than splits, so that a task can scan several at once, and an index suits other sizes of split. */
const LEAST_PIECE_BYTES = 4 * MIB;
/** The gather's time and an index's size follow the number of pieces. */
const MOST_PIECES = 1024;
/** A task passes over half a piece of each mate, on average, to reach its first record. */
const PIECES_PER_MATE_SPLIT = 4;
/** Uncut, a file keeps two cores busy: one inflates, and one analyses. Cut, it is inflated twice, and with mates three times. */
const CORES_TO_PAY = { alone: 2, withMates: 3.5 };
const SPLITS_PER_CORE = 2;

function powerOfTwoWithin(bytes: number): number {
  let power = 1;
  while (2 * power <= bytes) power *= 2;
  return power;
}

function naturalPieceBytes({ size }: RecordFile): number {
  return Math.max(LEAST_PIECE_BYTES, 2 * powerOfTwoWithin(size / MOST_PIECES));
}

export function sizeOf(files: RecordFile[]): number {
  return sum(files.map(({ size }) => size));
}

function refuseIfTooLarge(files: RecordFile[], uncuttable: RecordFile, unsplitBytes: number): void {
  if (sizeOf(files) <= unsplitBytes) return;
  const reason = whyReadWhole(uncuttable) as string;
  if (files.length === 1) throw tooLargeFault(uncuttable.uri, uncuttable.size, unsplitBytes, reason);
  const sizes = `${formatBytes(sizeOf(files))}, and one task can read ${formatBytes(unsplitBytes)}`;
  throw new InputError(`${uncuttable.uri} and its mates have ${sizes}. They cannot be split because it ${reason}`);
}

/** The size of split with which cutting pays on so many cores of one machine, or else infinity. */
function payingSplitBytes(files: RecordFile[], cores: number): number {
  const gzipped = sizeOf(files.filter(({ compression }) => compression === "gzip"));
  const needed = files.length * (files.length > 1 ? CORES_TO_PAY.withMates : CORES_TO_PAY.alone);
  if (cores <= needed || gzipped < OWN_THREAD_BYTES) return Number.POSITIVE_INFINITY;
  return Math.max(LEAST_PIECE_BYTES, Math.ceil(sizeOf(files) / (SPLITS_PER_CORE * cores)));
}

export function chooseCuts<File extends RecordFile>(
  { job, capacity: { cores, unsplitBytes } }: Pick<CuttingContext, "job" | "capacity">,
  inputs: Input<File>[],
): Cut<File>[] {
  const totalBytes = sizeOf(inputs.flatMap(({ file, mates = [] }) => [file, ...mates]));
  return inputs.map(({ file, mates = [], splitBytes: wanted, asked }) => {
    const files = [file, ...mates];
    const size = sizeOf(files);
    const whole = { files, splitBytes: size };
    const uncuttable = files.find(whyReadWhole);
    if (uncuttable) {
      refuseIfTooLarge(files, uncuttable, unsplitBytes);
      return whole;
    }
    if (mates.length === 0 && file.compression !== "gzip") return { files, splitBytes: wanted, pieceBytes: [wanted] };

    const isFree = !asked && job.splitSize === undefined && Number.isFinite(cores) && size <= unsplitBytes;
    const paying = isFree ? payingSplitBytes(files, (cores * size) / totalBytes) : wanted;
    // A split of gzip runs on to the next block, so it must be asked to end well short of the limit.
    const splitBytes = Math.min(wanted, paying, size > unsplitBytes ? Math.ceil(unsplitBytes / 2) : size);
    if (paying >= size && size <= unsplitBytes) return whole;
    const finest = (one: File): number =>
      mates.length > 0 ? powerOfTwoWithin((splitBytes * one.size) / size / PIECES_PER_MATE_SPLIT) : splitBytes;
    return { files, splitBytes, pieceBytes: files.map((one) => Math.min(finest(one), naturalPieceBytes(one))) };
  });
}
