// Estimates the shape of one side's matrix, and the work of reading it, from a few places in its files.
import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { Random } from "../../../base/random.ts";
import { KIB, MIB } from "../../../base/units.ts";
import { openLargeTable, sampleText } from "../../../formats/tables/large-table.ts";
import type { Context } from "../../../pipeline/context.ts";
import { measureWork, repeatWork } from "../../../pipeline/forecast.ts";
import { measureFiles } from "../../../pipeline/splitting/forecast.ts";
import { sum } from "../../../stats/summaries.ts";
import type { InputFile } from "../input/files.ts";
import { openSource, parseBatch, type Sheet } from "../input/sheets.ts";
import type { CorrelateJob } from "../job.ts";
import { bytesPerValue, chunkOf, sortRun } from "../matrix/sorted-values.ts";
import type { SideRates } from "./workload.ts";

const SAMPLED = { leastBytes: 256 * KIB, mostBytes: 6 * MIB, share: 1 / 32, files: 16, genes: 1024, values: 500_000 };

/** The least time that a thread spends on one of several like calls, of which the first run unoptimised. */
export async function timeCall<T>(context: Context, call: () => Promise<T>): Promise<{ value: T; seconds: number }> {
  const calls = await mapInOrder([1, 2, 3, 4], 1, () => measureWork(context, call));
  return { value: calls[0].value, seconds: Math.min(...calls.map(({ work }) => work.parallelSeconds ?? 0)) };
}

/** The names that come again from sheet to sheet are taken to be all there are, and the size gives the others. */
function estimateShape(sheets: Sheet[], scale: number) {
  const { run, chunks: stored } = sortRun(sheets, "sample");
  const chunks = stored.map(chunkOf);
  const recurrence = (axis: "genes" | "patients"): number =>
    sum(sheets.map((sheet) => sheet[axis].length)) / run[axis].length;
  const byGene = scale <= 1 || recurrence("patients") >= recurrence("genes");
  const genes = Math.max(2, Math.round(run.genes.length * (byGene ? scale : 1)));
  const patients = Math.round(run.patients.length * (byGene ? 1 : scale));

  const random = new Random(1);
  const real = chunks.flatMap((chunk) =>
    chunk.genes.map((_, gene) => ({ ...chunk, from: chunk.starts[gene], to: chunk.starts[gene + 1] })),
  );
  const count = Math.min(
    byGene ? real.length : genes,
    SAMPLED.genes,
    Math.max(32, Math.floor(SAMPLED.values / patients)),
  );
  const rows = new Float64Array(count * patients).fill(Number.NaN);
  for (let at = 0; at < rows.length; at += patients) {
    // Shuffled, since genes that follow each other by name are often alike.
    const [{ values, patient, regular, from, to }] = byGene
      ? real.splice(random.below(real.length), 1)
      : [real[random.below(real.length)]];
    if (byGene) for (let k = from; k < to; k++) rows[at + (regular ? (k - from) % patients : patient[k])] = values[k];
    // A few patients say nothing of r, so noise with as many gaps stands in for the values.
    else for (let k = 0; k < patients; k++) rows[at + k] = 0 * values[from + (k % (to - from))] + random.normal();
  }
  const nameBytes = sum(run.genes.map((gene) => Buffer.byteLength(gene))) / run.genes.length;
  return { genes, patients, rows, nameBytes, byGene, valueBytes: bytesPerValue(chunks[0].regular) };
}

/** `rows` has some genes over all the patients, for the kernels to be timed on. */
export async function sampleSide(
  files: InputFile[],
  context: Context<CorrelateJob>,
): Promise<SideRates & { rows: Float64Array }> {
  const total = sum(files.map(({ stored }) => stored.size));
  const count = Math.min(files.length, SAMPLED.files);
  const bytes = Math.min(SAMPLED.mostBytes, Math.max(SAMPLED.leastBytes, SAMPLED.share * total)) / count;
  const chosen = Array.from({ length: count }, (_, i) => files[Math.floor((i * files.length) / count)]);
  const opened = await measureWork(context, (metered) =>
    mapInOrder(chosen, count, async (file) =>
      openSource(file, await openLargeTable(metered.objects, file.stored, context.warn), context),
    ),
  );
  const opening = { ...repeatWork(opened.work, 1 / count), tasks: 1 };
  const sources = opened.value.flatMap((source) => source ?? []);
  const samples = await mapInOrder(sources, count, ({ table, layout }) => sampleText(table, layout.dataStart, bytes));
  const batches = samples.flatMap(({ texts }, i) => texts.map((text) => [{ source: sources[i], bytes: text }]));
  const parsed = await timeCall(context, () => mapInOrder(batches, 1, (batch) => parseBatch(batch, context)));
  const sheets = parsed.value.filter(({ values }) => values.length > 0);
  if (sheets.length === 0)
    throw new InputError(`${chosen[0].stored.uri}: a sample of the inputs holds no values to correlate.`);

  const { table, layout } = sources.reduce((a, b) => (b.table.file.size > a.table.file.size ? b : a));
  const [reading] = await measureFiles({ ...context, objects: table.objects }, [table.file]);
  const sizes = samples.map(({ texts }) => sum(texts.map(({ length }) => length)));
  const wholes = samples.map(({ isAll }, i) =>
    isAll ? sizes[i] : sources[i].table.file.size * reading.textPerByte - sources[i].layout.dataStart,
  );
  const scale = Math.max(1, ((sum(wholes) / sum(sizes)) * total) / sum(chosen.map(({ stored }) => stored.size)));
  const { valueBytes, ...shape } = estimateShape(sheets, scale);
  const storedBytes = scale * valueBytes * sum(sheets.map(({ values }) => values.length));
  const perByte = { stored: storedBytes / total, seconds: (scale * parsed.seconds) / total };
  return { ...shape, files, opening, reading, dataStart: layout.dataStart, perByte };
}
