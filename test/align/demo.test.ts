import { expect, test } from "vitest";
import { demo } from "../../shared/analyses/align/demo.ts";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { runLocally } from "../../shared/local/local-runner.ts";
import { openPage } from "../support/browser.ts";
import { readRows, scratch } from "../support/command.ts";
import { expectForecastToHold } from "../support/forecast.ts";

const folder = scratch();
const { files } = demo();
const HOSTILE = "<img/src=x/onerror=alert(1)>";

function demoJob(name, fields = {}) {
  const queries = folder.write("reads.fastq", files["reads.fastq"].replace("read_2\n", `${HOSTILE}\n`));
  const references = folder.write("viruses.fasta", files["viruses.fasta"].replace(">virus_30", "$& a far relative"));
  return parseJob({ version: 1, analysis: "align", queries, references, output: folder.path(name), ...fields });
}

test("the report shows the planted virus, its reads and their alignments", async (context) => {
  await runLocally(await demoJob("demo"));
  const ranking = readRows(folder.path("demo.references.tsv")).map(({ reference }) => reference);
  expect(ranking.slice(0, 3)).toEqual(["virus_17", "virus_5", "virus_30"]);

  const { page, problems } = await openPage(context, folder.path("demo.report.html"), { width: 400, height: 800 });
  expect(await page.locator(".facts dd").allTextContents()).toEqual(["virus_17", "72 of 80", "40"]);
  const places = page.locator("figure.chart", { hasText: "Place and score" }).locator("g[aria-label=rule] line");
  await expect.poll(() => places.count()).toBe(80);
  await page.getByPlaceholder("Find a reference").fill("virus_30");
  expect(await page.locator("tbody").first().locator("td").last().textContent()).toBe("3");
  expect(await page.locator("tbody").first().textContent()).toContain("a far relative");
  expect(await page.locator("g[aria-label$='tick label'] text").allTextContents()).not.toContain("0k");
  await page.locator("select").selectOption({ index: 1 });
  expect(await page.locator("pre").first().textContent()).toMatch(/^<img.* on virus_17 [^|]*\|{5}/);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(400);
  expect(problems).toEqual([]);
});

test("the report of a search in which nothing aligns draws without a fault", async (context) => {
  await runLocally(await demoJob("none", { queries: folder.write("n.fa", ">n\nNNNN\n") }));
  const { page, problems } = await openPage(context, folder.path("none.report.html"));
  await expect.poll(() => page.locator(".chart svg").count()).toBe(3);
  expect(await page.locator(".facts dd").first().textContent()).toBe("none");
  expect(problems).toEqual([]);
});

test.each([1e6, 6000])("the forecast has a real run's tasks and requests, at splits of %i", async (splitSize) => {
  await expectForecastToHold(await demoJob("forecast", { splitSize, top: 20 }));
});
