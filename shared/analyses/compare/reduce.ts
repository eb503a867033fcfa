// Sorts and formats one part of the results.
import type { Context } from "../../pipeline/analysis.ts";
import { mapInOrder } from "../../pipeline/in-order.ts";
import { moved } from "../../pipeline/thread-messages.ts";
import type { Part } from "./gather.ts";
import type { Listing } from "./listing.ts";
import { rowsBetween } from "./order.ts";
import { loadCatalogues, type Plan } from "./plan.ts";
import type * as Work from "./work.ts";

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
