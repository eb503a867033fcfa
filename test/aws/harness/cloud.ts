// A lab's stack on loopback: the synthesised template, with local services in the place of AWS.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { CreateTableCommand, DynamoDBClient } from "@aws-sdk/client-dynamodb";
import {
  CreateBucketCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  S3Client,
} from "@aws-sdk/client-s3";
import { afterAll, afterEach, beforeEach, expect } from "vitest";
import { createUpload } from "../../../shared/aws/s3/upload.ts";
import { addRequests } from "../../../shared/cost/requests.ts";
import { fanseq } from "../../support/command.ts";
import { KEYS, OTHER_BUCKETS } from "./buckets.ts";
import { startGateway } from "./gateway.ts";
import { startLambdas } from "./lambdas.ts";
import { errorReply, jsonReply } from "./replies.ts";
import { startStepFunctions } from "./step-functions.ts";
import { BUCKET, matchesPattern, synthesise, synthesiseOnce, TABLE } from "./template.ts";

/** The settings of the stack that most test files use. */
export const LAB = {
  lab: "genomics",
  concurrency: 2,
  waitMinutes: 2,
  maxCostUsd: 1,
  inputBuckets: ["named-bucket", "far-bucket", "kms-bucket"],
  requesterPaysBuckets: ["paid-bucket"],
  inputKeys: [KEYS.shared],
  email: "lab@example.org",
};

/**
 * Call it at the top of a test file. A test fails if any call in it went beyond the caller's policy.
 * A stack with other settings is synthesised into `outdir`. `folder` holds other bundles for its functions to run.
 */
export async function startCloud(outdir = undefined, props = LAB, folder = undefined) {
  const template = await (outdir ? synthesise(outdir, props) : synthesiseOnce(props));
  const [parameter] = template.all("SSM::Parameter");
  const gateway = await startGateway(template.policies, (call) => {
    if (call.service === "states") return stepFunctions.answer(call);
    return call.input.Name === parameter.Name
      ? jsonReply(200, { Parameter: { Value: parameter.Value } })
      : errorReply(call, 400, "ParameterNotFound");
  });
  const lambdas = startLambdas(
    template.functions.map((lambda) => ({ ...lambda, folder: folder ?? lambda.folder })),
    gateway.url,
  );
  const nameOf = (arn) => template.functions.find(({ id }) => arn.endsWith(`:${id}`)).name;
  const s3As = (accessKeyId, endpoint) =>
    new S3Client({
      endpoint,
      credentials: { accessKeyId, secretAccessKey: "test" },
      requestChecksumCalculation: "WHEN_REQUIRED",
    });
  const [admin, machine] = [s3As("admin", `http://127.0.0.1:${gateway.ports.s3}`), s3As("machine", gateway.url)];
  const read = async (Key, client = admin, Bucket = BUCKET) =>
    Buffer.from(await (await client.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToByteArray());
  const messages = [];
  const stepFunctions = startStepFunctions(template, {
    invoke: (arn, event) => lambdas.invoke(nameOf(arn), event),
    readJson: async (bucket, key) => JSON.parse(await read(key, machine, bucket)),
    publish: (message) => messages.push(message),
  });

  for (const Bucket of [BUCKET, ...OTHER_BUCKETS]) await admin.send(new CreateBucketCommand({ Bucket }));
  const { KeySchema, AttributeDefinitions, BillingMode } = template.all("DynamoDB::Table")[0];
  await new DynamoDBClient({ endpoint: `http://127.0.0.1:${gateway.ports.dynamodb}` }).send(
    new CreateTableCommand({ TableName: TABLE, KeySchema, AttributeDefinitions, BillingMode }),
  );

  beforeEach(() => {
    for (const list of [gateway.calls, gateway.denied, lambdas.invocations, lambdas.logs, messages]) list.length = 0;
    gateway.interfere = undefined;
    lambdas.interfere = undefined;
  });
  afterEach(() => expect(gateway.denied).toEqual([]));
  afterAll(() => {
    lambdas.close();
    return gateway.close();
  });

  let sequence = 0;
  const cloud = {
    template,
    gateway,
    lambdas,
    messages,
    executions: stepFunctions.executions,
    read,
    /** A client that passes the gateway, with the rights of `caller`. */
    s3As: (caller) => s3As(caller, gateway.url),
    keys: async (Prefix) =>
      ((await admin.send(new ListObjectsV2Command({ Bucket: BUCKET, Prefix }))).Contents ?? []).map(({ Key }) => Key),
    /** For each of plan, gather and publish, the bytes that it has read of the objects whose keys match. */
    readAlone(pattern) {
      const reads = gateway.calls.filter(({ method, key }) => method === "GET" && pattern.test(key));
      const bytesOf = (step) => reads.reduce((sum, call) => sum + (call.caller === step ? call.receivedBytes : 0), 0);
      return { plan: bytesOf("plan"), gather: bytesOf("gather"), publish: bytesOf("publish") };
    },
    /** Stores an object, and returns the event that S3 would send. */
    async put(key, Body, Bucket = BUCKET) {
      const draft = createUpload(`s3://${Bucket}/${key}`, {
        client: admin,
        requests: addRequests(),
        explain: (error) => error,
      });
      await draft.write(Buffer.from(Body));
      await draft.finish();
      await draft.commit();
      return cloud.eventFor(key, (await admin.send(new HeadObjectCommand({ Bucket, Key: key }))).ETag, Bucket);
    },
    eventFor(key, etag, name = BUCKET) {
      const object = { key, etag: etag.replaceAll('"', ""), sequencer: (++sequence).toString(16).padStart(18, "0") };
      return { source: "aws.s3", "detail-type": "Object Created", detail: { bucket: { name }, object } };
    },
    async putFolder(folder, prefix) {
      for (const name of readdirSync(folder, { recursive: true })) {
        if (statSync(join(folder, name)).isFile()) await cloud.put(prefix + name, readFileSync(join(folder, name)));
      }
    },
    /** Hands an event to the rule's target if the rule matches it, and returns the run that it names. */
    async deliver(event) {
      const [{ EventPattern, Targets }] = template.all("Events::Rule");
      return matchesPattern(EventPattern, event)
        ? (await lambdas.invoke(nameOf(Targets[0].Arn), event)).runId
        : undefined;
    },
    /** Waits for the run's latest attempt. `files` are its results, by name. */
    async outcome(runId) {
      const execution = [...cloud.executions.values()].findLast(({ name }) => name.startsWith(runId));
      await execution.ended;
      const files = {};
      for (const key of await cloud.keys(`results/${runId}/`)) files[key.split("/").at(-1)] = await read(key);
      const record = Object.entries(files).find(([name]) => name.endsWith(".run.json"));
      return {
        runId,
        ...execution,
        files,
        failure: files["FAILED.txt"]?.toString(),
        record: record && JSON.parse(record[1]),
      };
    },
    submit: async (key, job) =>
      cloud.outcome(await cloud.deliver(await cloud.put(key, typeof job === "string" ? job : JSON.stringify(job)))),
    member: { ...process.env, AWS_ACCESS_KEY_ID: "member", AWS_ENDPOINT_URL: gateway.url, FANSEQ_LAB: props.lab },
    /** Runs the command with a member's rights. */
    fanseq: (args, options = {}) =>
      fanseq(args, {
        ...options,
        env: { ...cloud.member, ...options.env },
      }),
  };
  return cloud;
}

/** Each table of a local run, by suffix, as text. */
export function localTables(prefix) {
  const { results } = JSON.parse(readFileSync(`${prefix}.run.json`, "utf8"));
  const tables = results.filter((suffix) => !/\.(run\.json|report\.html)$/.test(suffix));
  expect(tables.length).toBeGreaterThan(0);
  return Object.fromEntries(tables.map((suffix) => [suffix, readFileSync(prefix + suffix, "latin1")]));
}

export function expectSameTables({ status, failure, files, record }, prefix) {
  expect(failure).toBeUndefined();
  expect(status).toBe("SUCCEEDED");
  const name = record.job.output.split("/").at(-1);
  for (const [suffix, text] of Object.entries(localTables(prefix)))
    expect(files[name + suffix].toString("latin1") === text, suffix).toBe(true);
}
