// Every analysis, from the upload event to the result files, beside a local run and the cost model.

import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { estimate, runFile } from "../../index.ts";
import { ANALYSES } from "../../shared/analyses/index.ts";
import { parseJob, readJobFile } from "../../shared/analyses/jobs.ts";
import { Random } from "../../shared/base/random.ts";
import { priceOptions } from "../../shared/cost/options.ts";
import { LIST_PRICES } from "../../shared/cost/prices.ts";
import { addRequests } from "../../shared/cost/requests.ts";
import { forecastLocally } from "../../shared/local/local-runner.ts";
import { localStore } from "../../shared/local/local-store.ts";
import { writeDemo } from "../../shared/local/write-demo.ts";
import { scratch } from "../support/command.ts";
import { expectSameTables, LAB, startCloud } from "./harness/cloud.ts";
import { smallScreen } from "./screen-inputs.ts";

const folder = scratch();
const setup = { memoryMb: 3008, architecture: "arm64", concurrency: LAB.concurrency };
const cloud = await startCloud();

/** Small enough to give each demo some dozens of tasks. */
const SPLIT_BYTES = { screen: 100_000, align: 4096, compare: 2048, correlate: 8192 };

/** The screen's own demo is large, and the smoke test sends it. */
async function writeSmallScreen() {
  const { job } = await smallScreen(folder, "screen", { guideCount: 200, readCount: 10_000 });
  return { jobFile: folder.write("screen/screen.job.json", JSON.stringify({ ...job, splitSize: undefined })) };
}

const demos = new Map();

async function uploadDemo(analysis) {
  if (!demos.has(analysis)) {
    const { jobFile } = await (analysis === "screen" ? writeSmallScreen() : writeDemo(analysis, folder.path(analysis)));
    await cloud.putFolder(folder.path(analysis), `inbox/${analysis}/`);
    await runFile(jobFile, { output: folder.path(`local/${analysis}`) });
    demos.set(analysis, { jobFile, job: JSON.parse(readFileSync(jobFile, "utf8")) });
  }
  return demos.get(analysis);
}

test("the planner chooses a split size, and the tables equal a local run's", async () => {
  const { job } = await uploadDemo("screen");
  const outcome = await cloud.submit("inbox/screen/planned.job.json", job);
  expectSameTables(outcome, folder.path("local/screen"));
  expect(outcome.record).toMatchObject({
    runner: "aws",
    threads: 2,
    cost: { basis: "measured", predicted: { usd: expect.any(Number) } },
  });
  expect(outcome.record.job.splitSize).toBeGreaterThan(0);
  expect((await cloud.read("dashboard.html")).toString()).toContain(outcome.runId);
});

describe.each(Object.keys(ANALYSES))("%s", (analysis) => {
  const local = folder.path(`local/${analysis}`);

  test("with many tasks the tables are the same, and the model and the record agree with the requests observed", async () => {
    const { jobFile, job } = await uploadDemo(analysis);
    const splitSize = SPLIT_BYTES[analysis] ?? 4096;
    if (analysis === "align") {
      // Only splits with a hit are read again, and the model takes hits to fall at random. The demo's are clustered.
      const random = new Random(1);
      const reads = Array.from({ length: 150 }, (_, i) => `>r${i}\n${random.sequence(100)}\n`).join("");
      await cloud.put(`inbox/align/${job.queries}`, reads);
      folder.write(`align/${job.queries}`, reads);
      await runFile(jobFile, { output: local });
    }
    const outcome = await cloud.submit(`inbox/${analysis}/cut.job.json`, { ...job, splitSize });
    expectSameTables(outcome, local);
    expect(outcome.record.tasks.length).toBeGreaterThan(20);

    const written = await readJobFile(localStore, await localStore.stat(jobFile));
    const { onAws: forecast } = await forecastLocally(await parseJob({ ...written.job, splitSize }));
    const [{ usage }] = priceOptions(forecast, [setup], () => ({ slowdown: 1, correction: 1 }), LIST_PRICES);
    const observed = {
      ...addRequests(...cloud.gateway.calls.map(({ billed }) => billed)),
      invocations: cloud.lambdas.invocations.length,
      transitions: outcome.transitions,
    };
    const recorded = { ...usage, ...addRequests(...outcome.record.tasks.map(({ requests }) => requests)) };
    if (process.env.FANSEQ_DEBUG) console.log(analysis, JSON.stringify({ observed, usage, recorded }));
    // DynamoDB rounds each item up to whole units, so a small error in size can double the units of one kind of item.
    const tolerance = (kind) => (kind === "tableReads" ? 0.1 : 0.05);
    const withTotal = (counts) => ({ ...counts, tableUnits: counts.tableReads + counts.tableWrites });
    for (const [kind, count] of Object.entries(withTotal(observed))) {
      for (const [source, counts] of Object.entries({ predicted: withTotal(usage), recorded: withTotal(recorded) })) {
        expect
          .soft(Math.abs(counts[kind] - count), `${source} ${kind}: ${counts[kind]}, observed ${count}`)
          .toBeLessThanOrEqual(Math.max(1, tolerance(kind) * count));
      }
    }
  });
});

test("finished runs calibrate later estimates", async () => {
  const { jobFile } = await uploadDemo("screen");
  const { job } = await readJobFile(localStore, await localStore.stat(jobFile));
  const calibrated = JSON.parse((await cloud.fanseq(["estimate", jobFile, "--aws", "--json"])).stdout);
  expect(calibrated.calibratedBy).toBe(1 + Object.keys(ANALYSES).length);
  expect((await estimate(job)).calibratedBy).toBe(0);
  const { stdout } = await cloud.fanseq(["dashboard", "--aws", "-o", folder.path("dashboard.html")]);
  expect(stdout).toContain(`${calibrated.calibratedBy} runs`);
});
