// Finds the records of finished runs, for the dashboard and for calibration.
import * as z from "zod/mini";
import type { Lab } from "../aws/lab.ts";
import { messageOf } from "../base/errors.ts";
import { LIMITS } from "../base/limits.ts";
import type { Prices } from "../cost/prices.ts";
import { type RunSummary, summarise } from "../cost/summary.ts";
import { decodeText } from "../formats/text.ts";
import { ARCHITECTURES, SERVICES } from "../pipeline/cost-record.ts";
import { RUN_RECORD_VERSION, type RunRecord } from "../pipeline/run-record.ts";
import { readRange } from "../storage/bytes.ts";
import type { StoredFile } from "../storage/stores.ts";
import { fileName } from "../storage/uri.ts";
import { localStore } from "./local-store.ts";

export const RECORD_SUFFIX = ".run.json";

const amount = z.number().check(z.minimum(0));
const basis = z.enum(["measured", "modelled"]);

/** The parts of a record that a summary is made from. */
const Summarisable = z.object({
  version: z.int().check(z.minimum(1)),
  analysis: z.string(),
  runner: z.enum(["local", "aws"]),
  startedAt: z.iso.datetime(),
  seconds: amount,
  cpuSeconds: z.optional(amount),
  threads: amount,
  tasks: z
    .array(
      z.object({
        step: z.string(),
        index: amount,
        start: z.number(),
        seconds: amount,
        waitSeconds: amount,
        threadSeconds: amount,
        outputBytes: amount,
      }),
    )
    .check(z.minLength(1)),
  cost: z.object({
    basis,
    usd: amount,
    seconds: amount,
    taskSeconds: amount,
    setup: z.object({ memoryMb: amount, architecture: z.enum(ARCHITECTURES), concurrency: amount }),
    items: z.array(z.object({ service: z.enum(SERVICES), usd: amount, basis })),
    placement: z.optional(
      z.object({ storedBytes: amount, uploadedBytes: amount, foreignShare: amount, downloadsResults: z.boolean() }),
    ),
    predicted: z.optional(
      z.object({ seconds: amount, usd: amount, uncorrectedTaskSeconds: amount, probeSeconds: amount }),
    ),
  }),
});

async function readSummary(file: StoredFile, prices: Prices): Promise<RunSummary> {
  if (file.size > LIMITS.tableBytes) throw new Error("it is too large");
  const record: RunRecord = JSON.parse(decodeText(await readRange(localStore, file)));
  if (record?.version > RUN_RECORD_VERSION) throw new Error("a newer fanseq wrote it");
  const [issue] = z.safeParse(Summarisable, record).error?.issues ?? [];
  if (issue)
    throw new Error(issue.path.length > 0 ? `"${issue.path.join(".")}" is missing or wrong` : "it is not a run record");
  return summarise(record, fileName(file.uri).replace(/(\.run)?\.json$/, ""), prices);
}

/** The AWS SDK is slow to load, so only a command that asks for the stack does. */
export async function openLab(name: string | undefined): Promise<Lab> {
  return (await import("../aws/lab.ts")).Lab.open(name);
}

/** A record that cannot be read is skipped with a warning. A run that is found twice counts once. */
export async function findRuns(
  paths: string[],
  lab: Lab | undefined,
  prices: Prices,
): Promise<{ runs: RunSummary[]; warnings: string[] }> {
  const runs = (await lab?.runs.summaries()) ?? [];
  const warnings: string[] = [];
  for (const path of paths) {
    for (const file of await localStore.list(path, RECORD_SUFFIX)) {
      await readSummary(file, prices).then(
        (run) => runs.push(run),
        (error) => warnings.push(`${file.uri} was skipped: ${messageOf(error).split("\n")[0]}.`),
      );
    }
  }
  for (const warning of warnings) process.stderr.write(`Warning: ${warning}\n`);
  const distinct = new Map(
    runs.toReversed().map((run) => [`${run.startedAt} ${run.seconds} ${run.runner === "aws" || run.name}`, run]),
  );
  return { runs: [...distinct.values()], warnings };
}
