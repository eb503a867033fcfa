// What an HTTP request to AWS asks for, whether a policy allows it, and what it is billed as.
import { runSimulation } from "@cloud-copilot/iam-simulate";
import { ACCOUNT } from "./template.ts";

const IN_REGION = `us-east-1:${ACCOUNT}`;

function describeS3(method, url, headers) {
  const [, bucket, key] = /^\/([^/]*)\/?(.*)$/s.exec(decodeURIComponent(url.pathname));
  const actions = {
    GET: key ? "GetObject" : "ListBucket",
    HEAD: "GetObject",
    PUT: "PutObject",
    POST: "PutObject",
    DELETE: url.searchParams.has("uploadId") ? "AbortMultipartUpload" : "DeleteObject",
  };
  const copied = headers["x-amz-copy-source"];
  const source = copied && `arn:aws:s3:::${decodeURIComponent(copied).replace(/^\//, "")}`;
  return { operation: actions[method], bucket, key, source, resource: `arn:aws:s3:::${bucket}${key && `/${key}`}` };
}

function describeTable(input) {
  const [table, batch] = Object.entries(input.RequestItems ?? {})[0] ?? [input.TableName];
  const keys = batch?.Keys.map(({ pk }) => pk.S) ?? [
    (input.Key ?? input.Item)?.pk.S ?? Object.values(input.ExpressionAttributeValues)[0].S,
  ];
  return { keys, key: keys[0], resource: `arn:aws:dynamodb:${IN_REGION}:table/${table}` };
}

/** Each caller signs with its own name as its access key. */
export function describeCall({ method, url, headers }, body) {
  const [, caller, service] = /Credential=([^/]+)\/\d+\/[^/]+\/([^/]+)\//.exec(headers.authorization);
  if (service === "s3")
    return { caller, service, method, ...describeS3(method, new URL(url, "http://127.0.0.1"), headers) };
  const input = JSON.parse(body.toString());
  const call = { caller, service, method, input, operation: headers["x-amz-target"].split(".")[1] };
  if (service === "dynamodb") return { ...call, ...describeTable(input) };
  return {
    ...call,
    resource:
      input.stateMachineArn ??
      input.executionArn ??
      input.mapRunArn ??
      `arn:aws:ssm:${IN_REGION}:parameter${input.Name}`,
  };
}

const verdicts = new Map();

export function isAllowed(policies, { caller, service, operation, resource, keys }) {
  // Calls that differ only in a run's id or a task's number have the same answer.
  const question = `${caller} ${service}:${operation} ${resource} ${keys}`.replace(/[0-9a-f]*\d[0-9a-f]*/g, "0");
  const simulation = {
    identityPolicies: policies[caller].map((policy, i) => ({ name: `policy${i}`, policy })),
    serviceControlPolicies: [],
    resourceControlPolicies: [],
    request: {
      principal: `arn:aws:iam::${ACCOUNT}:role/${caller}`,
      action: `${service}:${operation}`,
      resource: { resource, accountId: ACCOUNT },
      contextVariables: keys ? { "dynamodb:LeadingKeys": keys } : {},
    },
  };
  if (!verdicts.has(question)) {
    verdicts.set(
      question,
      runSimulation(simulation, {}).then((result) => {
        if (result.resultType === "error") throw new Error(`${question}: ${JSON.stringify(result.errors)}`);
        return result.overallResult === "Allowed";
      }),
    );
  }
  return verdicts.get(question);
}

function itemBytes(item = {}) {
  return Object.entries(item).reduce(
    (bytes, [name, { S, N, B }]) =>
      bytes + name.length + (B ? Buffer.byteLength(B, "base64") : Buffer.byteLength(S ?? N)),
    0,
  );
}

/** By the pricing pages: S3 by request, and DynamoDB by 1 KB written and 4 KB read consistently. */
export function billedAs({ service, operation, method, input, keys }, replyBody) {
  if (service === "s3") return method === "DELETE" ? {} : operation === "GetObject" ? { s3Reads: 1 } : { s3Writes: 1 };
  if (service !== "dynamodb") return {};
  const reply = JSON.parse(replyBody.toString());
  const units = (bytes, size) => Math.max(1, Math.ceil(bytes / size));
  if (operation === "PutItem" || operation === "UpdateItem")
    return { tableWrites: units(itemBytes(input.Item ?? reply.Attributes), 1024) };
  if (operation === "Query")
    return {
      tableReads: units(
        (reply.Items ?? []).reduce((bytes, item) => bytes + itemBytes(item), 0),
        4096,
      ),
    };
  const items = Object.values(reply.Responses ?? {})[0] ?? [reply.Item];
  const unprocessed = Object.values(reply.UnprocessedKeys ?? {})[0]?.Keys.length ?? 0;
  return {
    tableReads: items.reduce(
      (total, item) => total + units(itemBytes(item), 4096),
      keys.length - unprocessed - items.length,
    ),
  };
}
