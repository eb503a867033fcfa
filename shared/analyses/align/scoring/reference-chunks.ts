// A split's references, packed for the threads. Long ones are cut into chunks whose overlap loses no alignment.
// Unlike readChunks this makes no object for each record, which for millions of them would outweigh the scoring.

import { KIB, MIB } from "../../../base/units.ts";
import { readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { parseRecords } from "../../../formats/sequences/records.ts";
import type { Split } from "../../../formats/sequences/sequence-file.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { giveBack, shared } from "../../../threads/shared-memory.ts";
import { type Batch, lettersOf, type Packed } from "../input/packed-sequences.ts";
import { longestSpan, type Scoring } from "../substitution/scoring.ts";

/**
 * Consecutive chunks. One that goes on with a reference begins with the last `overlap` letters of the one before,
 * which are as many as any alignment spans. So an alignment that ends after them lies whole in the chunk.
 */
export interface Parcel extends Packed {
  /** For each chunk, its reference's place in the split. */
  indexes: number[];
  /** The reference's column in which the chunk begins. */
  positions: number[];
  /** Whether the reference ends with the chunk. */
  last: boolean[];
  /** Empty, unless they were asked for. */
  names: string[];
}

const LEAST_CHUNK = 256 * KIB;
const OVERLAPS_PER_CHUNK = 16;
/** Large parcels keep the lanes full. With long queries they are smaller, so that a call stays short. */
const MOST_PARCEL = MIB;
const LEAST_PARCEL = 64 * KIB;
const PARCEL_CELLS = 2 ** 34;
const PARCEL_CHUNKS = 4096;

export function overlapFor(scoring: Scoring, batch: Batch): number {
  let overlap = 0;
  for (let query = 0; query < batch.names.length; query++) {
    for (let strand = 0; strand < scoring.strands; strand++)
      overlap = Math.max(overlap, longestSpan(scoring, lettersOf(batch, query, strand)));
  }
  return overlap;
}

/** Parcels borrow buffers of one size, so that each can use another's. */
const BUFFER_BYTES = 2 * MIB;

/** Gives a parcel's memory back, once no thread is reading it. */
export function releaseParcel({ letters }: Parcel): void {
  giveBack(letters);
}

function noChunks(): Omit<Parcel, keyof Packed> {
  return { indexes: [], positions: [], last: [], names: [] };
}

class Packer {
  readonly ready: Parcel[] = [];
  readonly #overlap: number;
  readonly #chunkLetters: number;
  readonly #parcelLetters: number;
  #buffer = Buffer.allocUnsafeSlow(LEAST_PARCEL);
  #filled = 0;
  /** The last is that of the open chunk. */
  #starts = [0];
  #chunks = noChunks();
  #index = -1;
  #position = 0;
  #name: string | undefined;

  constructor(overlap: number) {
    this.#overlap = overlap;
    this.#chunkLetters = overlap + Math.max(LEAST_CHUNK, OVERLAPS_PER_CHUNK * overlap);
    this.#parcelLetters = Math.max(LEAST_PARCEL, Math.min(MOST_PARCEL, PARCEL_CELLS / overlap));
  }

  begin(name?: string): void {
    if (this.#index >= 0) this.#closeChunk(true);
    this.#index++;
    this.#position = 0;
    this.#name = name;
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
    if (this.#index >= 0) this.#closeChunk(true);
    if (this.#starts.length > 1) this.#closeParcel();
  }

  #closeChunk(isLast: boolean): void {
    const { indexes, positions, last, names } = this.#chunks;
    indexes.push(this.#index);
    positions.push(this.#position);
    last.push(isLast);
    if (this.#name !== undefined) names.push(this.#name);
    this.#starts.push(this.#filled);
    if (indexes.length === PARCEL_CHUNKS || this.#filled >= this.#parcelLetters) this.#closeParcel();
  }

  #closeParcel(): void {
    const letters = shared(this.#buffer.subarray(0, this.#filled), BUFFER_BYTES);
    this.ready.push({ letters, starts: Uint32Array.from(this.#starts), ...this.#chunks });
    [this.#filled, this.#starts, this.#chunks] = [0, [0], noChunks()];
  }
}

/** The parcels of a split, in order. Their letters are in memory that all threads share. */
export async function* readParcels(
  objects: ObjectStore,
  split: Split,
  overlap: number,
  withNames: boolean,
): AsyncGenerator<Parcel> {
  const packer = new Packer(overlap);
  for await (const block of readBlocks(objects, split)) {
    parseRecords(block, (batch) => {
      for (let i = 0; i < batch.count; i++) {
        if (!batch.continues(i)) packer.begin(withNames ? batch.name(i) : undefined);
        packer.append(batch.bytes, batch.sequenceStart(i), batch.sequenceStart(i) + batch.length(i));
      }
    });
    releaseBlock(block);
    yield* packer.ready.splice(0);
  }
  packer.finish();
  yield* packer.ready;
}
