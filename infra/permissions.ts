// What each function, and each member of the lab, may do.

import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import { Aws } from "aws-cdk-lib/core";
import {
  DASHBOARD_KEY,
  FAILURE_FILE,
  INBOX,
  INDEXES,
  JOB_SUFFIX,
  logGroupOf,
  PARTIAL_PREFIX,
  RESULTS,
  RUNS_PARTITION,
  UPLOADS,
  WORK,
  workflowLogGroup,
} from "../shared/aws/layout.ts";
import type { Storage } from "./storage.ts";

export const FUNCTIONS = ["trigger", "plan", "task", "gather", "publish", "fail"] as const;
export type FunctionName = (typeof FUNCTIONS)[number];
/** Any step of an analysis may read inputs. */
export const READERS = ["plan", "task", "gather", "publish"] as const;

export interface Resources {
  lab: string;
  storage: Storage;
  inputBuckets: string[];
  inputKeys: string[];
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

function bucketArns(names: string[]): string[] {
  return names.map((name) => `arn:${Aws.PARTITION}:s3:::${name}`);
}

/** A key opens only through S3, and only for these buckets. Its context names the object or, with a bucket key, the bucket. */
function readingInputBuckets({ inputBuckets, inputKeys }: Resources): PolicyStatement[] {
  if (inputBuckets.length === 0) return [];
  const buckets = bucketArns(inputBuckets);
  const objects = buckets.map((arn) => `${arn}/*`);
  const conditions = {
    StringLike: {
      "kms:ViaService": "s3.*.amazonaws.com",
      "kms:EncryptionContext:aws:s3:arn": [...buckets, ...objects],
    },
  };
  const decrypting = new PolicyStatement({ actions: ["kms:Decrypt"], resources: inputKeys, conditions });
  return [
    allow(["s3:GetObject"], ...objects),
    allow(["s3:ListBucket"], ...buckets),
    ...(inputKeys.length > 0 ? [decrypting] : []),
  ];
}

export function functionPermissions(resources: Resources): Record<FunctionName, PolicyStatement[]> {
  const { storage, inputBuckets, stateMachineArn } = resources;
  const { bucketArn } = storage.bucket;
  const objects = (pattern: string): string => storage.bucket.arnForObjects(pattern);
  const partials = `${PARTIAL_PREFIX}*`;
  // Any step of an analysis may read inputs and exchange partial results.
  const step = (...tableActions: string[]): PolicyStatement[] => [
    allow(["s3:GetObject"], objects("*")),
    allow(["s3:ListBucket"], bucketArn),
    ...readingInputBuckets(resources),
    allow(WRITE, objects(`${WORK}*`)),
    onItems(storage, partials, "GetItem", "PutItem", ...tableActions),
  ];
  // S3 cannot hold this action to a prefix.
  const seeOpenUploads = () => allow(["s3:ListBucketMultipartUploads"], bucketArn, ...bucketArns(inputBuckets));
  const failure = objects(`${RESULTS}*/${FAILURE_FILE}`);
  return {
    // Without the right to list, S3 answers 403 for a key that is merely absent.
    trigger: [
      allow(["states:StartExecution"], stateMachineArn),
      allow(["s3:GetObject"], objects(`${INBOX}*${JOB_SUFFIX}`)),
      allow(["s3:ListBucket"], bucketArn),
    ],
    plan: [...step("BatchGetItem"), seeOpenUploads(), onItems(storage, RUNS_PARTITION, "UpdateItem", "Query")],
    task: step(),
    gather: [
      ...step("BatchGetItem"),
      allow(WRITE, objects(`${INDEXES}*`)),
      onItems(storage, RUNS_PARTITION, "UpdateItem"),
    ],
    publish: [
      ...step("BatchGetItem"),
      allow(WRITE, objects(`${RESULTS}*`), objects(DASHBOARD_KEY)),
      allow(["s3:DeleteObject"], failure, objects(`${WORK}*`)),
      seeOpenUploads(),
      onItems(storage, RUNS_PARTITION, "GetItem", "UpdateItem", "Query"),
    ],
    fail: [
      allow(["s3:PutObject"], failure),
      onItems(storage, partials, "GetItem", "PutItem"),
      onItems(storage, RUNS_PARTITION, "UpdateItem"),
    ],
  };
}

export function memberPermissions(resources: Resources): PolicyStatement[] {
  const { lab, storage, stateMachineArn, arnOf, parameterArn } = resources;
  const logGroups = [logGroupOf(lab, "*"), workflowLogGroup(lab), `${workflowLogGroup(lab)}:*`].map(
    (name) => `arn:${Aws.PARTITION}:logs:${Aws.REGION}:${Aws.ACCOUNT_ID}:log-group:${name}`,
  );
  const objects = (...patterns: string[]): string[] => patterns.map((pattern) => storage.bucket.arnForObjects(pattern));
  return [
    allow(["ssm:GetParameter"], parameterArn),
    allow(["s3:ListBucket", "s3:ListBucketMultipartUploads"], storage.bucket.bucketArn),
    allow(["s3:GetObject"], ...objects(`${INBOX}*`, `${UPLOADS}*`, `${RESULTS}*`, DASHBOARD_KEY)),
    allow(WRITE, ...objects(`${INBOX}*`, `${UPLOADS}*`)),
    allow(["s3:ListMultipartUploadParts"], ...objects(`${UPLOADS}*`)),
    allow(["s3:DeleteObject"], ...objects(`${INBOX}*`, `${UPLOADS}*`, `${RESULTS}*`, `${WORK}*`)),
    ...readingInputBuckets(resources),
    onItems(storage, RUNS_PARTITION, "GetItem", "Query", "DeleteItem"),
    allow(["logs:FilterLogEvents"], ...logGroups),
    allow(["states:StartExecution"], stateMachineArn),
    allow(["states:DescribeExecution", "states:StopExecution", "states:ListMapRuns"], arnOf("execution", ":*")),
    allow(["states:DescribeMapRun"], arnOf("mapRun", "/*")),
  ];
}
