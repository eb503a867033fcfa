// Drives the kernel over one partition of the seeds of both sides.
import { sum } from "../../../stats/summaries.ts";
import { withKernel } from "../packing/kernel-exports.ts";
import { closeBins, openBins, Parcel, parcelBytes } from "./bins.ts";
import type { Minimizers } from "./minimizers.ts";

/** A tile is a chunk of x by this many chunks of y. Its parcels have a bin for each block and strand. */
export const TILE_BLOCKS = 8;

/** The numbers of chunks on each axis. Chunks are numbered through x and then on through y. */
export interface Grid {
  across: number;
  up: number;
}

export const tilesInRow = ({ up }: Grid): number => Math.ceil(up / TILE_BLOCKS);

export interface Joining extends Grid {
  minimizers: Minimizers;
  strands: number;
  /** The seeds are whole windows. */
  whole: boolean;
  /** Those of x first. */
  sources: { chunk: number; parcel: Uint8Array }[];
  mostHits: number;
}

export interface Joined<Content = Uint8Array> {
  /** By tile, and by chunk. Those that are empty are left out, and so are all if the hits are more than `mostHits`. */
  hits: { index: number; count: number; parcel: Content }[];
  frequent: Joined<Content>["hits"];
  hitCount: number;
  /** So many of the hits begin an anchor each, unless two unlike windows have one hash. */
  anchors: number;
}

const BYTES = { slot: 4, entry: 32, meeting: 16 };

/** A table that is at most a quarter full answers nearly every probe at once. */
function slotsFor(seeds: number): number {
  return Math.min(2 ** (32 - Math.clz32(4 * seeds)), 2 ** (32 - Math.clz32(seeds + 2 ** 20)));
}

export function joinSeeds(joining: Joining): Joined {
  const { sources, across, up, mostHits } = joining;
  const parcels = sources.map(({ parcel }) => new Parcel(parcel));
  const xSources = sources.filter(({ chunk }) => chunk < across).length;
  const [{ bins: buckets }] = parcels;
  const [inX, inY] = [parcels.slice(0, xSources), parcels.slice(xSources)].map((side) =>
    Array.from({ length: buckets }, (_, bucket) => side.reduce((seeds, parcel) => seeds + parcel.count(bucket), 0)),
  );
  const rowBlocks = TILE_BLOCKS * tilesInRow(joining);
  const hitBins = 2 * across * rowBlocks;

  return withKernel((kernel) => {
    const { exports } = kernel;
    const addresses = sources.flatMap(({ chunk, parcel }) => {
      const address = kernel.store(parcel);
      return [address + 4, address + parcelBytes(buckets, 0), chunk < across ? chunk : chunk - across];
    });
    const [mostInX, mostInY] = [Math.max(...inX), Math.max(...inY)];
    const tables = [BYTES.slot * slotsFor(mostInX), BYTES.entry * mostInX, BYTES.meeting * mostInY];
    const table = kernel.store(Uint32Array.from(addresses));
    exports.setJoinTables(table, xSources, sources.length - xSources, ...tables.map((bytes) => kernel.allocate(bytes)));
    const { strands, whole, minimizers } = joining;
    exports.setJoin(strands, whole, minimizers.hitsPerSeed, mostHits, rowBlocks, hitBins, hitBins + across);
    openBins(kernel, mostHits + sum(inX) + sum(inY));
    for (const [bucket, seeds] of inX.entries()) exports.joinBucket(bucket, slotsFor(seeds));

    const counts = { hitCount: exports.hitCount.value, anchors: exports.anchorCount.value };
    if (counts.hitCount > mostHits) return { hits: [], frequent: [], ...counts };
    const parcelOf = closeBins(kernel, hitBins + across + up);
    const parcelsOf = (first: number, length: number, bins: number): Joined["hits"] =>
      Array.from({ length }, (_, index) => {
        const parcel = parcelOf(first + index * bins, bins);
        return { index, count: new Parcel(parcel).count(), parcel };
      }).filter(({ count }) => count > 0);
    const tiles = across * tilesInRow(joining);
    return { hits: parcelsOf(0, tiles, 2 * TILE_BLOCKS), frequent: parcelsOf(hitBins, across + up, 1), ...counts };
  });
}
