// Whatever the first release stored or offered keeps working. Its types are held by programs/, which the type check
// compiles, and its stack by test/aws/jobs/released-stack.ts.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { defineProgram } from "../../cli/commands/index.ts";
import * as library from "../../index.ts";
import { settingsFrom } from "../../infra/settings.ts";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { fanseq, scratch } from "../support/command.ts";
import { expectReleasedTables, expectSameFields, RELEASED_ANALYSES, releasedJson, releasedPath } from "./released.ts";

const folder = scratch();
const offered = releasedJson("offered.json");

describe.each(RELEASED_ANALYSES)("%s", (analysis) => {
  const record = releasedJson(`results/${analysis}.run.json`);

  test("its job file gives the same tables, and a run.json with every field that it had", async () => {
    const output = folder.path(analysis);
    await library.runFile(releasedPath(`jobs/${analysis}.job.json`), { output });
    expectReleasedTables(analysis, (suffix) => readFileSync(output + suffix, "utf8"));
    const now = JSON.parse(folder.read(`${analysis}.run.json`));
    expect(now.results).toEqual(expect.arrayContaining(record.results));
    // A field of a job may have become a list, and a run may have nothing to warn of.
    expectSameFields(now, { ...record, job: {}, warnings: [] });
    expect(Object.keys(now.job)).toEqual(expect.arrayContaining(Object.keys(record.job)));
  });

  test("the job in its run.json is still a job", async () => {
    const { job } = await parseJob(record.job);
    expect((await parseJob(job)).job).toEqual(job);
  });
});

test("its run.json files open in the dashboard", async () => {
  const result = await fanseq(["dashboard", releasedPath("results"), "-o", folder.path("dashboard.html")]);
  expect(result).toEqual({ code: 0, stdout: expect.stringContaining("with 5 runs"), stderr: "" });
});

test("its run on AWS calibrates an estimate", async () => {
  const args = ["estimate", releasedPath("jobs/screen.job.json"), "--json", "--calibrate", releasedPath("results")];
  const { stdout, stderr } = await fanseq(args);
  expect(stderr).toBe("");
  const { calibratedBy, recommended } = JSON.parse(stdout);
  expect(calibratedBy).toBe(1);
  expect(recommended.seconds).toBeGreaterThan(0);
});

test.each(Object.entries(offered.commands))("fanseq %s has its arguments and flags", (path, then) => {
  const names = path.split(" ").filter(Boolean);
  const command = names.reduce((parent, name) => parent.commands.find((one) => one.name() === name), defineProgram());
  expect(command.registeredArguments.length).toBeGreaterThanOrEqual(then.arguments.length);
  for (const [i, { required, variadic }] of command.registeredArguments.entries()) {
    const old = then.arguments[i] ?? "[new]";
    expect([required && old.startsWith("["), !variadic && old.includes("...")], old).toEqual([false, false]);
  }
  for (const usage of then.flags) {
    for (const flag of usage.split("<")[0].match(/-[\w-]+/g)) {
      const option = command.options.find(({ short, long }) => short === flag || long === flag);
      expect(option?.required, usage).toBe(usage.includes("<"));
      if (usage.includes("...>")) expect(option.variadic, usage).toBe(true);
    }
  }
});

test("the library has its exports, and the construct its props and their defaults", () => {
  expect(Object.keys(library)).toEqual(expect.arrayContaining(offered.exports));
  expect(settingsFrom({})).toMatchObject(offered.defaultProps);
  const props = {
    lab: "genomics",
    memoryMb: 10_240,
    architecture: "x86_64",
    concurrency: 10_000,
    inputBuckets: ["sequencing-core"],
    waitMinutes: 720,
    maxCostUsd: 3,
    email: "lab@example.org",
    prices: { logsGb: 1 },
  };
  expect(settingsFrom(props)).toMatchObject(props);
});
