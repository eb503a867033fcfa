// The forecast of the rounds that cut files, held to what they do.
import { constants, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { openSequenceFile } from "../../shared/formats/sequences/sequence-file.ts";
import { addWork } from "../../shared/pipeline/forecast.ts";
import { forecastSplits, measureFiles } from "../../shared/pipeline/splitting/forecast.ts";
import { readInSplits } from "../../shared/pipeline/splitting/rounds.ts";
import { meterIndexes, meterObjects, meterPartials, noTraffic } from "../../shared/storage/traffic.ts";
import { bgzip } from "../support/bgzf.ts";
import { contextFor, fastq, textsOf } from "./cutting.ts";

const FILES = {
  gzip: gzipSync(fastq(3000), { memLevel: 1 }),
  bgzf: bgzip(fastq(3000, 2), 4000),
  plain: fastq(3000, 3),
};

test.each(["gzip", "gzip bgzf", "plain gzip bgzf"])("tasks, requests and text are foreseen for %s", async (names) => {
  const context = contextFor(FILES);
  const files = await Promise.all(names.split(" ").map((name) => openSequenceFile(context.objects, name)));
  const [[file, ...mates], splitBytes] = [files, 40_000 * files.length];
  const { plan, rounds, reading } = forecastSplits(
    context,
    [{ files: await measureFiles(context, files), splitBytes }],
    {},
  );
  const foreseen = addWork(plan, ...rounds.flatMap(({ tasks, gather }) => [...tasks, gather]), ...reading);

  const traffic = noTraffic();
  const metered = {
    ...context,
    objects: meterObjects(context.objects, traffic),
    partials: meterPartials(context.partials, traffic),
    indexes: meterIndexes(context.indexes, traffic),
  };
  const splits = await readInSplits(metered, { file, mates, splitBytes }, (split, reader) =>
    Array.fromAsync(reader.mates(split)),
  );
  // The last range of a file with mates may hold the start of no piece.
  expect([reading[0].tasks, reading[0].tasks - Number(mates.length > 0)]).toContain(splits.length);
  expect(reading[0].textBytes).toBeCloseTo(files.length * FILES.plain.length);
  for (const kind of ["reads", "writes", "partialReads", "partialWrites"])
    expect(Math.abs(foreseen[kind].count - traffic[kind].count), kind).toBeLessThanOrEqual(0.1 * traffic[kind].count);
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
