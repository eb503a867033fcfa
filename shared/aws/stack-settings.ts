import type { Prices } from "../cost/prices.ts";
import type { Setup } from "../pipeline/cost-record.ts";

export const SETTINGS_VERSION = 1;
/** The environment variable that holds them in each function. */
export const SETTINGS_VARIABLE = "FANSEQ_STACK";
/** How often a run looks for inputs that have not arrived. */
export const POLL_SECONDS = 30;

/** What a deployed stack tells its functions and the command line. */
export interface StackSettings {
  version: typeof SETTINGS_VERSION;
  lab: string;
  bucket: string;
  table: string;
  stateMachineArn: string;
  setup: Setup;
  /** Other buckets that jobs may read. */
  inputBuckets: string[];
  waitMinutes: number;
  maxCostUsd: number;
  prices: Prices;
}

/** The input of the state machine. */
export interface RunRequest {
  runId: string;
  /** Resuming a run makes a new attempt. */
  attempt: number;
  job: { uri: string; version: string };
  /** False if the inputs are known to be in place. */
  awaitInputs: boolean;
}
