import { execFileSync, spawnSync } from "node:child_process";
import { resolve } from "node:path";
import aslValidator from "asl-validator";
import { App, Stack } from "aws-cdk-lib";
import { describe, expect, test } from "vitest";
import { Fanseq } from "../../dist/cdk.js";
import { scratch } from "../support/command.ts";
import { isAllowed } from "./harness/calls.ts";
import { limited } from "./harness/step-functions.ts";
import { ACCOUNT, BUCKET, matchesPattern, readTemplate, TABLE } from "./harness/template.ts";

const folder = scratch();
const root = resolve(import.meta.dirname, "../..");
const settings = ["lab=genomics", "email=lab@example.org", "inputBuckets=core-facility"].flatMap((setting) => [
  "-c",
  setting,
]);
// The app runs cdk-nag, and synthesis fails on any finding that has no stated reason.
execFileSync(
  process.execPath,
  ["node_modules/aws-cdk/bin/cdk", "synth", "-q", "--no-lookups", "-o", folder.path("out"), ...settings],
  { cwd: root, stdio: "pipe" },
);
const template = readTemplate(folder.path("out"), "fanseq-genomics");

test("cdk-nag does find a fault, and two labs fit in one stack", () => {
  const script = `
    const app = new cdk.App({ outdir: ${JSON.stringify(folder.path("nag"))} });
    const stack = new cdk.Stack(app, "two");
    for (const lab of ["one", "two"]) new Fanseq(stack, lab, { lab });
    new cdk.aws_s3.Bucket(stack, "Careless");
    cdk.Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    app.synth();`;
  const imports =
    'import * as cdk from "aws-cdk-lib"; import { AwsSolutionsChecks } from "cdk-nag"; import { Fanseq } from "./dist/cdk.js";';
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", imports + script], {
    cwd: root,
    encoding: "utf8",
  });
  expect(status).not.toBe(0);
  expect(stdout + stderr).toMatch(/Careless/);
  expect(stdout + stderr).not.toMatch(/two\/(one|two)\//);
});

test("the state machine is valid, with one distributed map for all rounds", () => {
  expect(aslValidator(template.definition).errors).toEqual([]);
  const maps = Object.values(template.definition.States).filter(({ Type }) => Type === "Map");
  expect(maps.map(({ ItemProcessor, MaxConcurrency }) => [ItemProcessor.ProcessorConfig, MaxConcurrency])).toEqual([
    [{ Mode: "DISTRIBUTED", ExecutionType: "STANDARD" }, 8],
  ]);
});

test("passing faults are retried with jitter, and bad input is not", () => {
  const [never, ...others] = template.definition.States.Plan.Retry;
  expect(never).toMatchObject({ ErrorEquals: ["InputError"], MaxAttempts: 0 });
  expect(others.flatMap(({ ErrorEquals }) => ErrorEquals)).toEqual(
    expect.arrayContaining(["Lambda.TooManyRequestsException", "States.ALL"]),
  );
  expect(others.map(({ JitterStrategy }) => JitterStrategy)).toEqual(others.map(() => "FULL"));
});

test("the defaults fit a new account", () => {
  expect(template.functions).toHaveLength(6);
  for (const lambda of template.functions) {
    expect(lambda).toMatchObject({ Runtime: "nodejs24.x", Architectures: ["arm64"] });
    expect(lambda.MemorySize).toBeLessThanOrEqual(3008);
    expect(lambda.ReservedConcurrentExecutions).toBeUndefined();
    expect(JSON.stringify(lambda.Environment).length).toBeLessThan(3000);
  }
  expect(new Set(template.functions.map(({ Role }) => Role)).size).toBe(6);
  expect(template.all("Logs::LogGroup").map(({ RetentionInDays }) => RetentionInDays)).toEqual(Array(7).fill(30));
  expect(template.all("CloudWatch::Dashboard")[0].DashboardBody).toMatch(
    /RunsFinished.*RunsFailed.*RunSeconds.*CostUsd.*Errors.*Throttles.*Duration/,
  );
  expect(template.all("CloudWatch::Alarm").map(({ AlarmActions }) => AlarmActions.length)).toEqual([1, 1, 1, 1]);
});

test("the bucket is private, encrypted, TLS-only, and outlives the stack", () => {
  const [bucket] = template.all("S3::Bucket");
  expect(bucket.DeletionPolicy).toBe("Retain");
  expect(Object.values(bucket.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
  expect(JSON.stringify(bucket.BucketEncryption)).toContain("AES256");
  expect(bucket.NotificationConfiguration.EventBridgeConfiguration.EventBridgeEnabled).toBe(true);
  expect(template.all("S3::BucketPolicy")[0].PolicyDocument.Statement).toContainEqual(
    expect.objectContaining({ Effect: "Deny", Condition: { Bool: { "aws:SecureTransport": "false" } } }),
  );
  expect(template.all("DynamoDB::Table")[0].TimeToLiveSpecification).toEqual({
    AttributeName: "expires",
    Enabled: true,
  });
});

test.each([
  ["inbox/a.job.json", true],
  ["inbox/deep/er/a b.job.json", true],
  ["inbox/reads.fastq", false],
  ["inbox/a.job.json.bak", false],
  ["results/run-1/inbox/a.job.json", false],
  ["uploads/run-1/job.job.json", false],
])("the rule's answer to %s is %s", (key, matches) => {
  const event = {
    source: "aws.s3",
    "detail-type": "Object Created",
    detail: { bucket: { name: BUCKET }, object: { key } },
  };
  expect(matchesPattern(template.all("Events::Rule")[0].EventPattern, event)).toBe(matches);
});

describe("least privilege", () => {
  const object = (path) => ({ service: "s3", resource: `arn:aws:s3:::${path}` });
  const item = (key) => ({
    service: "dynamodb",
    resource: `arn:aws:dynamodb:us-east-1:${ACCOUNT}:table/${TABLE}`,
    keys: [key],
  });
  test.each([
    ["task", "GetObject", object("core-facility/reads.fastq"), true],
    ["task", "GetObject", object("elsewhere/reads.fastq"), false],
    ["task", "PutObject", object("core-facility/work/x"), false],
    ["task", "PutObject", object(`${BUCKET}/results/run/x`), false],
    ["task", "PutItem", item("runs"), false],
    ["task", "PutItem", item("partial/run/x"), true],
    ["publish", "PutObject", object(`${BUCKET}/inbox/x.job.json`), false],
    ["publish", "DeleteObject", object(`${BUCKET}/results/run/run.count.txt`), false],
    ["fail", "GetObject", object(`${BUCKET}/inbox/reads.fastq`), false],
    ["trigger", "GetObject", object(`${BUCKET}/inbox/reads.fastq`), false],
    ["member", "PutObject", object(`${BUCKET}/inbox/x.job.json`), true],
    ["member", "PutObject", object(`${BUCKET}/results/run/x`), false],
    ["member", "UpdateItem", item("runs"), false],
  ])("%s %s on %j: %s", async (caller, operation, target, allowed) => {
    expect(await isAllowed(template.policies, { caller, operation, ...target })).toBe(allowed);
  });
});

test.each([
  [{ lab: "My Lab" }, /lab must be/],
  [{ memoryMb: 128 }, /memoryMb must be/],
  [{ inputBuckets: ["s3://x"] }, /without s3:/],
  [{ prices: { lambda: 1 } }, /no price named "lambda"/],
])("the setting %j is refused", (props, message) => {
  expect(() => new Fanseq(new Stack(new App({ outdir: folder.path("bad") })), "Fanseq", props)).toThrow(message);
});

test("the harness enforces the payload limit", () => {
  expect(() => limited("x".repeat(256 * 1024))).toThrow(/256 KiB/);
});
