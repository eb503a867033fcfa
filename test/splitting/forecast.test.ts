// The forecast of the rounds that cut files, held to real runs of a screen.
import { constants, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { Random } from "../../shared/base/random.ts";
import { forecastSplits, measureFiles } from "../../shared/pipeline/splitting/forecast.ts";
import { bgzip } from "../support/bgzf.ts";
import { scratch } from "../support/command.ts";
import { expectForecastToHold } from "../support/forecast.ts";
import { contextFor, fastq, textsOf } from "./cutting.ts";

const folder = scratch();
const random = new Random(3);
const constructs = Array.from({ length: 40 }, () => [random.sequence(20), random.sequence(20)]);
const guides = folder.write(
  "library.csv",
  `id,gene,a,b\n${constructs.map((pair, i) => `c${i},G${i >> 2},${pair}\n`).join("")}`,
);
const [first, second] = [0, 1].map((mate) =>
  Array.from(
    { length: 6000 },
    (_, i) => `@r${i}\nCACCG${constructs[i % 40][mate]}GTTTT\n+\n${random.sequence(30, "F:,#")}\n`,
  ).join(""),
);
const read1 = folder.write("R1.fastq.gz", gzipSync(first, { memLevel: 2 }));
const read2 = folder.write("R2.fastq.gz", bgzip(second, 4000));

test.each([
  ["a gzip file", { read1 }, { sequenceColumn: "a" }],
  ["a pair", { read1, read2 }, {}],
])("the tasks and requests are foreseen for %s", async (_, lane, fields) => {
  const samples = [{ name: "a", lanes: [lane] }];
  const job = { version: 1, analysis: "screen", guides, samples, splitSize: 35_000, threads: 1, ...fields };
  await expectForecastToHold(await parseJob({ ...job, output: folder.path("run") }));
});

test("a file with no block to cut at is foreseen as one task, and refused as the run would refuse it", async () => {
  const context = contextFor({ file: gzipSync(fastq(3000), { strategy: constants.Z_FIXED }) });
  const file = { ...(await context.objects.stat("file")), compression: "gzip", format: "fastq" };
  const inputs = [{ files: await measureFiles(context, [file]), splitBytes: 10_000 }];
  expect(forecastSplits(context, inputs, {}).reading).toMatchObject([{ tasks: 1 }]);
  expect(await textsOf(context, 10_000)).toHaveLength(1);

  const cramped = { ...context, capacity: { ...context.capacity, unsplitBytes: 50_000 } };
  const { message } = await textsOf(cramped, 10_000).catch((error) => error);
  expect(message).toMatch(/cannot be split.*bgzip/);
  expect(() => forecastSplits(cramped, inputs, {})).toThrow(message);
});

test("a file whose index is kept is foreseen to need no round", async () => {
  const context = contextFor({ file: gzipSync(fastq(3000), { memLevel: 3 }) });
  const file = { ...(await context.objects.stat("file")), compression: "gzip", format: "fastq" };
  const indexTasks = async () =>
    forecastSplits(context, [{ files: await measureFiles(context, [file]), splitBytes: 20_000 }], {}).rounds[0].tasks;
  const splits = Math.ceil(file.size / 20_000);
  expect(await indexTasks()).toMatchObject([{ tasks: splits }]);
  expect(await textsOf(context, 20_000)).toHaveLength(splits);
  expect(await indexTasks()).toMatchObject([{ tasks: 0 }]);
});
