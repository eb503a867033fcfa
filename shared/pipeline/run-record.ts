// The shape of PREFIX.run.json.

import type { Traffic } from "../storage/traffic.ts";
import type { Requests, RunCost } from "./cost-record.ts";
import type { Job } from "./job.ts";

export const RUN_RECORD_VERSION = 2;

/** The steps that run alone. Any other step is a round, by its name. */
const LONE_STEPS = ["plan", "gather", "publish"] as const;
export type Step = (typeof LONE_STEPS)[number] | "map" | "reduce" | (string & {});

export function runsAlone(step: Step): boolean {
  return (LONE_STEPS as readonly string[]).includes(step);
}

export interface TaskRecord {
  step: Step;
  /** A task's place in its round or, for a gather, its round's place among the rounds. */
  index: number;
  /** Seconds since the run began. */
  start: number;
  seconds: number;
  /** The part of `seconds` in which the task only waited for the tasks of the round that it gathers. */
  waitSeconds: number;
  /** Time spent in worker threads, summed over them. */
  threadSeconds: number;
  /** The most memory that the task's process had held by the time it ended. */
  memoryBytes: number;
  outputBytes: number;
  /** Version 1 lacks `writes` and `joins`. */
  traffic: Omit<Traffic, "writes" | "joins"> & Partial<Traffic>;
  /** Billed requests, on AWS. */
  requests?: Requests;
}

export interface RunRecord {
  /** Version 1 knows no rounds but map and reduce, and lacks `vectors`, `readings` and `rounds`. */
  version: 1 | typeof RUN_RECORD_VERSION;
  fanseq: string;
  analysis: string;
  runner: "local" | "aws";
  job: Job;
  startedAt: string;
  seconds: number;
  /** Processor time over all threads, for a local run. */
  cpuSeconds?: number;
  threads: number;
  /** The width in bits of the kernel's vectors. */
  vectors?: 128 | 256;
  /** As the analysis states it. */
  vectorShare?: number;
  inputs: { uri: string; bytes: number }[];
  /** The result files, as what follows the prefix in their names. */
  results: string[];
  summary: string[];
  warnings: string[];
  /** How each input was understood. */
  readings?: { uri: string; how: string }[];
  /** The analysis's rounds, in order, with those that had nothing to do. */
  rounds?: { name: string; tasks: number }[];
  cost: RunCost;
  /** In the order of the steps. */
  tasks: TaskRecord[];
  /** The analysis's own fields. */
  [field: string]: unknown;
}
