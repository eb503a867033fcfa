// Searches one block of the plane.

import { mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import { sum } from "../../../stats/summaries.ts";
import { fetchPartial } from "../../../storage/bytes.ts";
import { shared } from "../../../threads/shared-memory.ts";
import { chunkKey, chunkOrigin, chunkStart, type Layout, type Side } from "../input/axis.ts";
import type { CompareJob } from "../job.ts";
import { type Chunk, type Cursor, type Region, ROW_FIELDS, type Search, type Span } from "../seeding/region-search.ts";
import type { Rules } from "../seeding/rules.ts";
import { chooseSeeding, searchSeconds, sharesOf } from "../seeding/seeding.ts";
import type * as Work from "../work.ts";
import { loadCatalogues, type Plan, type PlaneBlock } from "./plan.ts";
import { checkMatchCount, type Page, PageWriter } from "./stored-matches.ts";

export interface Mapped {
  pages: Page[];
  /** Matches too few to be worth a page. */
  loose: Float64Array[];
  pieces: Float64Array[];
}

/** What a thread finds before it hands its matches over. */
export const ROWS_PER_CALL = 1 << 18;
/** Counting is far quicker than keeping, so a search that finds that many first looks ahead for the limit. */
const COUNTING_SECONDS = 1.5;
/** Less work than this is not worth dividing among threads. */
const LEAST_CALL_SECONDS = 0.002;
/** A side this many times as long as the other is scanned in slices, which use the same memory over and over. */
const LOPSIDED = 64;
const SLICE_LETTERS = 2_000_000;

async function loadChunk(side: Side, index: number, layout: Layout, { partials }: Context): Promise<Chunk> {
  return { origin: chunkOrigin(index, layout), bytes: shared(await fetchPartial(partials, chunkKey(side, index))) };
}

/** The part of a chunk that lies between two walls. */
function spanOf(chunk: number, floor: number, ceiling: number, layout: Layout): Span {
  const start = Math.max(floor + 1, chunkStart(chunk, layout));
  return { start, end: Math.min(ceiling, chunkStart(chunk + 1, layout)), floor, ceiling };
}

async function regionsOf({ rules, axes, x, y }: Plan, block: PlaneBlock, { partials }: Context): Promise<Region[]> {
  const { xChunk, yChunk, pairs } = block;
  if (!pairs)
    return [{ x: spanOf(xChunk, 0, axes[x].length - 1, rules), y: spanOf(yChunk, 0, axes[y].length - 1, rules) }];
  const catalogues = await loadCatalogues(partials);
  const within = (side: Side, chunk: number, pair: number): Span =>
    spanOf(chunk, catalogues[side].starts[pair] - 1, catalogues[side].starts[pair + 1] - 1, rules);
  return Array.from({ length: pairs[1] - pairs[0] + 1 }, (_, i) => ({
    x: within(x, xChunk, pairs[0] + i),
    y: within(y, yChunk, pairs[0] + i),
  }));
}

const lengthOf = ({ start, end }: Span): number => end - start;

type Call = Pick<Search, "regions" | "seeding" | "shares">;

/** From 0 to `total` in equal steps, as the start and end of each. */
function evenly(total: number, ways: number): [number, number][] {
  const cut = (i: number): number => Math.floor((i * total) / ways);
  return Array.from({ length: ways }, (_, i) => [cut(i), cut(i + 1)]);
}

/** Threads divide the pairs if there are several, or else the shares, and last of all the scanned side. */
function callsFor(rules: Rules, regions: Region[], threads: number): Call[] {
  const area = ({ x, y }: Region): number => lengthOf(x) * lengthOf(y);
  const { x, y } = regions.reduce((largest, region) => (area(region) > area(largest) ? region : largest));
  const seeding = chooseSeeding(rules, lengthOf(x), lengthOf(y));
  const shares = sharesOf(seeding);
  if (regions.length > 1) {
    const groups = evenly(regions.length, Math.min(threads, regions.length));
    return groups.map((group) => ({ regions: regions.slice(...group), seeding, shares: [0, shares] }));
  }
  const seconds = searchSeconds(rules, seeding, lengthOf(x), lengthOf(y));
  const ways = Math.min(threads, Math.ceil(seconds / LEAST_CALL_SECONDS));
  const shortSlices = Math.floor(lengthOf(y) / Math.max(SLICE_LETTERS, LOPSIDED * lengthOf(x)));
  const slices = evenly(lengthOf(y), Math.min(lengthOf(y), Math.max(shortSlices, Math.ceil(ways / shares))));
  return slices.flatMap(([from, to]) => {
    const slice = { x, y: { ...y, start: y.start + from, end: y.start + to } };
    return evenly(shares, Math.min(ways, shares)).map((own) => ({ regions: [slice], seeding, shares: own }));
  });
}

export async function map(plan: Plan, block: PlaneBlock, context: Context<CompareJob>): Promise<Mapped> {
  const { rules } = plan;
  const { job, threads } = context;
  const [x, y, regions] = await Promise.all([
    loadChunk(plan.x, block.xChunk, rules, context),
    loadChunk(plan.y, block.yChunk, rules, context),
    regionsOf(plan, block, context),
  ]);
  const calls = callsFor(rules, regions, threads.count);
  const work = threads.work<typeof Work>();
  const writer = new PageWriter(plan, context);
  const pieces: Float64Array[] = [];
  const mostRows = Math.min(ROWS_PER_CALL, job.maxMatches + 1);
  // How many matches each call is known to have.
  const known = calls.map(() => 0);
  const learn = (call: number, matches: number): void => {
    known[call] = Math.max(known[call], matches);
    checkMatchCount(sum(known), job);
  };
  let done = 0;
  await mapInOrder(calls, 2 * threads.count, async (call, index) => {
    const request = { ...call, rules, chunks: { x, y }, mostRows };
    let from: Cursor | undefined;
    let matches = 0;
    do {
      const found = await work.findMatches({ ...request, from });
      matches += found.matches.length / ROW_FIELDS;
      learn(index, matches);
      if (found.next && !from) {
        const room = job.maxMatches - sum(known);
        learn(index, matches + (await work.countMatches({ ...request, from: found.next }, room, COUNTING_SECONDS)));
      }
      if (found.pieces.length > 0) pieces.push(found.pieces);
      await writer.add(found.matches);
      from = found.next;
    } while (from);
    context.progress(++done / calls.length);
  });
  await writer.flush(1);
  return { pages: writer.pages, loose: writer.held, pieces };
}
