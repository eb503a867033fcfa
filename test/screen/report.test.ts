// The report's genes, in Chromium.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { run } from "../../index.ts";
import { Random } from "../../shared/base/random.ts";
import { shortNames } from "../../shared/report/browser/labels.ts";
import { openPage } from "../support/browser.ts";
import { scratch } from "../support/command.ts";
import { tsv } from "./from-counts.ts";

const folder = scratch();
const random = new Random(4);
const SAMPLES = ["vehicle_a", "vehicle_b", "olaparib_10uM_a", "olaparib_10uM_b"].map(
  (name) => `2026-03-14_HT29_Brunello_${name}_S12_L001_R1_001`,
);
const GENES = ["<script>alert(1)</script>", "=1+1", ...Array.from({ length: 5998 }, (_, i) => `gene${i}`)];
const ROWS = GENES.flatMap((gene, i) =>
  [1, 2, 3].map((guide) => {
    const fold = i % 200 < 2 ? 0.06 : i % 1000 === 500 ? 8 : 1;
    const counts = [1, 1, fold, fold].map((level) => Math.round(500 * level * Math.exp(0.3 * random.normal())));
    return [`g${i},${guide}`, gene, 1 + Math.floor(i / 1000), 1e5 * (1 + (i % 1000)), ...counts];
  }),
);

/** The pairs of texts in the page's charts that lie on each other, or outside their chart. */
function collisions(page) {
  return page.locator("figure.chart").evaluateAll((charts) =>
    charts.flatMap((chart) => {
      const frame = chart.getBoundingClientRect();
      const texts = [...chart.querySelectorAll("svg text:not(:empty)")].map((text) => ({
        name: text.textContent,
        box: text.getBoundingClientRect(),
      }));
      const meet = (a, b) =>
        a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
      return texts.flatMap((a, i) => [
        ...(a.box.left < frame.left - 2 || a.box.right > frame.right + 2 || a.box.bottom > frame.bottom + 2
          ? [a.name]
          : []),
        ...texts.slice(0, i).flatMap((b) => (meet(a.box, b.box) ? `${a.name} and ${b.name}` : [])),
      ]);
    }),
  );
}

test("genes are named, searched and clicked, plots are saved, and names stay text", async (context) => {
  const counts = folder.write("counts.txt", tsv([["sgRNA", "Gene", "chr", "position", ...SAMPLES], ...ROWS]));
  await run({
    version: 1,
    analysis: "screen",
    counts,
    unsorted: SAMPLES.slice(0, 2),
    sorted: SAMPLES.slice(2),
    threads: 1,
    output: folder.path("run"),
  });
  for (const suffix of [".count.txt", ".gene_summary.txt", ".sgrna_summary.txt", "_gene_enrichment_calculation.csv"]) {
    expect(folder.read(`run${suffix}`)).toContain("'=1+1");
    expect(folder.read(`run${suffix}`)).not.toMatch(/(^|[\t,])=/m);
  }
  const { page, problems } = await openPage(context, folder.path("run.report.html"));
  const chart = (title) => page.locator("figure.chart", { hasText: title });
  const shownCounts = async () => (await page.locator(".panel tbody tr").allInnerTexts()).map((row) => row.split("\t"));
  const countsOf = (gene) =>
    ROWS.filter((row) => row[1] === gene).map(([id, , , , ...reads]) => [
      id,
      ...reads.map((count) => count.toLocaleString("en")),
    ]);

  for (const name of [GENES[0], GENES[1], "gene1234"]) {
    await page.getByPlaceholder("Search genes").fill(name);
    await page.getByRole("button", { name, exact: true }).click();
    expect(await shownCounts()).toEqual(countsOf(name));
  }
  expect(await page.locator("tbody tr").count()).toBeLessThan(100);

  const names = chart("Volcano plot").locator("g[aria-label=names] text");
  expect(await names.allTextContents()).toEqual(expect.arrayContaining(["gene498", "gene5498"]));
  await names.getByText("gene498", { exact: true }).click();
  expect(await shownCounts()).toEqual(countsOf("gene498"));
  await expect.poll(() => chart("gene498: its guides").locator("g[aria-label=dot] circle").count()).toBe(12);

  await chart("Changes along the genome").locator(".points").click();
  const [clicked] = (await page.getByRole("tooltip").textContent()).split("\n");
  expect(await shownCounts()).toEqual(countsOf(clicked));
  await chart(`${clicked}: its guides`).locator("g[aria-label=dot]").waitFor();
  expect(await collisions(page)).toEqual([]);

  const save = async (title) => {
    const [download] = await Promise.all([page.waitForEvent("download"), chart(title).getByText("Save SVG").click()]);
    return { name: download.suggestedFilename(), text: readFileSync(await download.path(), "utf8") };
  };
  const [volcano, histogram] = [await save("Volcano plot"), await save("Reads per guide")];
  expect(volcano.name).toBe("Volcano-plot.svg");
  expect(volcano.text).toContain(">gene498</text>");
  expect(volcano.text.match(/h\.01/g).length).toBeGreaterThan(3000);
  expect(histogram.text).toContain(">olaparib_10uM_b</text>");
  expect(histogram.text).not.toContain("100%");
  expect(problems).toEqual([]);
  await page.goto(`file://${folder.write("volcano.svg", volcano.text)}`);
  expect(await page.locator("parsererror, script").count()).toBe(0);
});

test("long names keep what tells them apart", () => {
  const shortened = (names) => names.map(shortNames(names));
  expect(shortened(["day0", "day14"])).toEqual(["day0", "day14"]);
  expect(shortened(SAMPLES)).toEqual(["vehicle_a", "vehicle_b", "olaparib_10uM_a", "olaparib_10uM_b"]);
  const alike = shortened(["a", "b"].map((middle) => `${"x".repeat(30)}${middle}${"y".repeat(30)}`));
  expect(new Set(alike).size).toBe(2);
  expect(alike[0].length).toBeLessThan(30);
});
