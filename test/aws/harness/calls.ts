// What an HTTP request to AWS asks for, whether a policy allows it, and what it is billed as.
import { runSimulation } from "@cloud-copilot/iam-simulate";
import { ACCOUNT } from "./template.ts";

const IN_REGION = `us-east-1:${ACCOUNT}`;
/** iam-simulate drops this key from a request, so policy and request both give it a name that is kept. */
const [S3_CONTEXT, CONTEXT_STAND_IN] = ["kms:EncryptionContext:aws:s3:arn", "aws:PrincipalTag/s3-context"];

function s3Action(method, key, query) {
  if (method === "DELETE") return query.has("uploadId") ? "AbortMultipartUpload" : "DeleteObject";
  if (method === "PUT" || method === "POST") return query.has("delete") ? "DeleteObject" : "PutObject";
  if (key) return query.has("uploadId") ? "ListMultipartUploadParts" : "GetObject";
  return query.has("uploads") ? "ListBucketMultipartUploads" : "ListBucket";
}

function describeS3(method, { pathname, searchParams: query }, headers) {
  const [, bucket, key] = /^\/([^/]*)\/?(.*)$/s.exec(decodeURIComponent(pathname));
  const copied = headers["x-amz-copy-source"];
  const source = copied && `arn:aws:s3:::${decodeURIComponent(copied).replace(/^\//, "")}`;
  const resource = `arn:aws:s3:::${bucket}${key && `/${key}`}`;
  return { operation: s3Action(method, key, query), bucket, key, query, source, resource };
}

function describeTable(input) {
  const [table, batch] = Object.entries(input.RequestItems ?? {})[0] ?? [input.TableName];
  const keys = batch?.Keys.map(({ pk }) => pk.S) ?? [
    (input.Key ?? input.Item)?.pk.S ?? Object.values(input.ExpressionAttributeValues)[0].S,
  ];
  return { keys, key: keys[0], resource: `arn:aws:dynamodb:${IN_REGION}:table/${table}` };
}

/** Each caller signs with its own name as its access key. Only S3 is ever called with no signature. */
export function describeCall({ method, url, headers }, body) {
  const [, caller = "anonymous", region, service = "s3"] =
    /Credential=([^/]+)\/\d+\/([^/]+)\/([^/]+)\//.exec(headers.authorization) ?? [];
  if (service === "s3")
    return { caller, region, service, method, ...describeS3(method, new URL(url, "http://127.0.0.1"), headers) };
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

/** All that a call must be allowed. A copy reads its source, and each key of a deletion is judged by itself. */
export function rightsFor(call, body) {
  if (call.source) return [call, { ...call, operation: "GetObject", resource: call.source }];
  if (!call.query?.has("delete")) return [call];
  const keys = body.toString().matchAll(/<Key>(.*?)<\/Key>/g);
  return Array.from(keys, ([, key]) => ({ ...call, resource: `${call.resource}/${key}` }));
}

/** S3's use of a key in another account, whose own policy lets this account decide. */
export function keyUse(caller, resource, objectArn, via = "s3.us-east-1.amazonaws.com") {
  const Statement = {
    Effect: "Allow",
    Principal: { AWS: `arn:aws:iam::${ACCOUNT}:root` },
    Action: "kms:Decrypt",
    Resource: "*",
  };
  const context = { "kms:ViaService": via, [CONTEXT_STAND_IN]: objectArn };
  return {
    caller,
    service: "kms",
    operation: "Decrypt",
    resource,
    context,
    resourcePolicy: { Version: "2012-10-17", Statement },
  };
}

const verdicts = new Map();

export function isAllowed(
  policies,
  { caller, service, operation, resource, keys, context = {}, resourcePolicy = undefined },
) {
  // Calls that differ only in a run's id or a task's number have the same answer.
  const question = `${caller} ${service}:${operation} ${resource} ${keys} ${Object.values(context)}`.replace(
    /[0-9a-f]*\d[0-9a-f]*/g,
    "0",
  );
  const simulation = {
    identityPolicies: policies[caller].map((policy, i) => ({
      name: `policy${i}`,
      policy: JSON.parse(JSON.stringify(policy).replaceAll(S3_CONTEXT, CONTEXT_STAND_IN)),
    })),
    resourcePolicy,
    serviceControlPolicies: [],
    resourceControlPolicies: [],
    request: {
      principal: `arn:aws:iam::${ACCOUNT}:role/${caller}`,
      action: `${service}:${operation}`,
      resource: { resource, accountId: resource.split(":")[4] || ACCOUNT },
      contextVariables: keys ? { "dynamodb:LeadingKeys": keys } : context,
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
    (bytes, [name, { S, N, B }]) => bytes + name.length + Buffer.byteLength(B ?? S ?? N, B ? "base64" : "utf8"),
    0,
  );
}

/** By the pricing pages: S3 by request, and DynamoDB by 1 KB written and 4 KB read consistently. */
export function billedAs({ service, operation, method, input, keys }, replyBody) {
  if (service === "s3")
    return /Delete|Abort/.test(operation)
      ? {}
      : method === "HEAD" || operation === "GetObject"
        ? { s3Reads: 1 }
        : { s3Writes: 1 };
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
