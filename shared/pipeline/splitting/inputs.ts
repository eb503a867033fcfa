// What an analysis hands over to be cut, and what it gets back.
import type { RecordFile, Split } from "../../formats/sequences/splits.ts";

export interface Input<File extends RecordFile = RecordFile> {
  file: File;
  /** More files of the same fragments, such as read 2 and the index reads. */
  mates?: File[];
  /** How many stored bytes, of the file and its mates together, one task should read. */
  splitBytes: number;
  /** The user has asked for this size by some other means than `splitSize`, so gzip is cut even where that does not pay. */
  asked?: boolean;
}

/** A task's share of an input. It is small, and is to be handed on as it is. */
export interface InputSplit<File extends RecordFile = RecordFile> extends Split<File> {
  mates?: Split<File>[];
}
