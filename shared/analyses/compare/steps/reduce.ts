// Sorts and writes one part of the results, or counts what the matches cover of a part of one side.
import { deserialize } from "node:v8";
import { mapInOrder } from "../../../base/in-order.ts";
import { MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { sum } from "../../../stats/summaries.ts";
import { fetchPartial } from "../../../storage/bytes.ts";
import type { Piece } from "../../../storage/stores.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { clip } from "../output/coverage.ts";
import { type Listing, TABLE_HEADER } from "../output/listing.ts";
import { rowsBetween } from "../output/order.ts";
import type { Side } from "../packing/axis.ts";
import type * as Work from "../work.ts";
import type { CoveragePart, Part, ResultPart } from "./parts.ts";
import type { Plane } from "./plane.ts";
import { loadCatalogue, loadCatalogues, REQUESTS_AT_ONCE } from "./stored-letters.ts";

/** S3 cannot copy less, so publish would have to read such a piece. It is handed the text instead. */
export const LEAST_PIECE_BYTES = 5 * MIB;

interface Written extends Omit<Listing, "table" | "mums"> {
  table: Piece | Uint8Array;
  mums: Piece | Uint8Array;
}

interface Covered {
  side: Side;
  lettersByRecord: Map<number, number>;
}

export type Reduced = Written | Covered;

async function writePart({ rules }: Plane, { from, to, pages }: ResultPart, context: Context): Promise<Written> {
  const { partials, pieces, threads } = context;
  const [catalogues, tables] = await Promise.all([
    loadCatalogues(partials),
    mapInOrder(pages, REQUESTS_AT_ONCE, async (key) => {
      const stored = await fetchPartial(partials, key);
      const { buffer, byteOffset, length } = stored.byteOffset % 8 === 0 ? stored : new Uint8Array(stored);
      return rowsBetween(new Float64Array(buffer, byteOffset, length / 8), from, to).slice();
    }),
  ]);
  const options = { catalogues, strands: rules.strands, from, to };
  const listing = await threads.work<typeof Work>().writeMatches(moved(tables, ...tables), options);
  const keep = (name: string, ...chunks: Uint8Array[]): Promise<Piece> | Uint8Array =>
    sum(chunks.map(({ length }) => length)) < LEAST_PIECE_BYTES
      ? Buffer.concat(chunks)
      : pieces.put(
          `${name}/${from.join("-")}`,
          chunks.filter(({ length }) => length > 0),
        );
  const header = Buffer.from(from[0] === 0 ? TABLE_HEADER : "");
  const [table, mums] = await Promise.all([keep("table", header, listing.table), keep("mums", listing.mums)]);
  return { ...listing, table, mums };
}

async function coverPart({ side, from, to, covers }: CoveragePart, { partials, threads }: Context): Promise<Covered> {
  const [{ starts }, groups] = await Promise.all([
    loadCatalogue(partials, side),
    mapInOrder(covers, REQUESTS_AT_ONCE, async (key) => clip(deserialize(await fetchPartial(partials, key)), from, to)),
  ]);
  return { side, lettersByRecord: await threads.work<typeof Work>().coveredByRecord(groups, starts) };
}

export function reduce(plane: Plane, part: Part, context: Context): Promise<Reduced> {
  return "side" in part ? coverPart(part, context) : writePart(plane, part, context);
}
