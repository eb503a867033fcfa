// Sorts and formats one part of the results.

import { mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import { moved } from "../../../threads/thread-messages.ts";
import type { Listing } from "../output/listing.ts";
import { rowsBetween } from "../output/order.ts";
import type * as Work from "../work.ts";
import type { Part } from "./gather.ts";
import { loadCatalogues, type Plan } from "./plan.ts";

export async function reduce(
  { rules }: Plan,
  { from, to, pages }: Part,
  { partials, threads }: Context,
): Promise<Listing> {
  const [catalogues, tables] = await Promise.all([
    loadCatalogues(partials),
    mapInOrder(pages, 8, async (key) => {
      const stored = (await partials.get(key)) as Uint8Array;
      const { buffer, byteOffset, length } = stored.byteOffset % 8 === 0 ? stored : new Uint8Array(stored);
      return rowsBetween(new Float64Array(buffer, byteOffset, length / 8), from, to).slice();
    }),
  ]);
  const options = { catalogues, strands: rules.strands, from, to };
  return threads.work<typeof Work>().writeMatches(moved(tables, ...tables), options);
}
