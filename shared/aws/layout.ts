// Where things lie in a stack's bucket and table, and what they are called.
import { KEPT_DAYS } from "../cost/assumptions.ts";

export const INBOX = "inbox/";
export const JOB_SUFFIX = ".job.json";
/** What `--aws` uploads: each input below a digest of its content, and each job file below its run's name. */
export const UPLOADS = "uploads/";
/** Task lists, pieces of results, and partial results too large for the table. */
export const WORK = "work/";
/** What was learned of an input and serves later runs on it too, such as where its gzip can be cut. */
export const INDEXES = "indexes/";
export const RESULTS = "results/";
export const FAILURE_FILE = "FAILED.txt";
export const DASHBOARD_KEY = "dashboard.html";

/** Partial results are kept this long, so a run can be resumed for this long. The objects that they need last a day more. */
export const WORK_DAYS = KEPT_DAYS - 1;
/** An upload that was interrupted can be resumed for this long. */
export const OPEN_UPLOAD_DAYS = 7;
export const INDEX_DAYS = 90;
export const RUN_DAYS = 400;

/** The partition key of the items that describe runs. Each partial result has a partition key of its own. */
export const RUNS_PARTITION = "runs";
export const PARTIAL_PREFIX = "partial/";

export const DEFAULT_LAB = "lab";
export const LAB_NAME = /^[a-z][a-z0-9-]{0,29}$/;
export const RUN_ID = /^[A-Za-z0-9_-]{1,60}$/;

/** The parameter in which a stack tells the command line about itself. */
export function parameterName(lab: string): string {
  return `/fanseq/${lab}`;
}

export function logGroupOf(lab: string, functionName: string): string {
  return `/fanseq/${lab}/${functionName}`;
}

/** Under any other prefix, each group takes room in a policy of 5,120 characters that the whole account shares. */
export function workflowLogGroup(lab: string): string {
  return `/aws/vendedlogs/states/fanseq-${lab}`;
}

export function metricNamespace(lab: string): string {
  return `fanseq/${lab}`;
}

/** A readable name, and ten hexadecimal digits that make it the only one. */
export function runIdOf(name: string, digits: string): string {
  const readable = name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^A-Za-z0-9_]+/g, "-")
    .slice(0, 40)
    .replace(/^-|-$/g, "");
  return `${readable || "run"}-${digits.slice(0, 10)}`;
}

export function executionName(runId: string, attempt: number): string {
  return attempt === 1 ? runId : `${runId}-attempt-${attempt}`;
}

export function resultsFolder(bucket: string, runId: string): string {
  return `s3://${bucket}/${RESULTS}${runId}/`;
}

export function workFolder(bucket: string, runId: string): string {
  return `s3://${bucket}/${WORK}${runId}/`;
}

export function uploadFolder(bucket: string, runId: string): string {
  return `s3://${bucket}/${UPLOADS}${runId}/`;
}
