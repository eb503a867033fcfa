// What passes between the steps of `align`.
import type { Split } from "../../../formats/sequences/sequence-file.ts";
import type { Batch } from "../input/packed-sequences.ts";
import type { Cell } from "../smith-waterman/peak.ts";
import type { Scoring } from "../substitution/scoring.ts";
import type { Alignment } from "../traceback/traceback.ts";
import { shelf } from "./stored-values.ts";

export interface Plan {
  scoring: Scoring;
  batches: number;
  queries: number;
  queryLetters: number;
}

/** Map tasks are listed split by split, so that a reference's total is complete as early as it can be. */
export interface Pairing {
  split: Split;
  batch: number;
}

export interface Reference {
  /** Its place among all the references. */
  index: number;
  name: string;
  length: number;
}

/** A query's best score against one reference, and what is known of the cells that have it. */
export interface Best {
  score: number;
  /** A bit for each strand on which they may lie. */
  strands: number;
  /** They lie in the columns from `from` up to `to`. */
  from: number;
  to: number;
  /** The first of them, where they came at no cost. */
  cells?: Cell[];
}

export const BOTH_STRANDS = 0b11;

/** A map task knows a reference only by its place in the split. */
export interface Hit<R = Reference> extends Best {
  reference: R;
}

/** Consecutive references, with no object for each. */
export interface Catalogue {
  /** Joined by newlines. */
  names: string;
  lengths: Float64Array;
}

export interface Mapped {
  /** For each reference of the split, the sum over this batch. */
  totals: Float64Array;
  /** From the first batch only. */
  catalogue?: Catalogue[];
  /** For each query, best first. */
  hits: Hit<number>[][];
}

export interface Gathered extends Plan {
  references: number;
  referenceLetters: number;
  /** The first few of the references of rank 1, and how many there are. None, if nothing aligns. */
  leaders: Reference[];
  leaderCount: number;
}

/** A pair whose alignment goes into the results. For a leader that is no hit, `score` is only a lower bound. */
export interface Wanted extends Hit {
  query: number;
  isHit: boolean;
  isLeader: boolean;
}

/** Reduce tasks are listed batch by batch, so that publish holds one batch's alignments at a time. */
export interface Part extends Pairing {
  /** The index of the split's first reference. */
  firstReference: number;
  /** Its place on the shelf of wanted pairs. */
  key: number;
}

export interface Traced extends Pick<Wanted, "query" | "reference" | "score" | "isHit" | "isLeader"> {
  alignments: Alignment[];
}

export const BATCHES = shelf<Batch>("queries");
export const WANTED = shelf<Wanted[]>("wanted");
/** One list: the references of the SAM header. */
export const HEADER = shelf<Reference[]>("header");
