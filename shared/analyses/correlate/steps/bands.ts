// The round that builds the matrix: it merges the sorted values, averages repeats, and centres or ranks each gene.
import { mapInOrder } from "../../../base/in-order.ts";
import { MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { isShared } from "../../../threads/shared-memory.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { Names } from "../input/names.ts";
import { checkFilesMatch, checkReferences, type Group, Readings, sayReadings } from "../input/readings.ts";
import type { CorrelateJob } from "../job.ts";
import { type Axes, type Observed, placeGenes, placePatients } from "../matrix/axes.ts";
import { type ChunkRange, mergeBands, type Places } from "../matrix/merge.ts";
import { nameOf } from "../matrix/sides.ts";
import { chunkKey } from "../matrix/sorted-values.ts";
import { addTotals, type Totals, totalRow } from "../matrix/totals.ts";
import { checkResultSize } from "../output/result-size.ts";
import type { Band } from "../tiles/band.ts";
import { bandKey, genesInBand, packedBytes, type Tiling, tilingOf } from "../tiles/tiling.ts";
import type { Mapped, MapTask } from "./map.ts";
import { type Plan, splitBytesOf } from "./plan.ts";

export interface Merging extends Axes, Places {
  groups: Group[];
}

/** The bands `first` to `last`, and the chunks that have their genes. */
export interface BandTask {
  first: number;
  last: number;
  chunks: ChunkRange[];
}

/** `repeated` has the genes that had several values for a patient. */
export type Built = Omit<Band, "bytes"> & { repeated: number[] };

const LEAST_TASK_BYTES = 8 * MIB;
/** A run has 16 chunks at most, so that many more tasks would each read the same ones. */
const MOST_TASKS = 32;

export function bandsPerTask({ bands, bandGenes, patients }: Tiling, splitBytes: number): number {
  const fitting = Math.max(LEAST_TASK_BYTES, 2 * splitBytes) / packedBytes(bandGenes, patients);
  return Math.ceil(Math.max(fitting, bands / MOST_TASKS));
}

async function collect(mapped: Finished<MapTask, Mapped>, sideCount: number) {
  const [genes, readings, totals] = [new Names(), new Readings(), new Map<string, Totals>()];
  const sides = Array.from({ length: sideCount }, (): Observed => new Map());
  const chunks: { key: string; genes: Uint32Array }[] = [];
  let references = 0;
  for await (const { task, value } of mapped) {
    const observed = sides[Number(task.parts[0].isAgainst)];
    for (const run of value.runs) {
      for (const [k, key] of run.patients.entries()) observed.set(key, observed.get(key) || run.observed[k] > 0);
      const ids = genes.idsOf(run.genes);
      for (let i = 1; i < run.chunks.length; i++)
        chunks.push({ key: chunkKey(run.key, i - 1), genes: ids.subarray(run.chunks[i - 1], run.chunks[i]) });
    }
    for (const group of value.groups) readings.add(group);
    for (const [uri, more] of value.totals) totals.set(uri, addTotals(totals.get(uri), more));
    references |= value.references;
  }
  const totalRows = new Set([...totals.values()].flatMap((one) => totalRow(one) ?? []));
  return { genes, sides, chunks, references, totalRows, groups: readings.groups };
}

export async function listBandTasks(
  { chosen }: Pick<Plan, "chosen">,
  mapped: Finished<MapTask, Mapped>,
  context: Context<CorrelateJob>,
): Promise<FanOut<Merging, BandTask>> {
  const { job } = context;
  const { groups, ...found } = await collect(mapped, job.against ? 2 : 1);
  checkReferences(found.references, context);
  checkFilesMatch(groups);
  const { keys, places, rowGenes } = placeGenes(found.genes, found.totalRows, chosen, context);
  const { patients, bySide, places: patientPlaces } = placePatients(found.sides, context);
  sayReadings(groups, bySide, context);
  const genes = keys.map((key) => nameOf(key, job));
  const shape = { genes: genes.length, patients: patients.length, rowGenes, columnsFrom: job.against ? rowGenes : 0 };
  const tiling = tilingOf(shape, job);
  checkResultSize(tiling, Buffer.byteLength(genes.join("")) / genes.length, context);

  const ranges = found.chunks.flatMap(({ key, genes: ids }): ChunkRange[] => {
    const [first, last] = [ids.find((id) => places[id] >= 0), ids.findLast((id) => places[id] >= 0)];
    const bandOf = (id: number): number => Math.floor(places[id] / tiling.bandGenes);
    return first === undefined || last === undefined ? [] : [{ key, first: bandOf(first), last: bandOf(last) }];
  });
  const size = bandsPerTask(tiling, splitBytesOf(job));
  const tasks = Array.from({ length: Math.ceil(tiling.bands / size) }, (_, i): BandTask => {
    const [first, last] = [i * size, Math.min(tiling.bands, (i + 1) * size) - 1];
    return { first, last, chunks: ranges.filter((range) => range.first <= last && range.last >= first) };
  });
  return { common: { genes, patients, tiling, geneKeys: keys, patientPlaces, groups }, tasks };
}

export function buildBands(common: Merging, task: BandTask, context: Context<CorrelateJob>): Promise<Built[]> {
  const { job, partials, threads } = context;
  const { tiling } = common;
  const work = threads.work<typeof import("../tiles/band.ts")>();
  return mapInOrder(
    mergeBands(common, task, partials),
    threads.count + 1,
    async ({ band, repeated, ...rows }, done) => {
      const sent = isShared(rows.bytes) ? rows : moved(rows, rows.bytes);
      const { bytes, ...found } = await work.packBand(
        sent,
        genesInBand(tiling, band),
        tiling.patients,
        job.method === "spearman",
      );
      await partials.put(bandKey(band), bytes);
      context.progress(done / (task.last + 1 - task.first));
      return { ...found, repeated };
    },
  );
}
