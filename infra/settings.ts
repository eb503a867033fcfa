import { Token } from "aws-cdk-lib/core";
import { DEFAULT_LAB, LAB_NAME } from "../shared/aws/layout.ts";
import { DEFAULT_SETUP } from "../shared/cost/model.ts";
import type { Prices } from "../shared/cost/prices.ts";
import { ARCHITECTURES, type Architecture } from "../shared/pipeline/cost-record.ts";

export interface FanseqProps {
  /** Lets several labs share an account. Lower-case letters, digits and hyphens. Default: "lab". */
  readonly lab?: string;
  /** Of each task, from 1,024 to 10,240. One vCPU comes with every 1,769. Default: 3,008, a new account's most. */
  readonly memoryMb?: number;
  /** Default: "arm64". */
  readonly architecture?: Architecture;
  /** Tasks at once in one run, up to 10,000. Default: 8, which fits a new account's quota of 10. */
  readonly concurrency?: number;
  /** The names of other buckets that jobs may read. */
  readonly inputBuckets?: string[];
  /** More buckets that jobs may read, for whose requests and transfer the lab agrees to pay. */
  readonly requesterPaysBuckets?: string[];
  /** The ARNs of the KMS keys with which objects in those buckets are encrypted. */
  readonly inputKeys?: string[];
  /** How long a job file waits for its inputs, up to 720. Default: 60. */
  readonly waitMinutes?: number;
  /** A run that is predicted to cost more is refused. Default: 25. */
  readonly maxCostUsd?: number;
  /** Is told when a run finishes or fails, and when an alarm fires. */
  readonly email?: string;
  /** Replaces list prices. */
  readonly prices?: Partial<Prices>;
}

export type Settings = Required<Omit<FanseqProps, "email">> & Pick<FanseqProps, "email">;

const BUCKET_NAME = /^[a-z0-9][a-z0-9.-]{2,62}$/;
const KEY_ARN = /^arn:[\w-]+:kms:[\w-]+:\d{12}:key\/[\w-]+$/;

const DEFAULTS: Settings = {
  lab: DEFAULT_LAB,
  ...DEFAULT_SETUP,
  inputBuckets: [],
  requesterPaysBuckets: [],
  inputKeys: [],
  waitMinutes: 60,
  maxCostUsd: 25,
  prices: {},
};

/** Fills in the defaults, and fails on a setting that AWS would refuse only at deployment or in a run. */
export function settingsFrom(props: FanseqProps): Settings {
  const settings = {
    ...DEFAULTS,
    ...Object.fromEntries(Object.entries(props).filter(([, value]) => value !== undefined)),
  };
  const within = (value: number, least: number, most: number): boolean =>
    Number.isInteger(value) && value >= least && value <= most;
  // A value from a lab's own app may be known only at deployment.
  const allMatch = (texts: string[], pattern: RegExp): boolean =>
    texts.every((text) => Token.isUnresolved(text) || pattern.test(text));
  const rules: [keyof Settings, boolean, string][] = [
    ["lab", LAB_NAME.test(settings.lab), "up to 30 lower-case letters, digits and hyphens, with a letter first"],
    ["memoryMb", within(settings.memoryMb, 1024, 10_240), "a whole number from 1024 to 10240"],
    ["architecture", ARCHITECTURES.includes(settings.architecture), ARCHITECTURES.join(" or ")],
    ["concurrency", within(settings.concurrency, 1, 10_000), "a whole number from 1 to 10000"],
    ["inputBuckets", allMatch(settings.inputBuckets, BUCKET_NAME), "names of buckets, without s3://"],
    ["requesterPaysBuckets", allMatch(settings.requesterPaysBuckets, BUCKET_NAME), "names of buckets, without s3://"],
    // A policy that names an alias grants nothing on its key.
    ["inputKeys", allMatch(settings.inputKeys, KEY_ARN), "ARNs of keys, as in arn:aws:kms:REGION:ACCOUNT:key/ID"],
    // Each look at the inputs adds about ten events to a history that holds 25,000.
    ["waitMinutes", within(settings.waitMinutes, 0, 720), "a whole number from 0 to 720"],
    ["maxCostUsd", settings.maxCostUsd > 0 && Number.isFinite(settings.maxCostUsd), "a number of dollars above 0"],
    ["email", settings.email === undefined || /^\S+@\S+$/.test(settings.email), "an e-mail address"],
  ];
  for (const [name, valid, rule] of rules)
    if (!valid) throw new Error(`The setting ${name} must be ${rule}, not ${settings[name]}.`);
  return settings;
}
