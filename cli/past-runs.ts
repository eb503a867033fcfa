// Finds the records of finished runs, for the dashboard and for calibration.
import * as z from "zod/mini";
import { ARCHITECTURES, SERVICES } from "../shared/cost/bill.ts";
import { readPrices } from "../shared/cost/price-file.ts";
import type { Prices } from "../shared/cost/prices.ts";
import { renderDashboard } from "../shared/cost/render-dashboard.ts";
import { type RunSummary, summarise } from "../shared/cost/summary.ts";
import { InputError, messageOf } from "../shared/errors.ts";
import { decodeText } from "../shared/formats/text.ts";
import { LIMITS } from "../shared/limits.ts";
import { STEPS } from "../shared/pipeline/analysis.ts";
import { RUN_RECORD_VERSION, type RunRecord } from "../shared/pipeline/run-record.ts";
import { readRange, writeObject } from "../shared/storage/bytes.ts";
import { localStore } from "../shared/storage/local-store.ts";
import type { StoredFile } from "../shared/storage/stores.ts";
import { fileName } from "../shared/storage/uri.ts";
import { plural } from "../shared/units.ts";

const RECORD_SUFFIX = ".run.json";

const amount = z.number().check(z.minimum(0));
const basis = z.enum(["measured", "modelled"]);

/** The parts of a record that a summary is made from. */
const Summarisable = z.object({
  version: z.literal(RUN_RECORD_VERSION),
  analysis: z.string(),
  runner: z.enum(["local", "aws"]),
  startedAt: z.iso.datetime(),
  seconds: amount,
  cpuSeconds: z.optional(amount),
  threads: amount,
  tasks: z
    .array(
      z.object({
        step: z.enum(STEPS),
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

export interface Sources {
  aws?: boolean;
  lab?: string;
}

/** A record that cannot be read is skipped with a warning. A run that is found twice counts once. */
export async function findRuns(
  paths: string[],
  { aws, lab }: Sources,
  prices: Prices,
): Promise<{ runs: RunSummary[]; warnings: string[] }> {
  const runs = aws ? await (await (await import("./aws/lab.ts")).Lab.open(lab)).runs.summaries() : [];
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

export async function writeDashboardOf(
  paths: string[],
  flags: Sources & { output: string; prices?: string },
): Promise<void> {
  const prices = await readPrices(flags.prices);
  const { runs, warnings } = await findRuns(paths, flags, prices);
  if (runs.length === 0)
    throw new InputError(
      `No finished run was found in ${[...paths, ...(flags.aws ? ["the stack"] : [])].join(", ")}. Each run writes a PREFIX${RECORD_SUFFIX}.`,
    );
  await writeObject(localStore, flags.output, await renderDashboard({ runs, prices, warnings }));
  console.log(`Wrote ${flags.output}, with ${plural(runs.length, "run")}.`);
}
