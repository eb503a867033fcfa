// What the steps that count reads hand to each other.
import type { SequenceFile, Split } from "../../../formats/sequences/sequence-file.ts";
import type { Rows } from "../input/library-rows.ts";
import type { Comparison } from "../job.ts";
import type { PackedGuides } from "../matching/guide-index.ts";
import type { Survey } from "../matching/survey.ts";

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
