// Sequences of any length, in pieces of a bounded size.
import type { ObjectStore } from "../../storage/stores.ts";
import { readBlocks, releaseBlock } from "./blocks.ts";
import { parseRecords } from "./records.ts";
import type { Split } from "./sequence-file.ts";

export interface SequenceChunk {
  name: string;
  /** How many of the record's letters lie before this chunk. 0 marks a new record. */
  position: number;
  /** The chunk's own letters, and then up to `overlap` more. */
  letters: Uint8Array;
  /** How many of the letters are the chunk's own. */
  length: number;
  /** True for the record's last chunk. An empty record has one empty chunk. */
  last: boolean;
}

export interface ChunkOptions {
  chunkLength: number;
  /** How far each chunk reaches into the next. */
  overlap?: number;
  blockBytes?: number;
}

/** The records of a split as chunks, in order. Memory follows the chunk length, however long a record is. */
export async function* readChunks(
  objects: ObjectStore,
  split: Split,
  options: ChunkOptions,
): AsyncGenerator<SequenceChunk> {
  const { chunkLength, overlap = 0 } = options;
  if (!(chunkLength >= 1 && overlap >= 0))
    throw new RangeError("chunkLength must be at least 1, and overlap at least 0.");
  let name: string | undefined;
  let position = 0;
  let pieces: Uint8Array[] = [];
  let held = 0;
  const ready: SequenceChunk[] = [];

  /** Cuts off chunks for as long as their overlap is there too or, at the record's end, until nothing is left. */
  function cut(ended: boolean): void {
    if (name === undefined || (!ended && held <= chunkLength + overlap)) return;
    let letters = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    do {
      const length = Math.min(chunkLength, letters.length);
      ready.push({
        name,
        position,
        letters: letters.subarray(0, length + overlap),
        length,
        last: length === letters.length,
      });
      position += length;
      letters = letters.subarray(length);
    } while (letters.length > (ended ? 0 : chunkLength + overlap));
    pieces = letters.length > 0 ? [letters] : [];
    held = letters.length;
  }

  for await (const block of readBlocks(objects, split, options.blockBytes)) {
    parseRecords(block, (batch) => {
      for (let i = 0; i < batch.count; i++) {
        if (!batch.continues(i)) {
          cut(true);
          name = batch.name(i);
          position = 0;
        }
        if (batch.length(i) > 0) pieces.push(Buffer.from(batch.sequence(i)));
        held += batch.length(i);
        cut(false);
      }
    });
    releaseBlock(block);
    yield* ready.splice(0);
  }
  cut(true);
  yield* ready;
}
