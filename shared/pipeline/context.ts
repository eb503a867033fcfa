// What a runner lends to each step and task of an analysis.
import type { ObjectStore, PartialStore, PieceStore } from "../storage/stores.ts";
import type { Threads } from "../threads/thread-pool.ts";
import type { Job } from "./job.ts";

/** What the runner can bear. The plan step refuses a job that needs more, and names the cure. */
export interface Capacity {
  /** The largest file that one task can read from end to end. */
  unsplitBytes: number;
  /** The room for results. */
  resultBytes: number;
  /** The memory of one task. */
  memoryBytes: number;
  /** How many cores the run's tasks share. Infinite where each task brings its own, as on Lambda. */
  cores: number;
}

export interface Context<J extends Job = Job> {
  job: J;
  objects: ObjectStore;
  /** For data too large to pass through a step's return value. Keys are private to the run. */
  partials: PartialStore;
  /** For tasks that write their share of a large result, which publish then joins with `ResultWriter.append`. */
  pieces: Pick<PieceStore, "put">;
  /** Outlives the run, where the runner has a place for that. A key must name the version of what it describes. */
  indexes: PartialStore;
  /** Steps run on the coordinating thread and hand all heavy work to these. */
  threads: Threads;
  capacity: Capacity;
  /** Tells the user, in the terminal, run.json and the report. */
  warn(message: string): void;
  /** Says in the same places how an input was understood, such as "gzip FASTA, read as DNA". */
  sayRead(uri: string, how: string): void;
  /** How much of this task is done, from 0 to 1. */
  progress(share: number): void;
}
