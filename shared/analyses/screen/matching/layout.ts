// Where the guides and barcodes lie in the reads of a lane. A survey learns it, and the matcher follows it.
import type { Constructs } from "./constructs.ts";

export const MAX_EDITS = 3;
/** The largest that a user can give. */
export const MAX_OFFSET = 999;
export const FLANK_BASES = 8;
export const NO_FLANKS: Place["flanks"] = ["N".repeat(FLANK_BASES), "N".repeat(FLANK_BASES)];

export type Strand = "forward" | "reverse";

/** The form in which a read holds a guide. */
export interface Orientation {
  strand: Strand;
  /** How many of the guide's first bases the reads leave out. */
  unread: number;
}

/** Where a guide or a barcode lies in the reads that hold it on one strand. */
export interface Place extends Orientation {
  /** In rising order. With anchors there are none. */
  offsets: number[];
  /** The vector's bases before the guide and after it, as they stand in the read. N marks a base that varies. */
  flanks: [string, string];
  /** Longer stretches of the same, by which the guide is found at any offset. One of them may be empty. */
  anchors?: [string, string];
}

/** What one file shows of one guide of a construct, or of one half of a barcode. */
export interface Site {
  /** The file's number in its lane. */
  file: number;
  part: number;
  /** One for each strand. All have anchors, or none. */
  places: Place[];
  /** For a barcode in the read's title, its run of bases there, counted from the last, which is 0. */
  titleRun?: number;
}

export interface BarcodeLayout {
  sheet: Constructs;
  sites: Site[];
  mismatches: number;
}

export interface Layout {
  guides: Site[];
  maxEdits: number;
  barcodes?: BarcodeLayout;
}

/** The files that must be read, in rising order. */
export function filesUsed({ guides, barcodes }: Layout): number[] {
  return [...new Set([...guides, ...(barcodes?.sites ?? [])].map(({ file }) => file))].sort();
}
