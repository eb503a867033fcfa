// The shape of PREFIX.run.json.
import type { Requests } from "../cost/requests.ts";
import type { RunCost } from "../cost/run-cost.ts";
import type { Traffic } from "../storage/traffic.ts";
import type { Step } from "./analysis.ts";
import type { Job } from "./job.ts";

export const RUN_RECORD_VERSION = 1;

export interface TaskRecord {
  step: Step;
  index: number;
  /** Seconds since the run began. */
  start: number;
  seconds: number;
  /** The part of `seconds` in which the task only waited for the tasks of the step before it. */
  waitSeconds: number;
  /** Time spent in worker threads, summed over them. */
  threadSeconds: number;
  /** The most memory that the task's process had held by the time it ended. */
  memoryBytes: number;
  outputBytes: number;
  traffic: Traffic;
  /** Billed requests, on AWS. */
  requests?: Requests;
}

export interface RunRecord {
  version: typeof RUN_RECORD_VERSION;
  fanseq: string;
  analysis: string;
  runner: "local" | "aws";
  job: Job;
  startedAt: string;
  seconds: number;
  /** Processor time over all threads, for a local run. */
  cpuSeconds?: number;
  threads: number;
  inputs: { uri: string; bytes: number }[];
  /** The result files, as what follows the prefix in their names. */
  results: string[];
  summary: string[];
  warnings: string[];
  cost: RunCost;
  tasks: TaskRecord[];
  /** The analysis's own fields. */
  [field: string]: unknown;
}
