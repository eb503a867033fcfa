// What the steps of a screen hand to each other.
import type { SequenceFile, Split } from "../../formats/sequence-file.ts";
import type { Controls } from "./controls.ts";
import type { PackedGuides, Strand } from "./guide-index.ts";
import type { Comparison, ScreenJob } from "./job.ts";
import type { Survey } from "./survey.ts";
import type { ComparisonView, QualityView } from "./views.ts";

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

/** A sample as it stands in run.json. */
export interface SampleRecord {
  name: string;
  reads: number;
  exact: number;
  rescued: number;
  ambiguous: number;
  unmatched: number;
  offsets: number[];
  strand: Strand | "mixed" | null;
  /** For each distance, the rescued reads, and how many of them decoys suggest are chance. */
  rescues: { edits: number; reads: number; chance: number }[];
  files: { uri: string; strand: Strand; offsets: number[]; flanks: [string, string] }[];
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

export interface ScreenShapes {
  job: ScreenJob;
  plan: Plan;
  split: LaneSplit;
  mapped: Tally;
  gathered: Gathered;
  /** The number of a comparison, or the count tables. */
  part: number | "counts";
  reduced: Reduced;
}
