// What each function, and each member of the lab, may do.
import { Aws } from "aws-cdk-lib";
import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import {
  DASHBOARD_KEY,
  FAILURE_FILE,
  INBOX,
  INDEXES,
  JOB_SUFFIX,
  PARTIAL_PREFIX,
  RESULTS,
  RUNS_PARTITION,
  UPLOADS,
  WORK,
} from "../shared/aws/layout.ts";
import type { Storage } from "./storage.ts";

export const FUNCTIONS = ["trigger", "plan", "task", "gather", "publish", "fail"] as const;
export type FunctionName = (typeof FUNCTIONS)[number];

export interface Resources {
  storage: Storage;
  inputBuckets: string[];
  stateMachineArn: string;
  /** The state machine's ARN with another kind of resource in it. */
  arnOf(kind: "execution" | "mapRun", rest: string): string;
  parameterArn: string;
}

const WRITE = ["s3:PutObject", "s3:AbortMultipartUpload"];

function allow(actions: string[], ...resources: string[]): PolicyStatement {
  return new PolicyStatement({ actions, resources });
}

function onItems({ table }: Storage, partition: string, ...actions: string[]): PolicyStatement {
  return new PolicyStatement({
    actions: actions.map((action) => `dynamodb:${action}`),
    resources: [table.tableArn],
    conditions: { "ForAllValues:StringLike": { "dynamodb:LeadingKeys": [partition] } },
  });
}

export function functionPermissions({
  storage,
  inputBuckets,
  stateMachineArn,
}: Resources): Record<FunctionName, PolicyStatement[]> {
  const objects = (pattern: string): string => storage.bucket.arnForObjects(pattern);
  const buckets = [storage.bucket.bucketArn, ...inputBuckets.map((name) => `arn:${Aws.PARTITION}:s3:::${name}`)];
  const partials = `${PARTIAL_PREFIX}*`;
  // Any step of an analysis may read inputs and exchange partial results.
  const step = (...tableActions: string[]): PolicyStatement[] => [
    allow(["s3:GetObject"], ...buckets.map((arn) => `${arn}/*`)),
    allow(["s3:ListBucket"], ...buckets),
    allow(WRITE, objects(`${WORK}*`)),
    onItems(storage, partials, "GetItem", "PutItem", ...tableActions),
  ];
  const failure = objects(`${RESULTS}*/${FAILURE_FILE}`);
  return {
    // Without the right to list, S3 answers 403 for a key that is merely absent.
    trigger: [
      allow(["states:StartExecution"], stateMachineArn),
      allow(["s3:GetObject"], objects(`${INBOX}*${JOB_SUFFIX}`)),
      allow(["s3:ListBucket"], buckets[0]),
    ],
    plan: [...step("BatchGetItem"), onItems(storage, RUNS_PARTITION, "UpdateItem", "Query")],
    task: step(),
    gather: [
      ...step("BatchGetItem"),
      allow(WRITE, objects(`${INDEXES}*`)),
      onItems(storage, RUNS_PARTITION, "UpdateItem"),
    ],
    publish: [
      ...step("BatchGetItem"),
      allow(WRITE, objects(`${RESULTS}*`), objects(DASHBOARD_KEY)),
      allow(["s3:DeleteObject"], failure),
      onItems(storage, RUNS_PARTITION, "UpdateItem", "Query"),
    ],
    fail: [
      allow(["s3:PutObject"], failure),
      onItems(storage, partials, "GetItem", "PutItem"),
      onItems(storage, RUNS_PARTITION, "UpdateItem"),
    ],
  };
}

export function memberPermissions({ storage, stateMachineArn, arnOf, parameterArn }: Resources): PolicyStatement[] {
  const objects = (...patterns: string[]): string[] => patterns.map((pattern) => storage.bucket.arnForObjects(pattern));
  return [
    allow(["ssm:GetParameter"], parameterArn),
    allow(["s3:ListBucket"], storage.bucket.bucketArn),
    allow(["s3:GetObject"], ...objects(`${INBOX}*`, `${UPLOADS}*`, `${RESULTS}*`, DASHBOARD_KEY)),
    allow([...WRITE, "s3:DeleteObject"], ...objects(`${INBOX}*`, `${UPLOADS}*`)),
    onItems(storage, RUNS_PARTITION, "GetItem", "Query"),
    allow(["states:StartExecution"], stateMachineArn),
    allow(["states:DescribeExecution", "states:StopExecution", "states:ListMapRuns"], arnOf("execution", ":*")),
    allow(["states:DescribeMapRun"], arnOf("mapRun", "/*")),
  ];
}
