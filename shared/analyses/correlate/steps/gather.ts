import { InputError } from "../../../base/errors.ts";
import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import { formatSome, MIB, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { isShared } from "../../../threads/shared-memory.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { Averages } from "../input/averages.ts";
import { REFERENCES } from "../input/cells.ts";
import { REQUESTS_AHEAD } from "../input/inputs.ts";
import { Names } from "../input/names.ts";
import { type Chunk, chunkKey, chunkOf, type Run } from "../input/sorted-values.ts";
import type { CorrelateJob } from "../job.ts";
import { checkResultSize } from "../output/result-size.ts";
import { emptyBand } from "../tiles/band.ts";
import { bandKey, cutParts, genesInBand, type Part, packedBytes, type Tiling, tilingOf } from "../tiles/tiling.ts";
import { DEFAULT_SPLIT_BYTES, type Split } from "./plan.ts";

export interface Gathered {
  /** Both in order of name. */
  genes: string[];
  patients: string[];
  tiling: Tiling;
  /** The genes that have at least three values, not all alike. */
  varied: number;
  /** Whether one of those lacks a patient. */
  hasGaps: boolean;
}

/** A run whose names have become numbers, and how far it has been merged. */
interface Cursor extends Omit<Run, "genes" | "patients"> {
  genes: Uint32Array | Int32Array;
  patients: Uint32Array | Int32Array;
  nextGene: number;
  /** The chunk that `nextGene` is in, and its content if it has been fetched. */
  chunk: number;
  content?: Chunk;
}

/** A matrix this small is made in shared memory. If the store keeps it there, reducers need not copy it. */
const SHARED_BYTES = 32 * MIB;

function checkReferences(bits: number, { job, warn }: Context<CorrelateJob>): void {
  const seen = REFERENCES.filter((_, i) => bits & (2 << i));
  const meanings = "r1 is normal, r2 disease, r3 paired and r4 none";
  if (job.reference === undefined && seen.length > 1) {
    throw new InputError(
      `The records have the references ${seen.join(", ")}. Choose one with --reference: ${meanings}.`,
    );
  }
  if (job.reference === undefined || seen.includes(job.reference)) return;
  if (seen.length === 0) warn("--reference applies to records, and the inputs hold none.");
  else throw new InputError(`No record has the reference ${job.reference}. They have ${seen.join(", ")}: ${meanings}.`);
}

async function collectRuns(
  mapped: Finished<Split, Run[]>,
): Promise<{ cursors: Cursor[]; genes: string[]; patients: string[]; unobserved: string[] }> {
  const [geneNames, patientNames] = [new Names(), new Names()];
  const observed = new Set<number>();
  const cursors: Cursor[] = [];
  for await (const { value: runs } of mapped) {
    for (const run of runs) {
      const patients = patientNames.idsOf(run.patients);
      for (const [k, id] of patients.entries()) if (run.observed[k]) observed.add(id);
      cursors.push({ ...run, genes: geneNames.idsOf(run.genes), patients, nextGene: 0, chunk: 0 });
    }
  }
  const [genes, patients] = [geneNames.sorted(), patientNames.sorted((id) => observed.has(id))];
  for (const cursor of cursors) {
    cursor.genes = cursor.genes.map((id) => genes.places[id]);
    cursor.patients = Int32Array.from(cursor.patients, (id) => patients.places[id]);
  }
  const unobserved = patientNames.all.filter((_, id) => !observed.has(id)).sort();
  return { cursors, genes: genes.names, patients: patients.names, unobserved };
}

/** A patient who was left out has the place -1, and only missing values. */
function addGene(cursor: Cursor, { values, patients }: Chunk, averages: Averages, row: number): void {
  const { starts, nextGene, regular, patients: places } = cursor;
  const base = starts[cursor.chunks[cursor.chunk]];
  for (let at = starts[nextGene] - base, end = starts[nextGene + 1] - base, k = 0; at < end; at++) {
    const place = places[regular ? k : patients[at]];
    if (place >= 0) averages.add(row + place, values[at]);
    if (++k === places.length) k = 0;
  }
}

/** The chunks that hold a run's genes below `end`. */
function* chunksBelow(cursors: Cursor[], end: number): Generator<{ cursor: Cursor; chunk: number; held?: Chunk }> {
  for (const cursor of cursors) {
    const { chunks, genes, chunk: first, nextGene, content } = cursor;
    for (let chunk = first; chunk < chunks.length - 1 && genes[Math.max(nextGene, chunks[chunk])] < end; chunk++) {
      yield { cursor, chunk, held: chunk === first ? content : undefined };
    }
  }
}

/** The rows of each band in turn, and the genes among them that had several values for a patient. */
async function* mergeRuns(
  cursors: Cursor[],
  tiling: Tiling,
  partials: PartialStore,
): AsyncGenerator<{ bytes: Uint8Array; repeated: number[] }> {
  const { bands, bandGenes, patients } = tiling;
  for (let band = 0; band < bands; band++) {
    const [first, count] = [band * bandGenes, genesInBand(tiling, band)];
    const { bytes, rows } = emptyBand(count, patients, packedBytes(tiling.genes, patients) <= SHARED_BYTES);
    const averages = new Averages(rows);
    const fetched = inOrder(chunksBelow(cursors, first + count), REQUESTS_AHEAD, async ({ cursor, chunk, held }) => {
      const content = held ?? chunkOf(await fetchPartial(partials, chunkKey(cursor.key, chunk)), cursor.regular);
      return { cursor, content };
    });
    for await (const { cursor, content } of fetched) {
      const end = cursor.chunks[cursor.chunk + 1];
      for (; cursor.nextGene < end && cursor.genes[cursor.nextGene] < first + count; cursor.nextGene++) {
        addGene(cursor, content, averages, (cursor.genes[cursor.nextGene] - first) * patients);
      }
      cursor.content = cursor.nextGene < end ? content : undefined;
      if (cursor.nextGene === end) cursor.chunk++;
    }
    const repeated = averages.finish(patients).map((row) => first + row);
    yield { bytes, repeated };
  }
}

export async function gather(
  mapped: Finished<Split, Run[]>,
  context: Context<CorrelateJob>,
): Promise<FanOut<Gathered, Part>> {
  const { job, partials, threads, warn } = context;
  const { cursors, genes, patients, unobserved } = await collectRuns(mapped);
  checkReferences(
    cursors.reduce((bits, { references }) => bits | references, 0),
    context,
  );
  if (genes.length < 2 || patients.length === 0) {
    const found = genes.length < 2 ? plural(genes.length, "gene") : "no values";
    throw new InputError(`${job.inputs[0] ?? job.list}: the inputs hold ${found}, so there is no pair to correlate.`);
  }
  if (unobserved.length > 0)
    warn(`${plural(unobserved.length, "patient has", "patients have")} no values: ${formatSome(unobserved)}.`);
  const total = genes.find((gene) => /^(grand )?(totals?|sum):?$/i.test(gene));
  if (total) warn(`"${total}" was correlated as a gene. If it is a row of totals, remove it.`);
  const tiling = tilingOf(genes.length, patients.length, job);
  checkResultSize(genes, patients.length, context);

  const work = threads.work<typeof import("../work.ts")>();
  const bands = await mapInOrder(
    mergeRuns(cursors, tiling, partials),
    threads.count + 1,
    async ({ repeated, ...rows }, band) => {
      const sent = isShared(rows.bytes) ? rows : moved(rows, rows.bytes);
      const { bytes, varied, hasGaps } = await work.packBand(
        sent,
        genesInBand(tiling, band),
        patients.length,
        job.method === "spearman",
      );
      await partials.put(bandKey(band), bytes);
      context.progress(band / tiling.bands);
      return { varied, hasGaps, repeated };
    },
  );

  const repeated = bands.flatMap((band) => band.repeated).map((gene) => genes[gene]);
  if (repeated.length > 0 && cursors.some(({ hasMatrix }) => hasMatrix)) {
    warn(
      `Names are repeated, so the values of ${plural(repeated.length, "gene")} were averaged: ${formatSome(repeated)}.`,
    );
  }
  const varied = bands.reduce((sum, band) => sum + band.varied, 0);
  if (varied < genes.length) {
    warn(
      `${plural(genes.length - varied, "gene is", "genes are")} constant or with fewer than 3 values, and r is NaN for every pair with one.`,
    );
  }
  return {
    common: { genes, patients, tiling, varied, hasGaps: bands.some((band) => band.hasGaps) },
    tasks: cutParts(tiling, job, job.splitSize ?? DEFAULT_SPLIT_BYTES),
  };
}
