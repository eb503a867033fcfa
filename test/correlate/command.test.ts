import { existsSync, readFileSync } from "node:fs";
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { expect, test } from "vitest";
import { demo } from "../../shared/analyses/correlate/demo.ts";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { openPage } from "../support/browser.ts";
import { fanseq, readRows, scratch } from "../support/command.ts";
import { expectForecastToHold } from "../support/forecast.ts";
import { correlation, geneName, matrixText, parsePairs, simulate } from "./reference.ts";

const { path, write, read } = scratch();
const expression = write("expression.tsv", demo().files["expression.tsv"]);
const rows = simulate({ genes: 300, patients: 40 });
const recordFiles = rows.map((row, gene) => {
  const name = `tree/${gene % 7}/${geneName(gene)}.txt`;
  write(name, row.map((value, k) => `${geneName(gene)},r2,p${k},${value}\n`).join(""));
  return name;
});

async function correlate(prefix, ...args) {
  expect(await fanseq(["correlate", ...args, "-o", path(prefix), "--quiet"])).toMatchObject({ code: 0, stderr: "" });
  return JSON.parse(read(`${prefix}.run.json`));
}

const tasksOf = (run, step) => run.tasks.filter((task) => task.step === step);

function parquetFile(name) {
  return new Uint8Array(readFileSync(path(name))).buffer;
}

test("finds the modules planted in the demo, with the same bytes for any split size and thread count", async () => {
  const { stdout } = await fanseq(["correlate", expression, "--max-p", "1e-6", "-o", path("demo")]);
  expect(stdout).toMatch(
    /^Read .*80 samples in columns, "P1" to "P80"\n\n600 genes by 80 patients: kept \d+ of 179,700 pairs.\nStrongest: /,
  );
  const pairs = readRows(path("demo.pairs.tsv"));
  const inModule = pairs.filter(
    ({ gene_a, gene_b }) => !gene_a.startsWith("GENE") && gene_a.slice(0, 5) === gene_b.slice(0, 5),
  );
  expect(inModule).toHaveLength(153 + 120 + 120);
  expect(pairs.length - inModule.length).toBeLessThan(3);

  const run = await correlate("cut", expression, "--max-p", "1e-6", "--split-size", "20K", "--threads", 3);
  expect(Math.min(tasksOf(run, "map").length, tasksOf(run, "tiles").length)).toBeGreaterThan(5);
  expect(read("cut.pairs.tsv")).toBe(read("demo.pairs.tsv"));
});

test("reads a folder tree or a list of its files, packed into one task, as it reads the matrix", async () => {
  await correlate("matrix", write("matrix.tsv", matrixText(rows)), "--top-k", 3);
  const run = await correlate("folder", path("tree"), "--top-k", 3);
  await correlate("list", "--list", write("list.txt", `# inputs\r\n${recordFiles.join("\r\n")}`), "--top-k", 3);
  expect(tasksOf(run, "map")).toHaveLength(1);
  expect(read("folder.pairs.tsv")).toBe(read("matrix.pairs.tsv"));
  expect(read("list.pairs.tsv")).toBe(read("matrix.pairs.tsv"));
});

test("writes the same rows as Parquet, also when there are none", async () => {
  await correlate("both", expression, "--max-p", 0.1);
  await correlate("both", expression, "--max-p", 0.1, "--format", "parquet");
  const found = await parquetReadObjects({ file: parquetFile("both.pairs.parquet") });
  expect(found.length).toBeGreaterThan(10_000);
  expect(found).toEqual(
    parsePairs(read("both.pairs.tsv")).map(({ a, b, ...numbers }) => ({ gene_a: a, gene_b: b, ...numbers })),
  );
  await correlate("none", expression, "--min-abs-r", 1, "--format", "parquet");
  expect(await parquetReadObjects({ file: parquetFile("none.pairs.parquet") })).toEqual([]);
});

test("writes a result too long to sort in pieces, with each pair once", async () => {
  const many = simulate({ genes: 3200, patients: 6 });
  const args = [write("many.tsv", matrixText(many)), "--format", "parquet"];
  const small = await correlate("small", ...args, "--split-size", "50K", "--threads", 3);
  expect(small.correlation).toMatchObject({ kept: 5_118_400, tested: 5_118_400, sorted: false, qValues: false });
  expect(["tiles", "reduce"].map((round) => tasksOf(small, round).length)).toEqual([0, 10]);

  const file = parquetFile("small.pairs.parquet");
  expect(parquetMetadata(file).num_rows).toBe(5_118_400n);
  const last = await parquetReadObjects({ file, rowStart: 5_000_000 });
  expect(
    new Set(last.filter(({ gene_a, gene_b }) => gene_a < gene_b).map(({ gene_a, gene_b }) => gene_a + gene_b)).size,
  ).toBe(118_400);
  for (const { gene_a, gene_b, r } of last.filter((_, i) => i % 500 === 0)) {
    expect(r).toBeCloseTo(correlation(many[Number(gene_a.slice(1))], many[Number(gene_b.slice(1))]).r, 12);
  }
});

test.each([
  [[], /Name a matrix, a file of records or a folder/],
  [[expression, "--min-abs-r", "70"], /--min-abs-r must be a number from 0 to 1, not 70/],
  [[expression, "--method", "kendall"], /--method must be pearson or spearman/],
  [[path("absent.tsv")], /absent.tsv: no such file/],
  [[write("bad.tsv", `${read(expression)}X\t1\n`)], /bad.tsv, line 602: "X 1" has 2 cells, not 81/],
])("exits with 2 and no result for fault %#", async (args, message) => {
  const { code, stderr } = await fanseq(["correlate", ...args, "-o", path("fault")]);
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringMatching(message) });
  expect(existsSync(path("fault.pairs.tsv"))).toBe(false);
});

test("a folder as 10x writes it is named as Matrix Market", async () => {
  write("tenx/barcodes.tsv", "AAAC-1\nAAAG-1\n");
  write("tenx/matrix.mtx", "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 1 4\n");
  const { code, stderr } = await fanseq(["correlate", path("tenx"), "-o", path("fault")]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/matrix.mtx.*Matrix Market/)]);
});

const tall = write("tall.tsv", matrixText(simulate({ genes: 4000, patients: 120 })));

test.each([
  { inputs: [tall], minAbsR: 0.9, splitSize: 400_000 },
  { inputs: [tall], topK: 2, splitSize: 2 ** 24 },
  { inputs: [expression], splitSize: 50_000 },
  { inputs: [path("tree")], maxP: 1e-9, splitSize: 50_000 },
])("forecasts the tasks and the requests of run %#", async (fields) => {
  const job = { version: 1, analysis: "correlate", ...fields };
  await expectForecastToHold(await parseJob({ ...job, output: path("forecast") }));
});

test("the report shows the distribution, the strongest pairs and the modules, with names as text", async (context) => {
  const hostile = "<img src=x onerror=alert(1)>";
  await correlate(
    "report",
    write("names.tsv", read(expression).replace("IMMUNE1\t", `${hostile}\t`)),
    "--max-p",
    "1e-6",
  );
  const { page, problems } = await openPage(context, path("report.report.html"));
  const section = (title) => page.locator("section", { has: page.getByRole("heading", { name: title }) });
  await expect.poll(() => section("Distribution of r").locator("[aria-label=rect] rect").count()).toBe(100);
  await expect.poll(() => section("Strongest pairs").locator("canvas").count()).toBe(4);
  await page.getByRole("searchbox").fill("onerror");
  expect(await section("Strongest pairs").locator("tbody tr").first().innerText()).toContain(hostile);

  const labels = await section("Most connected genes")
    .locator("[aria-label='y-axis tick label'] text")
    .allTextContents();
  const modules = labels.map((name) => name.replace(hostile, "IMMUNE").replace(/\d+/, ""));
  expect(labels).toHaveLength(50);
  // CYCLE has a rising half and a falling one.
  expect(modules.filter((name, i) => name !== modules[i - 1]).length).toBeLessThanOrEqual(4);
  expect(problems).toEqual([]);
});
