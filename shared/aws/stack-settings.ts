import { LIST_PRICES, type Prices } from "../cost/prices.ts";
import type { Setup } from "../pipeline/cost-record.ts";

export const SETTINGS_VERSION = 2;
/** The environment variable that holds them in each function. */
export const SETTINGS_VARIABLE = "FANSEQ_STACK";
/** How often a run looks for inputs that have not arrived. */
export const POLL_SECONDS = 30;

/** What a deployed stack tells its functions and the command line. */
export interface StackSettings {
  /** A stack of version 1 cannot check inputs, and its members may neither resume an upload nor delete a run. */
  version: 1 | typeof SETTINGS_VERSION;
  lab: string;
  bucket: string;
  table: string;
  stateMachineArn: string;
  setup: Setup;
  /** Other buckets that jobs may read. */
  inputBuckets: string[];
  /** Those of them for whose reading the lab has agreed to pay. */
  requesterPaysBuckets: string[];
  waitMinutes: number;
  maxCostUsd: number;
  prices: Prices;
}

/** Stored settings of any version, with today's defaults for what they lack. */
export function parseSettings(json: string): StackSettings {
  const stored = JSON.parse(json);
  return { requesterPaysBuckets: [], ...stored, prices: { ...LIST_PRICES, ...stored.prices } };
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

/** The output of an execution that was given `check`, a list of inputs, beside its request. It runs nothing. */
export interface CheckResult {
  checked: true;
  /** The first input that the stack cannot read, and why. */
  refusal?: string;
}
