// How much a set of pairs will add to each table, so that the tables can be shared among tasks before they exist.
import { MIB } from "../../../base/units.ts";
import { type Batch, lengthOf } from "../input/packed-sequences.ts";
import type { Traced } from "./placement.ts";

/** What a task writes of a table, at least. S3 joins pieces unread if they have 5 MiB. */
export const PIECE_BYTES = 6 * MIB;

export type TableBytes = Record<"hits" | "alignments" | "sam", number>;

/** The shortest that the numbers, tabs and words of an entry can be. */
const FIXED: TableBytes = { hits: 28, alignments: 120, sam: 32 };

export function leastBytes(batch: Batch, pairs: Traced[]): TableBytes {
  const bytes = { hits: 0, alignments: 0, sam: 0 };
  for (const { query, reference, isHit, isLeader, alignments } of pairs) {
    const names = batch.names[query].length + reference.name.length;
    if (isHit) {
      const row = names + alignments[0].cigar.length;
      bytes.hits += FIXED.hits + row;
      bytes.sam += FIXED.sam + row + lengthOf(batch, query) * (batch.qualities ? 2 : 1);
    }
    for (const { rows } of isLeader ? alignments : []) bytes.alignments += FIXED.alignments + names + 3 * rows;
  }
  return bytes;
}
