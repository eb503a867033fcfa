// Samples the inputs and times the kernels on them. workload.ts does the arithmetic.

import { mapInOrder } from "../../../base/in-order.ts";
import { GIB, KIB, MIB } from "../../../base/units.ts";
import { inflateHead } from "../../../formats/compression/gzip.ts";
import { HEAD_BYTES } from "../../../formats/compression/text-file.ts";
import { wholeFile } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import { doublingSizes, type Forecast, timed } from "../../../pipeline/forecast.ts";
import { workloadOf } from "../../../pipeline/task-loads.ts";
import { readRange } from "../../../storage/bytes.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { resident } from "../../../threads/thread-messages.ts";
import { type Sample, sampleFile } from "../input/first-records.ts";
import { chooseMolecule } from "../input/molecule.ts";
import { batchOf, lengthOf, lettersOf, pack } from "../input/packed-sequences.ts";
import type { AlignJob } from "../job.ts";
import { type Crew, crewFor } from "../scoring/batch-threads.ts";
import { type Parcel, readParcels } from "../scoring/reference-chunks.ts";
import { copyOf, isHugePair } from "../smith-waterman/wavefront.ts";
import { CHROMOSOME_LETTERS, extentOf, REQUESTS_AT_ONCE } from "../steps/plan.ts";
import { chooseScoring } from "../substitution/choose-scoring.ts";
import { isMatrixName, loadMatrix } from "../substitution/matrix.ts";
import { type AlignModel, alignWorkload, type FileModel } from "./workload.ts";

const SAMPLED_FILES = 6;
const TIMED_QUERIES = 8;
/** Longer queries are timed by their start. */
const TIMED_ROWS = 2048;
const TIMED_CELLS = 2 ** 29;
const TIMED_LETTERS = 2 * MIB;
/** A hit on a long reference is looked for in one lane's share of a parcel. */
const LOCATED_LETTERS = 64 * KIB;
const COMPRESSED_SAMPLE = 64 * KIB;
const ROUNDS = 3;

function spread<T>(items: T[], most: number): T[] {
  const count = Math.min(most, items.length);
  return Array.from({ length: count }, (_, i) => items[Math.floor((i * items.length) / count)]);
}

function lettersIn(records: { letters: Uint8Array }[]): number {
  return records.reduce((sum, { letters }) => sum + letters.length, 0);
}

async function modelOf(objects: ObjectStore, sample: Sample): Promise<FileModel> {
  const { file, whole, bytes, records } = sample;
  let textBytes = whole ? bytes : file.size;
  if (!whole && file.compression !== "none") {
    const head = await readRange(objects, file, 0, COMPRESSED_SAMPLE);
    textBytes *= inflateHead(file.uri, head).length / head.length;
  }
  const letters = (lettersIn(records) * textBytes) / bytes;
  const extent = extentOf(sample);
  return {
    extent,
    letters,
    records: extent.longRecords ? Math.ceil(letters / CHROMOSOME_LETTERS) || 1 : (records.length * textBytes) / bytes,
    sniffs: file.compression === "bgzf" && file.size > HEAD_BYTES ? 2 : 1,
  };
}

/** A file of another size that is otherwise alike. */
export function resized({ extent, letters, records, sniffs }: FileModel, size: number): FileModel {
  const scale = size / extent.size;
  return {
    extent: { ...extent, size, textBytes: extent.textBytes * scale, records: extent.records * scale },
    letters: letters * scale,
    records: Math.max(1, records * scale),
    sniffs,
  };
}

/** The first round runs code that is not yet optimised, and any round may be disturbed. */
async function timeRounds(action: () => Promise<unknown>): Promise<{ warm: number; warmUp: number }> {
  const seconds: number[] = [];
  for (let round = 0; round < ROUNDS; round++) seconds.push((await timed(action)).seconds);
  const warm = Math.min(...seconds);
  return { warm, warmUp: seconds[0] - warm };
}

async function timeReading(
  objects: ObjectStore,
  { file }: Sample,
): Promise<{ perLetter: number; chunks: Uint8Array[] }> {
  let parcels: Parcel[] = [];
  let letters = 0;
  const { warm } = await timeRounds(async () => {
    [parcels, letters] = [[], 0];
    for await (const parcel of readParcels(objects, wholeFile(file), 0, false)) {
      parcels.push(parcel);
      letters += parcel.letters.length + parcel.indexes.length;
      if (letters >= TIMED_LETTERS) break;
    }
  });
  const chunks = parcels.flatMap((parcel) => parcel.indexes.map((_, i) => lettersOf(parcel, i)));
  return { perLetter: warm / Math.max(letters, HEAD_BYTES), chunks };
}

async function timeLanes({ work, setting }: Crew, chunks: Uint8Array[]): Promise<{ perCell: number; warmUp: number }> {
  const { batch, scoring } = setting;
  const rows = Math.max(1, batch.letters.length) * scoring.strands;
  const taken: Uint8Array[] = [];
  let room = Math.ceil(TIMED_CELLS / rows);
  for (const letters of chunks) {
    if (room > 0) taken.push(letters.subarray(0, room));
    room -= letters.length;
  }
  const parcel = resident(pack(taken));
  const { warm, warmUp } = await timeRounds(() => work.scoreParcel(setting, parcel, 0, batch.names.length));
  return { perCell: warm / rows / Math.max(1, parcel.letters.length), warmUp };
}

async function timeTiles({ work, setting }: Crew, letters: Uint8Array): Promise<number> {
  const query = copyOf(setting.batch.letters, 0, TIMED_ROWS);
  const tile = { query, reference: copyOf(letters, 0, LOCATED_LETTERS), corner: 0 };
  const { warm } = await timeRounds(() => work.fill(setting, tile, { least: 1, most: 1 }));
  return warm / Math.max(1, query.length * tile.reference.length);
}

async function timeHits({ work, setting }: Crew, chunks: Uint8Array[]): Promise<number> {
  const searched = setting.batch.names.map((_, query) => {
    const letters = copyOf(chunks[query % chunks.length], 0, LOCATED_LETTERS);
    const strands = lengthOf(setting.batch, query) > 0 ? 1 : 0;
    return { letters, searches: [{ query, most: 1, score: 1, strands, from: 0, to: letters.length }] };
  });
  return (await timeRounds(() => work.alignChunks(setting, searched))).warm / searched.length;
}

export async function measureAlign(context: Context<AlignJob>): Promise<AlignModel> {
  const { job, objects } = context;
  const matrix = job.matrix === undefined ? undefined : await loadMatrix(objects, job.matrix);
  const uris = [job.queries, ...spread(job.references, SAMPLED_FILES)];
  const samples = await mapInOrder(uris, REQUESTS_AT_ONCE, (uri) => sampleFile(objects, uri));
  const scoring = chooseScoring(job, chooseMolecule(job.alphabet, samples, matrix?.molecule), matrix);
  const [queries, ...sampled] = await mapInOrder(samples, REQUESTS_AT_ONCE, (sample) => modelOf(objects, sample));
  const references = await mapInOrder(job.references, 4 * REQUESTS_AT_ONCE, async (uri, i) => {
    const like = sampled[Math.floor((i * sampled.length) / job.references.length)];
    return sampled[uris.indexOf(uri, 1) - 1] ?? resized(like, (await objects.stat(uri)).size);
  });

  const [{ records }, ...referenceSamples] = samples;
  const largest = referenceSamples.reduce((a, b) => (b.file.size > a.file.size ? b : a));
  const starts = spread(records, TIMED_QUERIES).map((query) => ({
    ...query,
    letters: query.letters.subarray(0, TIMED_ROWS),
  }));
  const crew = crewFor(context, { scoring, batch: batchOf(starts) });
  const { perLetter, chunks } = await timeReading(objects, largest);
  const lanes = await timeLanes(crew, chunks);
  const model = {
    queries: { ...queries, longest: records.reduce((most, { letters }) => Math.max(most, letters.length), 0) },
    references,
    top: job.top,
    strands: scoring.strands,
    writesSam: scoring.molecule === "dna",
    matrixFiles: job.matrix === undefined || isMatrixName(job.matrix) ? 0 : 1,
    nameBytes: largest.records.reduce((sum, { name }) => sum + name.length + 1, 0) / largest.records.length,
    perLetter,
    perHit: await timeHits(crew, chunks),
    ...lanes,
  };
  const rows = queries.letters / queries.records;
  if (rows <= TIMED_ROWS) return model;
  // A long query is taken to align whole with its best reference. Tracing that fills a square twice, in 16 bits.
  const { letters, records: count } = sampled[referenceSamples.indexOf(largest)];
  const perTileCell = await timeTiles(crew, chunks[0]);
  const tracing = (4 * Math.min(rows, letters / count) ** 2 * perTileCell) / Math.min(job.top, count);
  return isHugePair(rows, Math.min(letters / count, MIB))
    ? { ...model, perCell: perTileCell, perHit: tracing }
    : { ...model, perHit: (model.perHit * rows) / TIMED_ROWS + tracing };
}

export function alignForecast(model: AlignModel): Forecast {
  const largest = [model.queries, ...model.references].reduce((most, { extent }) => Math.max(most, extent.size), 0);
  // Every letter costs a whole column of cells, so small splits are worth a task each.
  return {
    splitSizes: doublingSizes(largest, 256 * KIB, GIB),
    at: (splitBytes) => workloadOf(alignWorkload(model, splitBytes)),
  };
}

export async function forecast(context: Context<AlignJob>): Promise<Forecast> {
  return alignForecast(await measureAlign(context));
}
