// What runs on the pool's threads.
import { moved } from "../../threads/thread-messages.ts";
import type { Side } from "./input/axis.ts";
import { type Listing, type ListingOptions, listMatches } from "./output/listing.ts";
import { addKeys, sortRows } from "./output/order.ts";
import { type Found, type Search, search, type Tally, tally } from "./seeding/region-search.ts";

const TIMED_ROUNDS = 3;

export function findMatches(request: Search): Found {
  const found = search(request);
  return moved(found, found.matches, found.pieces);
}

export function sortMatches(tables: Float64Array[], xSide: Side, bStarts: Float64Array): Float64Array {
  for (const table of tables) addKeys(table, xSide, bStarts);
  const rows = sortRows(tables);
  return moved(rows, rows);
}

export function writeMatches(tables: Float64Array[], options: ListingOptions): Listing {
  const listing = listMatches(sortRows(tables), options);
  return moved(listing, listing.table, listing.mums, listing.dots);
}

/** Counts matches without keeping them, until there are more than `most` or the time is up. */
export function countMatches(request: Search, most: number, seconds: number): number {
  const deadline = performance.now() + 1000 * seconds;
  let { from } = request;
  let count = 0;
  do {
    const { matches, next } = tally({ ...request, from });
    count += matches;
    from = next;
  } while (from && count <= most && performance.now() < deadline);
  return count;
}

/** Times a search once the kernel is warm. Gives nothing if the matches are too many for one call. */
export function timeSearch(request: Search): (Tally & { seconds: number }) | undefined {
  const counts = tally(request);
  if (counts.next) return undefined;
  const start = performance.now();
  for (let round = 0; round < TIMED_ROUNDS; round++) tally(request);
  return { ...counts, seconds: (performance.now() - start) / 1000 / TIMED_ROUNDS };
}
