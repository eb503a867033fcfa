// Lists the tasks of the map round. They are in order of x, since that is how matches are joined across blocks.
import { InputError } from "../../../base/errors.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatBytes, formatSeconds, GIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { CompareJob } from "../job.ts";
import { chunkAt, type Layout } from "../packing/axis.ts";
import { chooseSeeding, threadBytes } from "../seeding/coprime-steps.ts";
import { TILE_BLOCKS, tilesInRow } from "../seeding/join-seeds.ts";
import { blockSeconds, type Plane } from "./plane.ts";
import type { StoredHits } from "./seed.ts";
import { loadCatalogues } from "./stored-letters.ts";

/** A block of the plane, which is a chunk of x by a chunk of y, or the tile of blocks that begins with it. */
export interface Blocks {
  xChunk: number;
  yChunk: number;
  /** With --pairs, the first and the last pair that reach into the block. */
  pairs?: [number, number];
  /** With minimizers, the keys of hits in the tile. */
  hits?: string[];
}

const HITS_PER_TASK = 2 ** 23;
const SLOW_SEARCH_SECONDS = 300;

export function blocksWithHits(plane: Plane, stored: StoredHits[]): Blocks[] {
  const tasks: Required<Omit<Blocks, "pairs">>[] = [];
  let [lastTile, held] = [-1, 0];
  for (const { tile, count, key } of stored.toSorted((one, other) => one.tile - other.tile)) {
    if (tile !== lastTile || held + count > HITS_PER_TASK) {
      const inRow = tilesInRow(plane);
      tasks.push({ xChunk: Math.floor(tile / inRow), yChunk: TILE_BLOCKS * (tile % inRow), hits: [] });
      [lastTile, held] = [tile, 0];
    }
    tasks[tasks.length - 1].hits.push(key);
    held += count;
  }
  return tasks;
}

/** The blocks that hold a part of some pair's own rectangle. */
function blocksOfPairs(xStarts: Float64Array, yStarts: Float64Array, layout: Layout): Blocks[] {
  const blocks: Required<Omit<Blocks, "hits">>[] = [];
  for (let pair = 0; pair < xStarts.length - 1 && blocks.length <= LIMITS.tasks; pair++) {
    const [xLast, yLast] = [chunkAt(xStarts[pair + 1] - 2, layout), chunkAt(yStarts[pair + 1] - 2, layout)];
    for (let xChunk = chunkAt(xStarts[pair], layout); xChunk <= xLast && blocks.length <= LIMITS.tasks; xChunk++) {
      for (let yChunk = chunkAt(yStarts[pair], layout); yChunk <= yLast; yChunk++) {
        const last = blocks.at(-1);
        if (last?.xChunk === xChunk && last.yChunk === yChunk) last.pairs[1] = pair;
        else blocks.push({ xChunk, yChunk, pairs: [pair, pair] });
      }
    }
  }
  return blocks;
}

/** Refuses blocks that a task cannot hold, and warns of a search that will be slow. */
function checkSearch(plane: Plane, context: Context<CompareJob>): void {
  const { rules, axes, x, y } = plane;
  const [width, height] = [x, y].map((side) => Math.min(axes[side].length, rules.chunkLength));
  const needed = context.threads.count * threadBytes(rules, chooseSeeding(rules, width, height), width, height);
  if (needed > Math.max(GIB / 4, context.capacity.memoryBytes)) {
    throw new InputError(
      `Blocks of this size need ${formatBytes(needed)} of memory, and there is ${formatBytes(context.capacity.memoryBytes)}. Lower --split-size or --threads.`,
    );
  }
  const seconds = context.job.pairs ? 0 : blockSeconds(plane);
  if (seconds > SLOW_SEARCH_SECONDS) {
    context.warn(
      `This search needs roughly ${formatSeconds(seconds)} of processor time. A greater --min-length or fewer mismatches would shorten it.`,
    );
  }
}

/** For a search without minimizers. */
export async function blocksOfPlane(plane: Plane, context: Context<CompareJob>): Promise<Blocks[]> {
  const { across, up, x, y } = plane;
  if (!context.job.primers) checkSearch(plane, context);
  if (!context.job.pairs)
    return Array.from({ length: across * up }, (_, i) => ({ xChunk: Math.floor(i / up), yChunk: i % up }));
  const catalogues = await loadCatalogues(context.partials);
  return blocksOfPairs(catalogues[x].starts, catalogues[y].starts, plane.rules);
}
