// Divides the search of a block into calls, which threads take.
import { sum } from "../../../stats/summaries.ts";
import { spanLength } from "../packing/axis.ts";
import { chooseSeeding, type Seeding, searchSeconds, sharesOf } from "../seeding/coprime-steps.ts";
import { type Minimizers, SEED_BYTES } from "../seeding/minimizers.ts";
import type { Rules } from "../seeding/rules.ts";
import type { Search } from "./region-search.ts";
import type { Method, Region } from "./scanners.ts";

export type Call = Pick<Search, "regions" | "method">;

/** Less work than this is not worth dividing among threads. */
const LEAST_CALL_SECONDS = 0.002;
/** A side this many times as long as the other is scanned in slices, which use the same memory over and over. */
const LOPSIDED = 64;
const SLICE_LETTERS = 2_000_000;
/** Each call loads the whole block, at about the cost of one hit for this many letters. It should do more than that. */
const LETTERS_PER_HIT = 100;

/** From 0 to `total` in equal steps, as the start and end of each. */
export function evenly(total: number, ways: number): [number, number][] {
  const cut = (i: number): number => Math.floor((i * total) / ways);
  return Array.from({ length: ways }, (_, i) => [cut(i), cut(i + 1)]);
}

function slicesOf({ y }: Region, ways: number): Region["y"][] {
  const slices = evenly(spanLength(y), Math.min(spanLength(y), ways));
  return slices.map(([from, to]) => ({ ...y, start: y.start + from, end: y.start + to }));
}

/** For a region that is searched on its own. Without a seeding, every diagonal is walked. */
export function methodFor(seeding: Seeding | undefined, shares: [number, number] = [0, sharesOf(seeding)]): Method {
  return seeding ? { kind: "steps", seeding, shares } : { kind: "diagonals" };
}

/** Threads divide the pairs if there are several, or else the shares, and last of all the scanned side. */
export function regionCalls(rules: Rules, regions: Region[], threads: number): Call[] {
  const area = ({ x, y }: Region): number => spanLength(x) * spanLength(y);
  const largest = regions.reduce((most, region) => (area(region) > area(most) ? region : most));
  const [width, height] = [spanLength(largest.x), spanLength(largest.y)];
  const seeding = chooseSeeding(rules, width, height);
  const shares = sharesOf(seeding);
  if (regions.length > 1) {
    const groups = evenly(regions.length, Math.min(threads, regions.length));
    return groups.map((group) => ({ regions: regions.slice(...group), method: methodFor(seeding) }));
  }
  const ways = Math.min(threads, Math.ceil(searchSeconds(rules, seeding, width, height) / LEAST_CALL_SECONDS));
  const shortSlices = Math.floor(height / Math.max(SLICE_LETTERS, LOPSIDED * width));
  return slicesOf(largest, Math.max(shortSlices, Math.ceil(ways / shares))).flatMap((y) =>
    evenly(shares, Math.min(ways, shares)).map((own) => ({
      regions: [{ x: largest.x, y }],
      method: methodFor(seeding, own),
    })),
  );
}

/** Each call tries every primer on a slice that stays in the cache. */
export function primerCalls(codes: Uint8Array, regions: Region[], threads: number): Call[] {
  const slices = slicesOf(regions[0], Math.max(threads, Math.floor(spanLength(regions[0].y) / SLICE_LETTERS)));
  return slices.map((y) => ({ regions: regions.map(({ x }) => ({ x, y })), method: { kind: "primers", codes } }));
}

/** `hits` has a list of tables for each strand. Any hit can be extended without the others. */
export function hitCalls(minimizers: Minimizers, region: Region, hits: Uint8Array[][], threads: number): Call[] {
  const count = sum(hits.flat().map(({ length }) => length / SEED_BYTES));
  const worthwhile = Math.ceil((LETTERS_PER_HIT * count) / (spanLength(region.x) + spanLength(region.y)));
  return evenly(hits[0].length, Math.min(threads, worthwhile, hits[0].length)).map((own) => ({
    regions: [region],
    method: { kind: "hits", minimizers, hits: hits.map((tables) => tables.slice(...own)) },
  }));
}
