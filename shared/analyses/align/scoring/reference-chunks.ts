// A split's references, packed for the threads. Long ones are cut into chunks whose overlap loses no alignment.
// Unlike readChunks this makes no object for each record, which for millions of them would outweigh the scoring.

import { KIB, MIB } from "../../../base/units.ts";
import { type Block, releaseBlock } from "../../../formats/sequences/blocks.ts";
import type { Dropped } from "../../../formats/sequences/dropped.ts";
import { parseRecords, type RecordBatch } from "../../../formats/sequences/records.ts";
import { giveBack, shared } from "../../../threads/shared-memory.ts";
import { type Batch, lettersOf, type Packed } from "../input/packed-sequences.ts";
import { longestSpan, type Scoring } from "../substitution/scoring.ts";

/**
 * Consecutive chunks. One that goes on with a reference begins with the last `overlap` letters of the one before,
 * which are as many as any alignment spans. So an alignment that ends after them lies whole in the chunk.
 * The same holds where splits meet, since a split reads `overlap` letters beyond its end.
 */
export interface Chunks extends Packed {
  /** For each chunk, its reference's place in the split. One that goes on from an earlier split has place 0. */
  places: number[];
  /** How many of the reference's letters in this split lie before the chunk. */
  positions: number[];
  /** Whether the reference has no further chunk in this split. */
  last: boolean[];
}

/** Is told of what is the split's own, and of nothing beyond it. */
export interface Listener {
  /** A record, or more of one, at this place in the split. */
  onEntry(batch: RecordBatch, i: number, place: number): void;
  /** A reference that is not wanted is packed as if it were empty. */
  wants?(place: number): boolean;
  onDropped?(dropped: Dropped): void;
}

const LEAST_CHUNK = 256 * KIB;
const OVERLAPS_PER_CHUNK = 16;
/** Large packs keep the lanes full. With long queries they are smaller, so that a call stays short. */
const MOST_PACK = MIB;
const LEAST_PACK = 64 * KIB;
const PACK_CELLS = 2 ** 34;
const PACK_CHUNKS = 4096;

export function overlapFor(scoring: Scoring, batch: Batch): number {
  let overlap = 0;
  for (let query = 0; query < batch.names.length; query++) {
    for (let strand = 0; strand < scoring.strands; strand++)
      overlap = Math.max(overlap, longestSpan(scoring, lettersOf(batch, query, strand)));
  }
  return overlap;
}

/** Packs borrow buffers of one size, so that each can use another's. */
const BUFFER_BYTES = 2 * MIB;

/** Gives the chunks' memory back, once no thread is reading it. */
export function releaseChunks({ letters }: Chunks): void {
  giveBack(letters);
}

function noChunks(): Omit<Chunks, keyof Packed> {
  return { places: [], positions: [], last: [] };
}

class Packer {
  readonly ready: Chunks[] = [];
  /** Of the open reference. */
  place = -1;
  readonly #overlap: number;
  readonly #chunkLetters: number;
  readonly #packLetters: number;
  #buffer = Buffer.allocUnsafeSlow(LEAST_PACK);
  #filled = 0;
  /** Letters that were left out of this pack. They count towards its size, so that it is not held back. */
  skipped = 0;
  /** The last is that of the open chunk. */
  #starts = [0];
  #chunks = noChunks();
  #position = 0;

  constructor(overlap: number) {
    this.#overlap = overlap;
    this.#chunkLetters = overlap + Math.max(LEAST_CHUNK, OVERLAPS_PER_CHUNK * overlap);
    this.#packLetters = Math.max(LEAST_PACK, Math.min(MOST_PACK, PACK_CELLS / overlap));
  }

  begin(): void {
    if (this.place >= 0) this.#closeChunk(true);
    this.place++;
    this.#position = 0;
  }

  append(bytes: Buffer, start: number, end: number): void {
    for (let at = start; at < end; ) {
      const room = this.#starts[this.#starts.length - 1] + this.#chunkLetters - this.#filled;
      if (room === 0) {
        const repeated = Buffer.from(this.#buffer.subarray(this.#filled - this.#overlap, this.#filled));
        this.#closeChunk(false);
        this.#position += this.#chunkLetters - this.#overlap;
        this.append(repeated, 0, repeated.length);
        continue;
      }
      const count = Math.min(room, end - at);
      if (this.#filled + count > this.#buffer.length)
        this.#buffer = Buffer.concat([this.#buffer.subarray(0, this.#filled)], 2 * (this.#filled + count));
      this.#filled += bytes.copy(this.#buffer, this.#filled, at, at + count);
      at += count;
    }
  }

  finish(): void {
    if (this.place >= 0) this.#closeChunk(true);
    if (this.#starts.length > 1) this.#closePack();
  }

  #closeChunk(isLast: boolean): void {
    const { places, positions, last } = this.#chunks;
    places.push(this.place);
    positions.push(this.#position);
    last.push(isLast);
    this.#starts.push(this.#filled);
    if (places.length === PACK_CHUNKS || this.#filled + this.skipped >= this.#packLetters) this.#closePack();
  }

  #closePack(): void {
    const letters = shared(this.#buffer.subarray(0, this.#filled), BUFFER_BYTES);
    this.ready.push({ letters, starts: Uint32Array.from(this.#starts), ...this.#chunks });
    [this.#filled, this.skipped, this.#starts, this.#chunks] = [0, 0, [0], noChunks()];
  }
}

/** The chunks of a split, in order, from blocks that read on beyond it. Their letters are in memory that all threads share. */
export async function* packChunks(
  blocks: AsyncIterable<Block & { beyond?: boolean }>,
  overlap: number,
  listener?: Listener,
): AsyncGenerator<Chunks> {
  const packer = new Packer(overlap);
  let wantedBeyond = overlap;
  for await (const block of blocks) {
    const dropped = parseRecords({ ...block, dropGaps: true }, (batch) => {
      for (let i = 0; i < batch.count; i++) {
        const start = batch.sequenceStart(i);
        const length = block.beyond ? Math.min(wantedBeyond, batch.length(i)) : batch.length(i);
        if (block.beyond) wantedBeyond -= length;
        else if (!batch.continues(i) || (packer.place < 0 && length > 0)) packer.begin();
        if (packer.place < 0) continue;
        if (!block.beyond) listener?.onEntry(batch, i, packer.place);
        if (listener?.wants?.(packer.place) ?? true) packer.append(batch.bytes, start, start + length);
        else packer.skipped += length;
      }
    });
    if (!block.beyond) listener?.onDropped?.(dropped);
    releaseBlock(block);
    yield* packer.ready.splice(0);
    if (block.beyond && wantedBeyond === 0) break;
  }
  packer.finish();
  yield* packer.ready;
}
