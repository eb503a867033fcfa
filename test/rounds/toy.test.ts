// An analysis that fanseq does not know, built into the command and the handlers with no change to either.
import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { buildCommand, buildProgram, buildWork, lambdaEntries } from "../../scripts/bundles.ts";
import { expectSameTables, startCloud } from "../aws/harness/cloud.ts";
import { stateError } from "../aws/harness/lambdas.ts";
import { scratch } from "../support/command.ts";

const MIB = 2 ** 20;
const folder = scratch();
const built = folder.path("built");

const listTheToy = {
  name: "list-the-toy",
  setup(bundler) {
    bundler.onLoad({ filter: /shared.analyses.index\.ts$/ }, ({ path }) => {
      const entry = `toy: () => import(${JSON.stringify(resolve(import.meta.dirname, "toy/index.ts"))}),`;
      return { contents: readFileSync(path, "utf8").replace("ANALYSES = {", `$&${entry}`), loader: "ts" };
    });
  },
};
cpSync(resolve(import.meta.dirname, "../../dist"), built, {
  recursive: true,
  filter: (path) => !path.endsWith("types"),
});
folder.write("built/toy.page.js", "");
await buildWork("test/rounds/toy/work.ts", built);
await buildCommand(built, [listTheToy]);
await buildProgram(lambdaEntries(), built, [listTheToy]);

const cloud = await startCloud(folder.path("cdk.out"), { lab: "toys", concurrency: 2 }, built);
const input = Buffer.from(Array.from({ length: 60 }, (_, i) => i));
const job = { version: 1, analysis: "toy", input: "input.bin", splitSize: 10 };
const TOTALS = [45, 190, 435, 780, 1225, 1770];
const ROUNDS = [
  { name: "prepare", tasks: 0 },
  { name: "map", tasks: 6 },
  { name: "reduce", tasks: 6 },
];
const STEPS = ["plan", ...Array(6).fill("map"), "gather", ...Array(6).fill("reduce"), "publish"];
folder.write("input.bin", input);
await cloud.put("inbox/input.bin", input);

async function runLocally(name, fields = {}) {
  const jobFile = folder.write(`${name}.json`, JSON.stringify({ ...job, ...fields }));
  const env = { ...process.env, TOY_FAULT: folder.path("fault") };
  const { stdout } = await promisify(execFile)(process.execPath, [`${built}/fanseq.js`, "run", jobFile], { env });
  return { stdout, prefix: folder.path(name), record: JSON.parse(folder.read(`${name}.run.json`)) };
}

const invoked = (step) => cloud.lambdas.invocations.filter(({ name }) => name === step).map(({ event }) => event.index);

test("both runners go through the rounds, and the empty one costs no task, call or transition", async () => {
  const local = await runLocally("plain");
  expect(folder.read("plain.totals.txt").trim().split(/\s+/).map(Number)).toEqual(TOTALS);
  expect(local.stdout).toMatch(/^Read .*input.bin: bytes\n\nThe bytes add up to 1770/);
  const outcome = await cloud.submit("inbox/plain.job.json", job);
  expectSameTables(outcome, local.prefix);
  for (const { rounds, tasks } of [local.record, outcome.record])
    expect([rounds, tasks.map(({ step }) => step)]).toEqual([ROUNDS, STEPS]);
  expect(cloud.lambdas.invocations.map(({ name }) => name)).toEqual(["trigger", ...STEPS]);
  const billed = outcome.record.cost.items.find(({ item }) => item === "state transitions").quantity;
  expect([outcome.transitions, billed]).toEqual([33, 33]);
  expect((await cloud.read("dashboard.html")).toString()).toContain(
    '"steps":["plan","map","gather","reduce","publish"]',
  );
});

test("locally, a failure in the middle round leaves no result, and the run can be made again", async () => {
  folder.write("fault", "");
  await expect(runLocally("again")).rejects.toMatchObject({ code: 1, stderr: "fanseq: The toy is broken.\n" });
  expect(readdirSync(folder.path()).filter((name) => name.includes("again"))).toEqual(["again.json"]);
  rmSync(folder.path("fault"));
  expect((await runLocally("again")).record.total).toBe(1770);
});

test("on AWS, a run that failed in its middle round resumes there", async () => {
  cloud.lambdas.interfere = (name, { index }, next) =>
    name === "map" && index === 4 ? Promise.reject(stateError("Lambda.ServiceException", "down")) : next();
  const { runId, status } = await cloud.submit("inbox/resumed.job.json", job);
  expect([status, invoked("reduce")]).toEqual(["FAILED", []]);
  expect(invoked("map")).toEqual(expect.arrayContaining([0, 1, 2]));

  cloud.lambdas.interfere = undefined;
  expect((await cloud.fanseq(["runs", "resume", runId])).code).toBe(0);
  expect(invoked("map").sort()).toEqual([0, 1, 2, 3, 4, 5]);
  const outcome = await cloud.outcome(runId);
  expectSameTables(outcome, (await runLocally("resumed")).prefix);
  expect(outcome.record.tasks.map(({ step }) => step)).toEqual(STEPS);
});

test("pieces of 5 MiB or more are joined inside S3 unread, and so is a smaller last one", async () => {
  const fields = { splitSize: 20, rowBytes: [5 * MIB, 9 * MIB, 100] };
  const outcome = await cloud.submit("inbox/large.job.json", { ...job, ...fields });
  expectSameTables(outcome, (await runLocally("large", fields)).prefix);
  expect(cloud.readAlone(/pieces/)).toEqual({ plan: 0, gather: 0, publish: 0 });
  expect(cloud.gateway.calls.filter(({ source }) => source)).toHaveLength(3);
});

test("smaller pieces between large ones are made up to parts that S3 accepts", async () => {
  const fields = { rowBytes: [100, 6 * MIB, 2 * MIB, 9 * MIB, 4 * MIB, 100] };
  const outcome = await cloud.submit("inbox/mixed.job.json", { ...job, ...fields });
  expectSameTables(outcome, (await runLocally("mixed", fields)).prefix);
  expect(cloud.gateway.calls.filter(({ source }) => source).length).toBeGreaterThan(0);
});
