// The functions that run on pool threads.

import type { EncodedGroup } from "./output/parquet.ts";
import type { Pairs } from "./tiles/pairs.ts";

export { parseMatrix } from "./input/parse-matrix.ts";
export { parseRecords } from "./input/parse-records.ts";
export { formatTsv } from "./output/tsv.ts";
export { packBand } from "./tiles/band.ts";
export { correlateSlice } from "./tiles/correlate-tile.ts";

export async function encodeRowGroup(pairs: Pairs, genes: string[]): Promise<EncodedGroup> {
  return (await import("./output/parquet.ts")).encodeRowGroup(pairs, genes);
}
