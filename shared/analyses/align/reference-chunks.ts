// A split's references in chunks whose overlap loses no alignment.
import { readChunks } from "../../formats/chunks.ts";
import type { Split } from "../../formats/sequence-file.ts";
import type { ObjectStore } from "../../storage/stores.ts";
import { KIB } from "../../units.ts";
import { type Batch, lettersOf } from "./queries.ts";
import { longestSpan, type Scoring } from "./scoring.ts";

export interface Chunk {
  name: string;
  /** The reference's place in the split. */
  index: number;
  /** The reference's column in which `letters` begin. */
  position: number;
  letters: Uint8Array;
  /**
   * The chunk answers for alignments that end in this column or later. The letters before it are as many as any
   * alignment spans, so each of those lies whole in the chunk.
   */
  from: number;
  /** The reference's length, in its last chunk. */
  length?: number;
}

const LEAST_CHUNK = 256 * KIB;
const OVERLAPS_PER_CHUNK = 16;

export function chunkLengthFor(overlap: number): number {
  return Math.max(LEAST_CHUNK, OVERLAPS_PER_CHUNK * overlap);
}

export function overlapFor(scoring: Scoring, batch: Batch): number {
  let overlap = 0;
  for (let query = 0; query < batch.names.length; query++) {
    for (let strand = 0; strand < scoring.strands; strand++)
      overlap = Math.max(overlap, longestSpan(scoring, lettersOf(batch, query, strand)));
  }
  return overlap;
}

export async function* referenceChunks(objects: ObjectStore, split: Split, overlap: number): AsyncGenerator<Chunk> {
  let index = -1;
  for await (const chunk of readChunks(objects, split, { chunkLength: chunkLengthFor(overlap), overlap })) {
    const { name, position } = chunk;
    if (position === 0) index++;
    const from = position === 0 ? 0 : position + overlap;
    // The chunk before may have reached the reference's end already.
    const letters = position + chunk.letters.length > from ? chunk.letters : chunk.letters.subarray(0, 0);
    yield { name, index, position, letters, from, length: chunk.last ? position + chunk.length : undefined };
  }
}
