// Faults that the local services cannot produce.
import { Readable } from "node:stream";
import { BatchGetItemCommand, DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  S3Client,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { GetParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { mockClient } from "aws-sdk-client-mock";
import { beforeEach, expect, test, vi } from "vitest";
import { Lab } from "../../shared/aws/lab.ts";
import { deleteFolder } from "../../shared/aws/s3/folders.ts";
import { hashFile, ship } from "../../shared/aws/s3/resumable-upload.ts";
import { s3Store } from "../../shared/aws/s3/store.ts";
import { TableStore } from "../../shared/aws/table-store.ts";
import { LIST_PRICES } from "../../shared/cost/prices.ts";
import { addRequests } from "../../shared/cost/requests.ts";
import { readRange, sourceOf, writeObject } from "../../shared/storage/bytes.ts";

vi.mock("../../shared/aws/clients.ts", async (original) => ({ ...(await original()), backOff: async () => {} }));

const [s3, table, ssm] = [S3Client, DynamoDBClient, SSMClient].map((client) => mockClient(client));
beforeEach(() => void [s3, table, ssm].map((mock) => mock.reset()));

const file = { uri: "s3://bucket/reads", size: 10, version: "abc" };
const inputsOf = (mock, command) => mock.commandCalls(command).map(({ args }) => args[0].input);
const named = (name) => Object.assign(new Error(name), { name });

test("a stream that ends early without an error is continued, pinned to the same version", async () => {
  s3.on(GetObjectCommand).callsFake(async ({ Range }) => ({
    Body: Readable.from([Buffer.from("0123456789".substr(Number(/\d+/.exec(Range)), 4))]),
  }));
  expect((await readRange(s3Store(), file)).toString()).toBe("0123456789");
  expect(inputsOf(s3, GetObjectCommand).map(({ Range, IfMatch }) => `${Range} ${IfMatch}`)).toEqual([
    'bytes=0-9 "abc"',
    'bytes=4-9 "abc"',
    'bytes=8-9 "abc"',
  ]);
});

test("a stream that never brings anything is an error, not the end of the file", async () => {
  s3.on(GetObjectCommand).callsFake(async () => ({ Body: Readable.from([]) }));
  await expect(readRange(s3Store(), file)).rejects.toThrow(/keeps breaking off at byte 0/);
});

test("an archived object is bad input, with the cure", async () => {
  s3.on(GetObjectCommand).rejects(Object.assign(named("InvalidObjectState"), { $metadata: { httpStatusCode: 403 } }));
  await expect(readRange(s3Store(), file)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining("Restore it"),
  });
});

test("an upload with a failed part is aborted, and never completed", async () => {
  s3.on(CreateMultipartUploadCommand).resolves({ UploadId: "u" }).on(AbortMultipartUploadCommand).resolves({});
  s3.on(UploadPartCommand).callsFake(async ({ PartNumber }) =>
    PartNumber === 2 ? Promise.reject(named("InternalError")) : { ETag: "e" },
  );
  await expect(writeObject(s3Store(), "s3://bucket/result", Buffer.alloc(20 << 20))).rejects.toThrow(/InternalError/);
  expect(
    [AbortMultipartUploadCommand, CompleteMultipartUploadCommand].map((command) => inputsOf(s3, command).length),
  ).toEqual([1, 0]);
});

test("keys that stay unprocessed are an error, not missing values", async () => {
  table
    .on(BatchGetItemCommand)
    .callsFake(async ({ RequestItems }) => ({ Responses: {}, UnprocessedKeys: RequestItems }));
  await expect(new TableStore({ table: "t", bucket: "b" }, "run", addRequests()).has(["a"])).rejects.toThrow(
    /unprocessed/,
  );
});

test("a lab without a stack is told how to get one", async () => {
  ssm.on(GetParameterCommand).rejects(named("ParameterNotFound"));
  await expect(Lab.open("nobody")).rejects.toThrow(/no fanseq stack for the lab "nobody".*cdk deploy/);
});

test("the settings of a stack of version 1 get the prices that it lacks, and keep its own", async () => {
  const { s3GbMonth, regionTransferGb, internetTransferGb, ...prices } = { ...LIST_PRICES, logsGb: 7 };
  ssm.on(GetParameterCommand).resolves({ Parameter: { Value: JSON.stringify({ version: 1, prices }) } });
  expect((await Lab.open("old")).settings.prices).toEqual({ ...LIST_PRICES, logsGb: 7 });
});

test("a deletion that S3 refuses key by key is an error", async () => {
  s3.on(ListObjectsV2Command).resolves({ Contents: [{ Key: "work/run/a", Size: 1 }] });
  s3.on(DeleteObjectsCommand).resolves({ Errors: [{ Key: "work/run/a", Message: "Access Denied" }] });
  await expect(deleteFolder("s3://bucket/work/run")).rejects.toThrow(/work\/run\/a was not deleted.*Access Denied/);
  expect(inputsOf(s3, ListObjectsV2Command)).toMatchObject([{ Prefix: "work/run/" }]);
});

test("a file that changes after it was hashed is not sent under the old name", async () => {
  const source = { open: (_, start, end) => sourceOf([content.subarray(start, end)]) };
  const content = Buffer.from("0123456789");
  const hashed = await hashFile(source, file, () => {});
  content[3]++;
  await expect(ship(source, [{ ...hashed, uri: "s3://bucket/copy" }], () => {})).rejects.toThrow(
    /changed during the upload/,
  );
  expect(s3.calls()).toEqual([]);
});

test("a range of a partial result is all that is fetched of it", async () => {
  const store = new TableStore({ table: "t", bucket: "b" }, "run", addRequests());
  const version = { N: "1" };
  table
    .on(GetItemCommand)
    .resolvesOnce({ Item: { version, value: { B: Buffer.from("0123456789") } } })
    .resolvesOnce({ Item: { version, uri: { S: "s3://b/work/run/x" }, size: { N: "100000" } } });
  s3.on(GetObjectCommand).callsFake(async () => ({ Body: Readable.from([Buffer.from("234")]) }));
  for (const key of ["held", "spilled"]) expect(String(await store.get(key, { start: 2, end: 5 }))).toBe("234");
  expect(inputsOf(s3, GetObjectCommand)).toMatchObject([{ Range: "bytes=2-4" }]);
});
