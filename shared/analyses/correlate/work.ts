// The functions that run on pool threads.
import type { Pairs } from "./pairs.ts";
import type { EncodedGroup } from "./parquet.ts";

export { packBand } from "./band.ts";
export { parseMatrix } from "./parse-matrix.ts";
export { parseRecords } from "./parse-records.ts";
export { correlateSlice } from "./slice.ts";
export { formatTsv } from "./tsv.ts";

export async function encodeRowGroup(pairs: Pairs, genes: string[]): Promise<EncodedGroup> {
  return (await import("./parquet.ts")).encodeRowGroup(pairs, genes);
}
