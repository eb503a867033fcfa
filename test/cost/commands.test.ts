import { describe, expect, test } from "vitest";
import { Random } from "../../shared/base/random.ts";
import { smallScreen } from "../aws/screen-inputs.ts";
import { openPage } from "../support/browser.ts";
import { fanseq, scratch } from "../support/command.ts";

const folder = scratch();
const run = (...args) => fanseq(args, { cwd: folder.path() });
const { job, local } = await smallScreen(folder, "screen");
const JOB = folder.write("screen/screen.job.json", JSON.stringify({ ...job, splitSize: undefined }));
const RECORD = `${local}.run.json`;

describe("estimate", () => {
  test("recommends one of its options, within the budget or the deadline", async () => {
    for (const [flag, field, limit] of [
      ["--budget", "usd", 0.01],
      ["--deadline", "seconds", 600],
    ]) {
      const { options, recommended, basis } = JSON.parse((await run("estimate", JOB, flag, limit, "--json")).stdout);
      expect(Object.keys(recommended)).toEqual(
        expect.arrayContaining(["memoryMb", "architecture", "concurrency", "splitBytes", "seconds", "usd"]),
      );
      expect(options).toContainEqual(recommended);
      expect(recommended[field]).toBeLessThanOrEqual(limit);
      expect(basis).toBe("modelled");
    }
  });

  test("names the lab in its advice, since another name would deploy a second stack", async () => {
    expect((await run("estimate", JOB, "--lab", "genomics")).stdout).toContain(
      "cdk deploy -c lab=genomics -c memoryMb=",
    );
  });

  test("says when the limits cannot be met, and when a laptop would do", async () => {
    const { stdout } = await run("estimate", JOB, "--budget", 1e-7, "--deadline", 0.1);
    expect(stdout).toMatch(
      /^All figures are modelled[\s\S]*cannot be met[\s\S]*The cheapest takes[\s\S]*A laptop does this job in seconds/,
    );
  });

  test("takes a user's prices, and refuses a misspelt one", async () => {
    const { items } = JSON.parse(
      (await run("estimate", JOB, "--json", "--prices", folder.write("prices.json", '{"lambdaMillionRequests": 1e6}')))
        .stdout,
    );
    const requests = items.find(({ item }) => item === "requests");
    expect(requests.usd).toBe(requests.quantity);
    expect(await run("estimate", JOB, "--prices", folder.write("typo.json", '{"lambda": 1}'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no price named "lambda"'),
    });
  });
});

describe("dashboard", () => {
  const overflows = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);

  test("a local run's cost is itemised and marked as modelled", () => {
    const { cost } = JSON.parse(folder.read(RECORD));
    expect(cost.items.map(({ basis }) => basis)).toEqual(Array(13).fill("modelled"));
    const bytes = ["library.csv", "before.fastq", "after.fastq"].map((name) => folder.read(`screen/${name}`).length);
    expect(cost.placement.storedBytes).toBe(bytes[0] + bytes[1] + bytes[2]);
    expect(cost.items.reduce((total, { usd }) => total + usd, 0)).toBeCloseTo(cost.usd, 12);
  });

  test("moving the slider changes the recommendation", async (context) => {
    expect((await run("dashboard", RECORD, "-o", "one.html")).code).toBe(0);
    const { page, problems } = await openPage(context, folder.path("one.html"));
    const advice = [];
    for (const position of ["0", "250", "1000"]) {
      await page.getByRole("slider").fill(position);
      advice.push(await page.locator("#recommendation").textContent());
    }
    expect(new Set(advice).size).toBe(3);
    expect([advice[0], advice[2]]).toEqual([
      expect.stringContaining("No setting fits"),
      expect.stringContaining("Recommended (modelled)"),
    ]);
    expect(await page.getByRole("cell", { name: "PACS" }).count()).toBe(3);
    expect(problems).toEqual([]);
  });

  test("500 runs fit a narrow screen, and unreadable records are skipped by name", async (context) => {
    const random = new Random(2);
    for (let i = 0; i < 500; i++) {
      const record = JSON.parse(folder.read(RECORD));
      const scale = Math.exp(3 * random.uniform());
      Object.assign(record, {
        analysis: ["screen", "align", "compare", "correlate"][i % 4],
        startedAt: new Date(1.7e12 + i * 1e8).toISOString(),
      });
      record.tasks[3].seconds += 5;
      if (i % 2) {
        record.runner = "aws";
        const predicted = {
          seconds: record.cost.seconds,
          usd: record.cost.usd * scale * (0.7 + random.uniform()),
          uncorrectedTaskSeconds: 1,
          probeSeconds: 1,
        };
        Object.assign(record.cost, { basis: "measured", usd: record.cost.usd * scale, predicted });
      }
      folder.write(`many/batch${i % 7}/a-rather-long-name-for-run-${i}.run.json`, JSON.stringify(record));
    }
    const bad = { cut: '{"version": 1, "ana', newer: '{"version": 99}', other: "[]" };
    for (const [name, text] of Object.entries(bad)) folder.write(`many/${name}.run.json`, text);
    const { stdout, stderr } = await run("dashboard", "many", "-o", "many.html");
    expect(stdout).toContain("500 runs");
    for (const name of Object.keys(bad)) expect(stderr).toContain(`many/${name}.run.json was skipped`);

    const { page, problems } = await openPage(context, folder.path("many.html"), { width: 375, height: 700 });
    await page.getByRole("combobox").selectOption({ index: 123 });
    await page.getByText("predicted (modelled)").first().waitFor();
    expect(await page.getByText("The chart has 1 straggler").count()).toBe(1);
    expect(await overflows(page)).toBe(false);
    if (process.env.FANSEQ_SCREENSHOT) await page.screenshot({ path: process.env.FANSEQ_SCREENSHOT, fullPage: true });
    expect(problems).toEqual([]);
  });

  test("a folder without runs is bad input", async () => {
    folder.write("none/readme.txt", "");
    expect(await run("dashboard", "none")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("No finished run"),
    });
  });
});
