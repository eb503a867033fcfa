// Estimates the shape of a job's matrix from a few places in its inputs.
import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { Random } from "../../../base/random.ts";
import { KIB, MIB } from "../../../base/units.ts";
import { inflateHead } from "../../../formats/compression/gzip.ts";
import type { Context } from "../../../pipeline/context.ts";
import { sum } from "../../../stats/summaries.ts";
import { readRange } from "../../../storage/bytes.ts";
import type { StoredFile } from "../../../storage/stores.ts";
import { expand, listInputs, REQUESTS_AHEAD } from "../input/inputs.ts";
import { chunkOf, type Run, type Sheet, sortRun } from "../input/sorted-values.ts";
import { openSource } from "../input/source.ts";
import type { CorrelateJob } from "../job.ts";
import { countLines, openPiece, parseBatch, type Stretch } from "../steps/map.ts";
import type { Piece } from "../steps/plan.ts";
import type { InputRates } from "./workload.ts";

export interface Sample extends InputRates {
  /** Some genes over all the patients, for the kernels to be timed on. */
  rows: Float64Array;
}

const SAMPLED_BYTES = 6 * MIB;
const MOST_FILES = 64;
const PLACES = 6;
const MOST_GENES = 1024;
const MOST_VALUES = 500_000;
/** Neighbouring files are described together once there are more than this. */
const FILE_GROUPS = 256;
const INFLATED_HEAD_BYTES = 64 * KIB;
/** The first calls run unoptimised. */
const ROUNDS = 4;

/** The least time that a thread spends on one of several like calls. */
export async function timeCall<T>(
  { threads }: Context,
  call: () => Promise<T>,
): Promise<{ value: T; seconds: number }> {
  let best: { value: T; seconds: number } | undefined;
  for (let round = 0; round < ROUNDS || best === undefined; round++) {
    const before = threads.busySeconds;
    const value = await call();
    best = { value, seconds: Math.min(threads.busySeconds - before, best?.seconds ?? Number.POSITIVE_INFINITY) };
  }
  return best;
}

interface Probe {
  stretches: Stretch[];
  /** The bytes of the file that they stand for. */
  storedBytes: number;
  splittable: boolean;
  /** Reads that opening the file takes beyond the first. */
  extraReads: number;
}

async function firstStretches(piece: Piece, bytes: number, context: Context): Promise<Stretch[]> {
  const stretches: Stretch[] = [];
  let room = bytes;
  for await (const stretch of await openPiece(piece, context)) {
    stretches.push({ ...stretch, bytes: new Uint8Array(stretch.bytes) });
    room -= stretch.bytes.length;
    if (room <= 0) break;
  }
  return stretches;
}

function textBytes(stretches: Stretch[]): number {
  return sum(stretches.map(({ bytes }) => bytes.length));
}

async function probeFile(stored: StoredFile, bytes: number, context: Context): Promise<Probe> {
  let extraReads = -1;
  const open: Context["objects"]["open"] = (...range) => {
    extraReads++;
    return context.objects.open(...range);
  };
  const source = await openSource(stored, { ...context, objects: { ...context.objects, open } }, { stream: true });
  const file = source && "file" in source ? source.file : undefined;
  const splittable = file !== undefined && file.compression !== "gzip" && !file.convertFrom;
  const probe = { splittable, extraReads };
  if (file === undefined || (file.compression === "none" && file.size <= bytes)) {
    const stretches = await firstStretches({ file: stored }, Number.POSITIVE_INFINITY, context);
    return { ...probe, stretches, storedBytes: stored.size };
  }
  if (source && file.compression === "none" && splittable) {
    const { layout } = source;
    const places = Math.min(PLACES, Math.ceil(bytes / MIB));
    const found = await mapInOrder(new Array(places).keys(), PLACES, (place) => {
      const start = layout.dataStart + Math.floor(((file.size - layout.dataStart) * place) / places);
      return firstStretches(
        { file, layout, start, end: Math.min(file.size, start + Math.ceil(bytes / places)) },
        bytes,
        context,
      );
    });
    const stretches = found.flat();
    return { ...probe, stretches, storedBytes: (textBytes(stretches) * file.size) / (file.size - layout.dataStart) };
  }
  const stretches = await firstStretches({ file: stored }, bytes, context);
  if (textBytes(stretches) < bytes) return { ...probe, stretches, storedBytes: file.size };
  const head = await readRange(context.objects, file, 0, INFLATED_HEAD_BYTES);
  const inflation = file.compression === "none" ? 1 : inflateHead(file.uri, head).length / head.length;
  return {
    ...probe,
    stretches,
    storedBytes: textBytes(stretches) / inflation / (file.convertFrom?.includes("16") ? 0.5 : 1),
  };
}

function groupFiles(files: StoredFile[], splittable: boolean): InputRates["files"] {
  const length = Math.ceil(files.length / FILE_GROUPS);
  return Array.from({ length: Math.ceil(files.length / length) }, (_, i) => {
    const group = files.slice(i * length, (i + 1) * length);
    return { count: group.length, size: sum(group.map(({ size }) => size)) / group.length, splittable };
  });
}

/** The values of each gene of a run, and whose they are. */
function* valuesOf(
  { starts, chunks, regular, patients }: Run,
  bytes: Uint8Array[],
): Generator<{ values: Float64Array; patientOf(k: number): number }> {
  for (const [index, chunk] of bytes.map((content) => chunkOf(content, regular)).entries()) {
    for (let gene = chunks[index]; gene < chunks[index + 1]; gene++) {
      const [from, to] = [starts[gene], starts[gene + 1]].map((start) => start - starts[chunks[index]]);
      yield {
        values: chunk.values.subarray(from, to),
        patientOf: (k) => (regular ? k % patients.length : chunk.patients[from + k]),
      };
    }
  }
}

/** The names that come again from sheet to sheet are taken to be all there are, and the size gives the others. */
function estimateShape(
  sheets: Sheet[],
  scale: number,
): Pick<Sample, "genes" | "patients" | "rows" | "nameBytes" | "regular" | "byGene"> {
  const { run, chunks } = sortRun(sheets, "sample");
  const recurrence = (axis: "genes" | "patients"): number =>
    sum(sheets.map((sheet) => sheet[axis].length)) / run[axis].length;
  const byGene = scale <= 1 || recurrence("patients") >= recurrence("genes");
  const genes = Math.max(2, Math.round(run.genes.length * (byGene ? scale : 1)));
  const patients = Math.round(run.patients.length * (byGene ? 1 : scale));

  const count = Math.min(genes, MOST_GENES, Math.max(32, Math.floor(MOST_VALUES / patients)));
  const perGene = run.starts[run.genes.length] / run.genes.length;
  const real = [...valuesOf(run, chunks)].filter(({ values }) => values.length >= perGene / 2);
  const random = new Random(1);
  const rows = new Float64Array((byGene ? Math.min(count, real.length) : count) * patients).fill(Number.NaN);
  for (let at = 0; at < rows.length; at += patients) {
    // Shuffled, since genes that follow each other by name are often alike.
    const [{ values, patientOf }] = byGene
      ? real.splice(random.below(real.length), 1)
      : [real[random.below(real.length)]];
    if (byGene) for (let k = 0; k < values.length; k++) rows[at + patientOf(k)] = values[k];
    // A few patients say nothing of r, so noise with as many gaps stands in for the values.
    else for (let k = 0; k < patients; k++) rows[at + k] = 0 * values[k % values.length] + random.normal();
  }
  const nameBytes = sum(run.genes.map((gene) => Buffer.byteLength(gene))) / run.genes.length;
  return { genes, patients, rows, nameBytes, regular: run.regular, byGene };
}

export async function sampleInputs(context: Context<CorrelateJob>): Promise<Sample> {
  const { objects } = context;
  const job = await expand(context.job, objects);
  const files = (await listInputs(job, objects)).filter(({ size }) => size > 0);
  const bytes = sum(files.map(({ size }) => size));
  const count = Math.min(
    files.length,
    MOST_FILES,
    Math.max(PLACES, Math.floor((SAMPLED_BYTES * files.length) / bytes)),
  );
  const chosen = Array.from({ length: count }, (_, i) => files[Math.floor((i * files.length) / count)]);
  const probes = await mapInOrder(chosen, REQUESTS_AHEAD, (file) => probeFile(file, SAMPLED_BYTES / count, context));
  const stretches = probes.flatMap((probe) => probe.stretches);

  const sheets = await mapInOrder(stretches, 1, (stretch) => parseBatch([stretch], context));
  const values = sum(sheets.map((sheet) => sheet.values.length));
  if (values === 0) throw new InputError(`${job.inputs[0]}: a sample of the inputs holds no values to correlate.`);
  // Again, now that the parser is optimised, and with small files together as a map task has them.
  const isRecords = stretches.every(({ layout }) => layout.grid.kind === "records");
  const together = isRecords ? Math.max(1, Math.floor((MIB * stretches.length) / textBytes(stretches))) : 1;
  const parseAll = async (): Promise<void> => {
    for (let at = 0; at < stretches.length; at += together)
      await parseBatch(stretches.slice(at, at + together), context);
  };
  const { seconds } = await timeCall(context, parseAll);

  const sampledBytes = sum(probes.map(({ storedBytes }) => storedBytes));
  return {
    ...estimateShape(sheets, Math.max(1, bytes / sampledBytes)),
    files: groupFiles(
      files,
      probes.every(({ splittable }) => splittable),
    ),
    lookups: job.inputs.length + Number(context.job.list !== undefined),
    hasList: context.job.list !== undefined,
    extraReads: sum(probes.map(({ extraReads }) => extraReads)) / probes.length,
    lineBytes: textBytes(stretches) / sum(stretches.map(({ bytes }) => Math.max(1, countLines(bytes)))),
    textPerByte: textBytes(stretches) / sampledBytes,
    valuesPerByte: values / sampledBytes,
    parseSeconds: seconds / sampledBytes,
  };
}
