// Searches one block of the plane, or extends the hits in a tile of blocks.
import { mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { CompareJob } from "../job.ts";
import { type Side, type Span, spanOf } from "../packing/axis.ts";
import type { Strip } from "../packing/strips.ts";
import { type Call, hitCalls, primerCalls, regionCalls } from "../search/calls.ts";
import type { Cursor } from "../search/region-search.ts";
import { ROW_FIELDS } from "../search/rows.ts";
import type { Region } from "../search/scanners.ts";
import { Parcel } from "../seeding/bins.ts";
import { TILE_BLOCKS } from "../seeding/join-seeds.ts";
import type { Minimizers } from "../seeding/minimizers.ts";
import type * as Work from "../work.ts";
import type { Blocks } from "./blocks.ts";
import { checkMatchCount, chunkSpan, type Plane } from "./plane.ts";
import { loadCatalogue, loadCatalogues, loadChunk, loadShared, PRIMERS_KEY } from "./stored-letters.ts";
import { MatchWriter, type StoredMatches } from "./stored-matches.ts";

export interface Mapped extends StoredMatches {
  /** Matches too few to be worth storing. */
  loose: Float64Array[];
  pieces: Float64Array[];
}

/** What a thread finds before it hands its matches over. */
const ROWS_PER_CALL = 1 << 18;
/** Counting is far quicker than keeping, so a search that finds that many first looks ahead for the limit. */
const COUNTING_SECONDS = 1.5;

/** Makes a task's calls, and keeps what they find. */
class Searcher {
  readonly #plane: Plane;
  readonly #context: Context<CompareJob>;
  readonly #writer: MatchWriter;
  readonly #pieces: Float64Array[] = [];
  /** How many matches the task is known to have. */
  #known = 0;

  constructor(plane: Plane, context: Context<CompareJob>) {
    this.#plane = plane;
    this.#context = context;
    this.#writer = new MatchWriter(plane, context);
  }

  /** `onProgress` is told the share of the calls that is done. */
  async searchBlock(x: Strip[], yChunk: number, calls: Call[], onProgress: (share: number) => void): Promise<void> {
    const { partials, threads } = this.#context;
    const y = await loadChunk(partials, this.#plane, this.#plane.y, yChunk);
    let done = 0;
    await mapInOrder(calls, 2 * threads.count, async (call) => {
      await this.#call(call, { x, y: y.value });
      onProgress(++done / calls.length);
    });
    y.release();
  }

  async finish(): Promise<Mapped> {
    await this.#writer.flush();
    return { ...this.#writer.stored, loose: this.#writer.held, pieces: this.#pieces };
  }

  async #call(call: Call, strips: { x: Strip[]; y: Strip[] }): Promise<void> {
    const { rules, mostMatches } = this.#plane;
    const work = this.#context.threads.work<typeof Work>();
    const request = { ...call, rules, strips, mostRows: Math.min(ROWS_PER_CALL, mostMatches + 1) };
    let [matches, counted] = [0, 0];
    const learn = (count: number): void => {
      this.#known += Math.max(0, count - counted);
      counted = Math.max(counted, count);
      checkMatchCount(this.#known, this.#plane, this.#context.job);
    };
    let from: Cursor | undefined;
    do {
      const found = await work.findMatches({ ...request, from });
      matches += found.matches.length / ROW_FIELDS;
      learn(matches);
      // Hits are few for each match, and the join has counted those of repeats.
      if (found.next && !from && call.method.kind !== "hits") {
        const room = mostMatches - this.#known;
        learn(matches + (await work.countMatches({ ...request, from: found.next }, room, COUNTING_SECONDS)));
      }
      if (found.pieces.length > 0) this.#pieces.push(found.pieces);
      await this.#writer.add(found.matches);
      from = found.next;
    } while (from);
  }
}

function regionOf(plane: Plane, xChunk: number, yChunk: number): Region {
  return { x: chunkSpan(plane, plane.x, xChunk), y: chunkSpan(plane, plane.y, yChunk) };
}

async function regionsOf(plane: Plane, { xChunk, yChunk, pairs }: Blocks, { partials }: Context): Promise<Region[]> {
  if (!pairs) return [regionOf(plane, xChunk, yChunk)];
  const catalogues = await loadCatalogues(partials);
  const within = (side: Side, chunk: number, pair: number): Span =>
    spanOf(chunk, catalogues[side].starts[pair] - 1, catalogues[side].starts[pair + 1] - 1, plane.rules);
  return Array.from({ length: pairs[1] - pairs[0] + 1 }, (_, i) => ({
    x: within(plane.x, xChunk, pairs[0] + i),
    y: within(plane.y, yChunk, pairs[0] + i),
  }));
}

async function searchWhole(searcher: Searcher, plane: Plane, block: Blocks, context: Context): Promise<void> {
  const [x, regions] = await Promise.all([
    loadChunk(context.partials, plane, plane.x, block.xChunk),
    regionsOf(plane, block, context),
  ]);
  const calls = regionCalls(plane.rules, regions, context.threads.count);
  await searcher.searchBlock(x.value, block.yChunk, calls, context.progress);
  x.release();
}

async function locatePrimers(searcher: Searcher, plane: Plane, { yChunk }: Blocks, context: Context): Promise<void> {
  const { partials, threads, progress } = context;
  const [{ starts }, codes] = await Promise.all([loadCatalogue(partials, "a"), loadShared(partials, [PRIMERS_KEY])]);
  const y = chunkSpan(plane, "b", yChunk);
  const regions = Array.from(starts.subarray(1), (next, i) => ({
    x: { floor: starts[i] - 1, start: starts[i], end: next - 1, ceiling: next - 1 },
    y,
  }));
  await searcher.searchBlock([], yChunk, primerCalls(codes.value[0], regions, threads.count), progress);
  codes.release();
}

/** Only the blocks that have hits are loaded. */
async function extendHits(searcher: Searcher, plane: Plane, tile: Blocks, context: Context): Promise<void> {
  const { partials, threads, progress } = context;
  const [x, stored] = await Promise.all([
    loadChunk(partials, plane, plane.x, tile.xChunk),
    loadShared(partials, tile.hits as string[]),
  ]);
  const parcels = stored.value.map((bytes) => new Parcel(bytes));
  for (let block = 0; block < TILE_BLOCKS; block++) {
    const hits = [0, 1].map((strand) => parcels.map((parcel) => parcel.records(2 * block + strand)));
    if (hits.flat().every(({ length }) => length === 0)) continue;
    const yChunk = tile.yChunk + block;
    const calls = hitCalls(plane.minimizers as Minimizers, regionOf(plane, tile.xChunk, yChunk), hits, threads.count);
    await searcher.searchBlock(x.value, yChunk, calls, (share) => progress((block + share) / TILE_BLOCKS));
  }
  x.release();
  stored.release();
}

export async function map(plane: Plane, blocks: Blocks, context: Context<CompareJob>): Promise<Mapped> {
  const searcher = new Searcher(plane, context);
  const search = blocks.hits ? extendHits : context.job.primers ? locatePrimers : searchWhole;
  await search(searcher, plane, blocks, context);
  return searcher.finish();
}
