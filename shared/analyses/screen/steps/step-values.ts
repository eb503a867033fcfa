// What the steps that count reads hand to each other.
import type { SequenceFile } from "../../../formats/sequences/sequence-file.ts";
import type { InputSplit } from "../../../pipeline/splitting/inputs.ts";
import type { Rows } from "../input/library-rows.ts";
import type { Comparison } from "../job.ts";
import type { Constructs } from "../matching/constructs.ts";
import type { PackedTally } from "../matching/tally.ts";
import type { Survey } from "../survey/survey.ts";

export interface PlannedLane {
  /** All that have reads. The survey's layout says which of them are needed. */
  files: SequenceFile[];
  /** The samples that have reads in it, and for each barcode its sample's place among them. */
  samples: number[];
  sampleOfBarcode: number[];
  survey: Survey;
}

export interface Plan {
  rows: Rows;
  samples: string[];
  comparisons: Comparison[];
  /** If reads are counted. */
  library?: Constructs;
  lanes: PlannedLane[];
  /** For each sample, if they come from a table. */
  counts?: Float64Array[];
}

export interface LaneSplit {
  lane: number;
  split: InputSplit;
  /** Where the tally is stored, if the merge round is to add it to others. */
  key?: string;
}

/** Some stored tallies of one lane. */
export interface Bunch {
  lane: number;
  keys: string[];
}

export interface Mapped {
  plan: Plan;
  /** For each lane, the tallies that need no merging. */
  tallies: PackedTally[][];
}
