// The two rounds that take the seeds of each chunk: first its minimizers, and then the windows of the frequent ones.
import { mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { densityOf, type Minimizers } from "../seeding/minimizers.ts";
import type { Partitioning } from "../seeding/sample-seeds.ts";
import type * as Work from "../work.ts";
import { chunkSpan, type Plane, type Route } from "./plane.ts";
import { loadChunk, loadShared, REQUESTS_AT_ONCE } from "./stored-letters.ts";

/** A stored parcel of hits. */
export interface StoredHits {
  tile: number;
  count: number;
  key: string;
}

/** What passes through the four rounds of minimizers. */
export interface Seeded extends Partitioning {
  plane: Plane;
  /** True in the second two, whose seeds are whole windows. */
  whole: boolean;
  /** The parcels of each partition. A chunk with many seeds stores them in several batches. */
  sources: { chunk: number; batch: number }[];
  hits: StoredHits[];
}

export interface SeedTask {
  chunk: number;
  /** The keys of its frequent minimizers. */
  frequent?: string[];
}

/** What a task holds at a time, which is 32 MiB. */
export const SEEDS_AT_ONCE = 2 ** 22;
/** The table of so many seeds of x stays in the cache. */
const BUCKET_SEEDS = 4096;
const MOST_BUCKETS = 2 ** 16;
const MOST_PARTITIONS = 256;
const LEAST_PARTITIONS = 4;

export function partitioningFor(xSeeds: number, ySeeds: number): Partitioning {
  const wanted = Math.ceil((xSeeds + ySeeds) / SEEDS_AT_ONCE);
  const partitions = Math.max(LEAST_PARTITIONS, Math.min(MOST_PARTITIONS, wanted));
  return { partitions, buckets: Math.ceil(Math.min(MOST_BUCKETS, 1 + xSeeds / BUCKET_SEEDS) / partitions) };
}

export function partitioningOf({ axes, x, y, minimizers }: Route): Partitioning {
  const density = minimizers ? densityOf(minimizers) : 0;
  return partitioningFor(density * axes[x].length, density * axes[y].length);
}

export const seedsKey = ({ whole }: Seeded, chunk: number, batch: number, partition: number): string =>
  `${whole ? "windows" : "minimizers"}/${chunk}/${batch}/${partition}`;

export function listChunks(plane: Plane): FanOut<Seeded, SeedTask> {
  return {
    common: { plane, whole: false, ...partitioningOf(plane), sources: [], hits: [] },
    tasks: Array.from({ length: plane.minimizers ? plane.across + plane.up : 0 }, (_, chunk) => ({ chunk })),
  };
}

/** Gives the number of batches that it has stored. */
export async function seed(
  seeded: Seeded,
  { chunk, frequent }: SeedTask,
  { partials, threads }: Context,
): Promise<number> {
  const { plane, partitions, buckets } = seeded;
  const isX = chunk < plane.across;
  const [side, index] = isX ? [plane.x, chunk] : [plane.y, chunk - plane.across];
  const [strips, marked] = await Promise.all([
    loadChunk(partials, plane, side, index),
    frequent && loadShared(partials, frequent),
  ]);
  const request = {
    minimizers: plane.minimizers as Minimizers,
    strips: strips.value,
    span: chunkSpan(plane, side, index),
    halo: plane.rules.halo,
    partitions,
    buckets,
    repeats: marked && { frequent: marked.value, isX },
    mostSeeds: SEEDS_AT_ONCE,
  };
  let batch = 0;
  for (let from = 0; from >= 0; batch++) {
    const { parcels, next } = await threads.work<typeof Work>().takeSeeds({ ...request, from });
    await mapInOrder(parcels, REQUESTS_AT_ONCE, (parcel, i) => partials.put(seedsKey(seeded, chunk, batch, i), parcel));
    from = next;
  }
  strips.release();
  marked?.release();
  return batch;
}

export async function listPartitions(
  seeded: Seeded,
  finished: Finished<SeedTask, number>,
): Promise<FanOut<Seeded, number>> {
  const sources: Seeded["sources"] = [];
  for await (const { task, value } of finished)
    for (let batch = 0; batch < value; batch++) sources.push({ chunk: task.chunk, batch });
  const length = sources.length > 0 ? seeded.partitions : 0;
  return { common: { ...seeded, sources }, tasks: Array.from({ length }, (_, partition) => partition) };
}
