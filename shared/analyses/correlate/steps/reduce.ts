import { serialize } from "node:v8";
import { inOrder } from "../../../base/in-order.ts";
import { MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { giveBack, shared } from "../../../threads/shared-memory.ts";
import type { CorrelateJob } from "../job.ts";
import { BINS, type Rules, type Slice } from "../tiles/correlate-tile.ts";
import type { Pairs } from "../tiles/pairs.ts";
import { Partners } from "../tiles/partners.ts";
import {
  bandKey,
  genesInBand,
  genesPerSlice,
  PAIR_BYTES,
  type Part,
  packedBytes,
  type Tiling,
  tilesOf,
} from "../tiles/tiling.ts";
import type { Gathered } from "./gather.ts";

export interface Reduced {
  /** The keys of partial results, each a serialised list of pieces. They come before `pieces`. */
  stored: string[];
  /** One for each slice that kept a pair or, for `topK`, one for each band. */
  pieces: Pairs[];
  untested: number;
  histogram: Uint32Array;
}

interface Step extends Slice {
  /** The bands that no later slice reads. */
  done: Uint8Array[];
  /** The band of its rows, and whether it is that band's last slice. */
  band: number;
  endsBand: boolean;
}

/** A task whose pairs take more than this stores them as it goes. */
export const STORED_BYTES = 32 * MIB;
const BANDS_AHEAD = 2;

export function rulesOf({ genes, patients }: Tiling, { method, minAbsR, maxP, topK }: CorrelateJob): Rules {
  return { genes, patients, ranked: method === "spearman", minAbsR, maxP, topK };
}

/** The slices of a part in order. Each band of rows is fetched once, and each band of columns once for each tile. */
async function* stepsOf(tiling: Tiling, part: Part, sliceGenes: number, partials: PartialStore): AsyncGenerator<Step> {
  const { bands, bandGenes, patients } = tiling;
  const [capacity, sliceBytes] = [packedBytes(bandGenes, patients), packedBytes(sliceGenes, patients)];
  const tiles = [...tilesOf(tiling, part)];
  const fetched = inOrder(tiles, BANDS_AHEAD, async ({ row, column }, i) => {
    const wanted = [row !== tiles[i - 1]?.row && row, column !== row && column];
    const [rows, columns] = await Promise.all(
      wanted.map((band) => (band === false ? undefined : fetchPartial(partials, bandKey(band)))),
    );
    return { row, column, rows, columns, endsRow: column === bands - 1 || i === tiles.length - 1 };
  });
  let rows: Uint8Array = new Uint8Array(0);
  for await (const tile of fetched) {
    if (tile.rows) rows = shared(tile.rows, capacity);
    const columns = tile.columns ? shared(tile.columns, capacity) : rows;
    for (let at = 0, first = 0; at < rows.length; at += sliceBytes, first += sliceGenes) {
      const endsTile = at + sliceBytes >= rows.length;
      const endsBand = endsTile && tile.endsRow;
      yield {
        rows: rows.subarray(at, at + sliceBytes),
        firstRow: tile.row * bandGenes + first,
        columns,
        firstColumn: tile.column * bandGenes,
        done: [...(endsTile && tile.columns ? [columns] : []), ...(endsBand ? [rows] : [])],
        band: tile.row,
        endsBand,
      };
    }
  }
}

export async function reduce({ tiling }: Gathered, part: Part, context: Context<CorrelateJob>): Promise<Reduced> {
  const { job, partials, threads } = context;
  const work = threads.work<typeof import("../work.ts")>();
  const rules = rulesOf(tiling, job);
  const sliceGenes = genesPerSlice(tiling, part.tiles, threads.count);
  const strongest = new Map<number, Partners>();
  const partnersOf = (band: number): Partners | undefined => {
    if (job.topK && !strongest.has(band)) {
      strongest.set(
        band,
        new Partners(band * tiling.bandGenes, genesInBand(tiling, band), Math.min(job.topK, tiling.genes)),
      );
    }
    return strongest.get(band);
  };
  const results = inOrder(
    stepsOf(tiling, part, sliceGenes, partials),
    () => threads.width,
    async ({ done, band, endsBand, ...slice }) => {
      const partners = partnersOf(band);
      const length = Math.min(sliceGenes, band * tiling.bandGenes + genesInBand(tiling, band) - slice.firstRow);
      const floors = partners && Array.from({ length }, (_, row) => partners.floorOf(slice.firstRow + row));
      return { done, band, endsBand, ...(await work.correlateSlice({ ...slice, floors }, rules)) };
    },
  );

  const reduced: Reduced = { stored: [], pieces: [], untested: 0, histogram: new Uint32Array(BINS) };
  let heldBytes = 0;
  let slices = 0;
  for await (const { done, band, endsBand, pairs: found, untested, histogram } of results) {
    done.forEach(giveBack);
    context.progress(Math.min(1, ++slices / (part.tiles * Math.ceil(tiling.bandGenes / sliceGenes))));
    reduced.untested += untested;
    for (let bin = 0; bin < BINS; bin++) reduced.histogram[bin] += histogram[bin];
    const partners = strongest.get(band);
    partners?.offerAll(found);
    if (partners && !endsBand) continue;
    strongest.delete(band);
    const pairs = partners?.toPairs() ?? found;
    if (pairs.a.length === 0) continue;
    reduced.pieces.push(pairs);
    heldBytes += pairs.a.length * PAIR_BYTES;
    if (heldBytes < STORED_BYTES) continue;
    // Where these are cut depends on the slices, so a repeat of the task with more threads must not share its keys.
    const key = `pairs/${part.row}/${part.column}/${sliceGenes}/${reduced.stored.length}`;
    await partials.put(key, serialize(reduced.pieces.splice(0)));
    reduced.stored.push(key);
    heldBytes = 0;
  }
  return reduced;
}
