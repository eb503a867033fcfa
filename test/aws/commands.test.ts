// --aws and fanseq runs, with no more rights than the member policy gives.
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { scratch } from "../support/command.ts";
import { SLOW } from "../support/needs.ts";
import { testBuckets } from "./commands/buckets.ts";
import { testUploads } from "./commands/uploads.ts";
import { localTables, startCloud } from "./harness/cloud.ts";
import { stateError } from "./harness/lambdas.ts";
import { BUCKET } from "./harness/template.ts";
import { smallScreen } from "./screen-inputs.ts";

const folder = scratch();
const cloud = await startCloud();
const { lambdas } = cloud;
const { local } = await smallScreen(folder, "screen");

const fanseq = (...args) => cloud.fanseq(args, { cwd: folder.path("screen") });
await cloud.putFolder(folder.path("screen"), "inbox/data/");
const screenIn = (place, ...args) =>
  fanseq("screen", "-g", `${place}library.csv`, "-u", `${place}before.fastq`, "-s", `${place}after.fastq`, ...args);
const IN_S3 = `s3://${BUCKET}/inbox/data/`;
const screen = (...args) => screenIn(IN_S3, "--split-size", "50000", "--aws", ...args);
const runIdIn = ({ stderr }) => /Started the run (\S+)\./.exec(stderr)[1];
const mapped = () => lambdas.invocations.filter(({ name }) => name === "map").map(({ event }) => event.index);

test("--aws uploads, runs and downloads, and runs lists, shows and fetches", async () => {
  const result = await screenIn("", "--aws", "-o", "out/day14");
  expect(result.stdout).toMatch(/before: 2,000 reads[\s\S]*on AWS, for \$0\.00/);
  expect(localTables(folder.path("screen/out/day14"))).toEqual(localTables(local));
  const runId = runIdIn(result);
  expect((await fanseq("runs")).stdout).toMatch(new RegExp(`${runId} +finished .* screen `));
  expect((await fanseq("runs", "show", runId)).stdout).toContain(`s3://${BUCKET}/results/${runId}/day14.count.txt`);
  await fanseq("runs", "fetch", runId);
  expect(localTables(folder.path(`screen/${runId}/day14`))).toEqual(localTables(local));
});

test("the files that a sample sheet names are uploaded with it", async () => {
  folder.write(
    "screen/sheets/sheet.csv",
    `sample,condition,read1\nbefore,control,../before.fastq\nafter,drug,${folder.path("screen/after.fastq")}\n`,
  );
  await fanseq("screen", "-g", "library.csv", "--sample-sheet", "sheets/sheet.csv", "--aws", "-o", "out/sheet");
  expect(localTables(folder.path("screen/out/sheet"))).toEqual(localTables(local));
});

test("bad input gives exit code 2 and the cause, as it does locally", async () => {
  await cloud.put("inbox/data/bad.csv", "a,b\n1,2\n");
  const { code, stderr } = await fanseq(
    "screen",
    "-g",
    `${IN_S3}bad.csv`,
    "-u",
    `${IN_S3}before.fastq`,
    "--aws",
    "-o",
    "out/bad",
  );
  expect([code, stderr]).toEqual([2, expect.stringContaining("bad.csv has no column of guide sequences")]);
  expect(existsSync(folder.path("screen/out/bad.run.json"))).toBe(false);
});

test("resuming a failed run repeats no finished task", async () => {
  lambdas.interfere = (name, { index }, next) =>
    name === "map" && index === 7 ? Promise.reject(stateError("Lambda.ServiceException", "down")) : next();
  const failed = await screen("-o", "out/resumed");
  expect([failed.code, failed.stderr]).toEqual([1, expect.stringContaining(`fanseq runs resume ${runIdIn(failed)}`)]);
  expect(mapped().length).toBeGreaterThanOrEqual(7);
  expect((await fanseq("runs", "fetch", runIdIn(failed))).stderr).toContain("has no results: it is failed");

  lambdas.interfere = undefined;
  expect((await fanseq("runs", "resume", runIdIn(failed), "-o", "out/resumed")).code).toBe(0);
  expect(mapped().sort((a, b) => a - b)).toEqual([...Array(12).keys()]);
  expect(localTables(folder.path("screen/out/resumed"))).toEqual(localTables(local));
  expect((await cloud.outcome(runIdIn(failed))).failure).toBeUndefined();
});

test("slow: a run can be watched, cancelled and resumed", SLOW, async () => {
  const said = [];
  lambdas.interfere = async (name, { request, index }, next) => {
    if (name === "map" && index === 4)
      for (const action of ["show", "cancel"]) said.push((await fanseq("runs", action, request.runId)).stdout);
    return next();
  };
  const cancelled = await screen("-o", "out/cancelled");
  const runId = runIdIn(cancelled);
  await cloud.outcome(runId);
  expect(said).toEqual([
    expect.stringMatching(/is running[\s\S]* of 12 map tasks are done/),
    expect.stringContaining("Cancelled"),
  ]);
  expect(cancelled.stderr).toContain("The run was cancelled");
  expect(JSON.parse((await fanseq("runs", "--json")).stdout)[0]).toMatchObject({ runId, status: "cancelled" });

  lambdas.interfere = undefined;
  await fanseq("runs", "resume", runId, "-o", "out/cancelled");
  expect(mapped()).toHaveLength(12);
  expect(localTables(folder.path("screen/out/cancelled"))).toEqual(localTables(local));
  expect((await fanseq("runs", "resume", runId)).stderr).toContain("Only a failed or cancelled run");
});

test("s3:// inputs work in a local run", async () => {
  await screenIn(IN_S3, "--split-size", "100000", "-o", "out/remote");
  expect(localTables(folder.path("screen/out/remote"))).toEqual(localTables(local));
  expect(lambdas.invocations).toEqual([]);
  expect(await fanseq("inspect", `${IN_S3}gone.fastq`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no such object"),
  });
});

test("slow: the smoke test sends each demo through the inbox, and reports on each", SLOW, async () => {
  cloud.gateway.interfere = async ({ method, key }, next) => {
    const reply = await next();
    if (method === "PUT") await cloud.deliver(cloud.eventFor(key, reply.headers.etag));
    return reply;
  };
  const { code, stdout } = await fanseq("runs", "smoke-test");
  for (const analysis of ["screen", "align", "compare", "correlate"])
    expect(stdout).toMatch(new RegExp(`^${analysis} +passed( +[\\d.]+ s){2}( +\\$[\\d.]+){2} +\\d tables? equal`, "m"));
  expect(stdout).toMatch(/^split gzip +passed +3 files read by \d+ tasks/m);
  expect([code, await cloud.keys("inbox/smoke-test/")]).toEqual([0, []]);
});

test("slow: a member deletes a run with its results, and on request its uploads", SLOW, async () => {
  folder.write("screen/once.fastq", folder.read("screen/after.fastq").replace("@", "@once"));
  const refusals = [];
  lambdas.interfere = async (name, { request }, next) => {
    if (name === "publish") refusals.push((await fanseq("runs", "delete", request.runId)).stderr);
    return next();
  };
  const runId = runIdIn(await screenIn("", "once.fastq", "--aws", "-o", "out/deleted"));
  expect(refusals).toEqual([expect.stringContaining("Stop it first")]);
  const before = await cloud.keys("");
  expect((await fanseq("runs", "delete", runId, "--uploads")).stdout).toContain(`Deleted ${runId}`);
  const after = await cloud.keys("");
  const isItsOwn = (key) => key.includes(runId) || /^uploads.*\/screen\/.*\.(csv|fastq)$/.test(key);
  expect(before.filter(isItsOwn)).toEqual(
    expect.arrayContaining([`results/${runId}/deleted.count.txt`, expect.stringContaining("once.fastq")]),
  );
  expect(after).toEqual(before.filter((key) => !isItsOwn(key)));
  expect(await fanseq("runs", "show", runId)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`has no run ${runId}`),
  });
});

describe("uploads", () => testUploads(cloud, folder));
describe("other people's buckets", () => testBuckets(cloud, folder, local));
