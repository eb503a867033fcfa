// What an analysis hands over to be cut, and what it gets back.
import type { Piece } from "../../formats/compression/inflater.ts";
import type { RecordFile, Split } from "../../formats/sequences/splits.ts";
import type { Context } from "../context.ts";

export interface Input<File extends RecordFile = RecordFile> {
  file: File;
  /** More files of the same fragments, such as read 2 and the index reads. */
  mates?: File[];
  /** How many stored bytes, of the file and its mates together, one task should read. */
  splitBytes: number;
  /** The user has asked for this size by some other means than `splitSize`, so gzip is cut even where that does not pay. */
  asked?: boolean;
}

/** Where a split of ordinary gzip lies. */
export interface GzipPlace extends Piece {
  /** The partial result that holds its window, deflated. It needs none if it has a window, or if a member begins with it. */
  windowKey?: string;
}

export interface FileSplit<File extends RecordFile = RecordFile> extends Split<File> {
  gzip?: GzipPlace;
}

/** The part of an input with mates that one task reads. Lists have an item for the file, and then for each mate. */
export interface Fragments {
  first: number;
  /** Infinite in the last split, which reads every file to its end. */
  count: number;
  /** The records with which each file's split begins, and which belong to an earlier task. */
  skipped: number[];
  /** The first split answers for the malformed records of the whole files. */
  badRecords: number[];
}

/** A task's share of an input. It is small, and is to be handed on as it is. */
export interface InputSplit<File extends RecordFile = RecordFile> extends FileSplit<File> {
  mates?: FileSplit<File>[];
  fragments?: Fragments;
}

/** The part of a context that cutting needs, which `inspect` can supply without a job. */
export interface CuttingContext extends Pick<Context, "objects" | "partials" | "indexes" | "progress"> {
  job: { splitSize?: number };
  threads: { count: number };
  capacity: Pick<Context["capacity"], "cores" | "unsplitBytes">;
}

/** One split in place of a run of neighbours. */
export function joinSplits<File extends RecordFile>(first: FileSplit<File>, last: FileSplit<File>): FileSplit<File> {
  const gzip = first.gzip && last.gzip && { ...first.gzip, endBit: last.gzip.endBit };
  return { ...first, end: last.end, ...(gzip && { gzip }) };
}

/** How many streams a task should inflate at once. Tasks that share their cores already run side by side. */
export function streamsAtOnce({ capacity, threads }: CuttingContext): number {
  return Number.isFinite(capacity.cores) ? 1 : threads.count;
}
