// What runs on the pool's threads.
import type { Block } from "../../formats/sequences/blocks.ts";
import { moved } from "../../threads/thread-messages.ts";
import { coveredBy } from "./output/coverage.ts";
import { type Listing, type ListingOptions, listMatches } from "./output/listing.ts";
import { addKeys, sortRows } from "./output/order.ts";
import type { Side } from "./packing/axis.ts";
import { type Packing, packBlock } from "./packing/packer.ts";
import { type Found, type Search, search, tally } from "./search/region-search.ts";
import { type Joined, type Joining, joinSeeds } from "./seeding/join-seeds.ts";
import { type Sampled, type Sampling, sampleSeeds } from "./seeding/sample-seeds.ts";

export { trySamples } from "./forecast/trial.ts";
export { coveredByRecord } from "./output/coverage.ts";

export function packRecords(block: Block, packing: Packing): ReturnType<typeof packBlock> {
  const packed = packBlock(block, packing);
  return moved(packed, packed.planes);
}

export function takeSeeds(request: Sampling): Sampled {
  const sampled = sampleSeeds(request);
  return moved(sampled, ...sampled.parcels);
}

export function findHits(request: Joining): Joined {
  const joined = joinSeeds(request);
  return moved(joined, ...[...joined.hits, ...joined.frequent].map(({ parcel }) => parcel));
}

export function findMatches(request: Search): Found {
  const found = search(request);
  return moved(found, found.matches, found.pieces);
}

export function sortMatches(tables: Float64Array[], xSide: Side, bStarts: Float64Array) {
  for (const table of tables) addKeys(table, xSide, bStarts);
  const rows = sortRows(tables);
  return moved({ rows, covered: coveredBy(rows, bStarts) }, rows);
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
