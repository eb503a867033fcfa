// What the steps of a screen hand to each other.
import type { SequenceFile, Split } from "../../../formats/sequences/sequence-file.ts";
import type { Controls } from "../input/controls.ts";
import type { Comparison } from "../job.ts";
import type { PackedGuides } from "../matching/guide-index.ts";
import type { SampleRecord } from "../matching/sample-record.ts";
import type { Survey } from "../matching/survey.ts";
import type { ComparisonView, QualityView } from "../report/views.ts";

/** The rows of the library. Names are joined by newlines: one long string crosses threads far faster than many. */
export interface Rows extends Controls {
  ids: string;
  /** The distinct genes, in library order. */
  genes: string;
  geneOfRow: Uint32Array;
  sequenceOfRow: Uint32Array;
}

export interface ReadFile {
  file: SequenceFile;
  survey: Survey;
}

export interface PlannedLane {
  sample: number;
  /** Two if both reads of a pair show the guide. */
  mates: ReadFile[];
}

export interface Plan {
  rows: Rows;
  samples: string[];
  comparisons: Comparison[];
  guides: PackedGuides;
  lanes: PlannedLane[];
  /** For each sample, if they come from a table. */
  counts?: Float64Array[];
}

export interface LaneSplit {
  lane: number;
  /** Of the first mate. A lane with two is read whole. */
  range: Pick<Split, "start" | "end">;
}

export interface Tally<Counts = Uint32Array> {
  /** By guide. */
  exact: Counts;
  rescued: Counts;
  /** Assigned reads by distance. */
  byEdits: number[];
  ambiguous: number;
  unmatched: number;
}

export interface SampleCounts {
  record: SampleRecord;
  /** By row of the library. `counts` includes `rescued`. */
  counts: Float64Array;
  rescued: Float64Array;
  surveys: Survey[];
}

export interface Gathered {
  rows: Rows;
  samples: SampleCounts[];
  comparisons: Comparison[];
  /** False if the counts come from a table. */
  fromReads: boolean;
}

export interface Reduced {
  /** By what follows the prefix, or the comparison's name, in the file's name. */
  files: [suffix: string, content: Uint8Array][];
  quality?: QualityView;
  comparison?: ComparisonView;
}

/** The number of a comparison, or the count tables. */
export type Part = number | "counts";
