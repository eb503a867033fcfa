// What each gather of `align` knows, and hands to the next round. Each adds to the one before.
import type { SequenceFile } from "../../../formats/sequences/sequence-file.ts";
import type { InputSplit } from "../../../pipeline/splitting/inputs.ts";
import type { Reference } from "../input/catalogue.ts";
import type { RankingShare } from "../output/ranking.ts";
import type { Calibration } from "../significance/calibration.ts";
import type { ReferenceClass } from "../significance/composition.ts";
import type { Scoring } from "../substitution/scoring.ts";

export type Split = InputSplit<SequenceFile>;

export interface StoredBatch {
  key: [querySplit: number, place: number];
  /** How many queries lie before it. */
  firstQuery: number;
  letters: number;
}

/** Once the queries have been read. */
export interface Batched {
  scoring: Scoring;
  batches: StoredBatch[];
  queries: number;
  queryLetters: number;
}

/** A split that holds references, and where they lie among all. A reference's place counts from the split's first. */
export interface PlacedSplit {
  split: Split;
  /** The number under which its map tasks stored their values. */
  key: number;
  /** The index of the reference at place 0, and how many places there are. */
  firstReference: number;
  places: number;
  /** If that reference began in an earlier split: its header, and how many of its letters lie there. */
  continued?: { title: string; position: number };
  /** The whole length of the last reference that begins here. */
  lastLength: number;
}

/** Once every query has been scored against every reference. */
export interface Scored extends Batched {
  splits: PlacedSplit[];
  references: number;
  referenceLetters: number;
  classes: ReferenceClass[];
}

/** Once the references have their totals. */
export interface Ranked extends Scored {
  /** The first few of the references of rank 1, and how many there are. None, if nothing aligns. */
  leaders: Reference[];
  leaderCount: number;
  /** Undefined if the scoring has no statistics. */
  calibration?: Calibration;
  rankingShares: RankingShare<[rankTask: number, page: number]>[];
}
