// What runs on the pool's threads.
import { moved } from "../../pipeline/thread-messages.ts";
import type { Side } from "./axis.ts";
import { type Listing, type ListingOptions, listMatches } from "./listing.ts";
import { addKeys, sortRows } from "./order.ts";
import { type Found, type Search, search } from "./search.ts";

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

/** Times a search once the kernel is warm. Gives nothing if the matches are too many for one call. */
export function timeSearch(request: Search): { seconds: number; hits: number; fields: number } | undefined {
  const { next, hits, matches } = search(request);
  if (next) return undefined;
  const times = [1, 2].map(() => {
    const start = performance.now();
    search(request);
    return (performance.now() - start) / 1000;
  });
  return { seconds: Math.min(...times), hits, fields: matches.length };
}
