import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, cpSync, globSync, statSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import aslValidator from "asl-validator";
import { App, Stack } from "aws-cdk-lib/core";
import { describe, expect, test } from "vitest";
import { Fanseq } from "../../dist/cdk.js";
import { scratch } from "../support/command.ts";
import { SLOW } from "../support/needs.ts";
import { KEYS } from "./harness/buckets.ts";
import { isAllowed, keyUse } from "./harness/calls.ts";
import { limited } from "./harness/step-functions.ts";
import { ACCOUNT, BUCKET, matchesPattern, readTemplate, TABLE } from "./harness/template.ts";

const folder = scratch();
const root = resolve(import.meta.dirname, "../..");
const settings = [
  "lab=genomics",
  "email=lab@example.org",
  "inputBuckets=core-facility",
  `inputKeys=${KEYS.shared}`,
].flatMap((setting) => ["-c", setting]);
// A build as umask 077 leaves it.
cpSync(`${root}/dist`, folder.path("dist"), { recursive: true });
for (const file of globSync(folder.path("dist/*.*"))) chmodSync(file, 0o600);
symlinkSync(`${root}/node_modules`, folder.path("node_modules"));
const app = ["--app", `${process.execPath} ${folder.path("dist/app.js")}`];
// The app runs cdk-nag, and synthesis fails on any finding that has no stated reason.
execFileSync(
  process.execPath,
  ["node_modules/aws-cdk/bin/cdk", "synth", "-q", "--no-lookups", "-o", folder.path("out"), ...app, ...settings],
  { cwd: root, stdio: "pipe" },
);
const template = readTemplate(folder.path("out"), "fanseq-genomics");

test("slow: cdk-nag does find a fault, and two labs fit in one stack", SLOW, () => {
  const script = `
    const app = new cdk.App({ outdir: ${JSON.stringify(folder.path("nag"))} });
    const stack = new cdk.Stack(app, "two");
    for (const lab of ["one", "two"]) new Fanseq(stack, lab, { lab });
    new Bucket(stack, "Careless");
    cdk.Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    app.synth();`;
  const imports =
    'import * as cdk from "aws-cdk-lib/core"; import { Bucket } from "aws-cdk-lib/aws-s3"; import { AwsSolutionsChecks } from "cdk-nag"; import { Fanseq } from "./dist/cdk.js";';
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

test("Lambda can read the functions, whatever the modes of the build", () => {
  const files = globSync(`${template.functions[0].folder}/*`);
  expect(files).toContainEqual(expect.stringContaining("lambda-task.js"));
  expect(new Set(files.map((file) => statSync(file).mode & 0o777))).toEqual(new Set([0o644]));
});

test("the state machine logs below the prefix that takes no room in the account's policy", () => {
  const [{ LoggingConfiguration }] = template.all("StepFunctions::StateMachine");
  const { LogGroupArn } = LoggingConfiguration.Destinations[0].CloudWatchLogsLogGroup;
  const group = template.all("Logs::LogGroup").find(({ id }) => LogGroupArn.endsWith(id));
  expect(group.LogGroupName).toBe("/aws/vendedlogs/states/fanseq-genomics");
});

test("the deployment prints the roles that another account must name", () => {
  const { Outputs } = JSON.parse(folder.read("out/fanseq-genomics.template.json"));
  expect(JSON.stringify(Outputs.ReaderRoleArns.Value).match(/(?<=Functions)[a-z]+(?=Role)/g)).toEqual([
    "plan",
    "task",
    "gather",
    "publish",
  ]);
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
  const logs = (name) => ({ service: "logs", resource: `arn:aws:logs:us-east-1:${ACCOUNT}:log-group:${name}` });
  const key = (name, path, via) => keyUse(undefined, KEYS[name], `arn:aws:s3:::${path}`, via);
  test.each([
    ["task", "Decrypt", key("shared", "core-facility/reads.fastq"), true],
    ["member", "Decrypt", key("shared", "core-facility"), true],
    ["task", "Decrypt", key("withheld", "core-facility/reads.fastq"), false],
    ["task", "Decrypt", key("shared", "elsewhere/reads.fastq"), false],
    ["task", "Decrypt", key("shared", "core-facility", "ssm.us-east-1.amazonaws.com"), false],
    ["trigger", "Decrypt", key("shared", "core-facility"), false],
    ["member", "GetObject", object("core-facility/reads.fastq"), true],
    ["member", "DeleteObject", object("core-facility/reads.fastq"), false],
    ["member", "DeleteObject", object(`${BUCKET}/indexes/x`), false],
    ["member", "DeleteItem", item("partial/run/x"), false],
    ["member", "FilterLogEvents", logs("/fanseq/genomics/trigger"), true],
    ["member", "FilterLogEvents", logs("/aws/vendedlogs/states/fanseq-genomics"), true],
    ["member", "FilterLogEvents", logs("/aws/vendedlogs/states/fanseq-genomics-two"), false],
    ["member", "FilterLogEvents", logs("/fanseq/genomics-two/trigger"), false],
    ["task", "DeleteObject", object(`${BUCKET}/work/run/x`), false],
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
    expect(await isAllowed(template.policies, { ...target, caller, operation })).toBe(allowed);
  });
});

test.each([
  [{ lab: "My Lab" }, /lab must be/],
  [{ memoryMb: 128 }, /memoryMb must be/],
  [{ inputBuckets: ["s3://x"] }, /without s3:/],
  [{ inputKeys: ["alias/core"] }, /inputKeys must be ARNs of keys/],
  [{ prices: { lambda: 1 } }, /no price named "lambda"/],
])("the setting %j is refused", (props, message) => {
  expect(() => new Fanseq(new Stack(new App({ outdir: folder.path("bad") })), "Fanseq", props)).toThrow(message);
});

test("the harness enforces the payload limit", () => {
  expect(() => limited("x".repeat(256 * 1024))).toThrow(/256 KiB/);
});
