// What the parser may leave out of a file, and how the user is told of it.
import { plural } from "../../base/units.ts";

/** What the parser may leave out of a block. */
export interface Leniency {
  /** Leaves out the gaps of an earlier alignment: `-` and `.` in FASTA, and `-` in one sequence per line. */
  dropGaps?: boolean;
  skipBadRecords?: boolean;
  /** A skipped record stays in the batch, with no letters and no qualities, so that mates keep in step. */
  keepPlaces?: boolean;
}

/** What was left out. The sum over a file is the same however the file was cut. */
export interface Dropped {
  gaps: number;
  badRecords: number;
}

export const NOTHING_DROPPED: Readonly<Dropped> = { gaps: 0, badRecords: 0 };

export function addDropped(a: Dropped, b: Dropped): Dropped {
  return { gaps: a.gaps + b.gaps, badRecords: a.badRecords + b.badRecords };
}

/** Call it once for each file, with the file's sum. */
export function warnOfDropped(warn: (message: string) => void, uri: string, { gaps, badRecords }: Dropped): void {
  if (gaps > 0)
    warn(`${uri} is aligned: dropped ${plural(gaps, "gap character")}. Positions count only the letters that remain.`);
  if (badRecords > 0) warn(`${uri}: skipped ${plural(badRecords, "malformed record")}.`);
}
