// Moves through a split's records, and gathers those that are taken into blocks of their own.
import { type Block, releaseBlock } from "../../formats/sequences/blocks.ts";
import type { RecordFile } from "../../formats/sequences/splits.ts";
import { asBuffer, copyBytes } from "../../storage/bytes.ts";
import { borrow, giveBack } from "../../threads/shared-memory.ts";
import { findRecords, type Records } from "./find-records.ts";

const GREATER = 62;

/** Joins the blocks over which a long FASTA record is spread. */
async function* wholeRecords(blocks: AsyncGenerator<Block>): AsyncGenerator<Block> {
  let held: Block[] = [];
  function joined(): Block {
    if (held.length === 1) return held[0];
    const bytes = Buffer.concat(held.map((block) => block.bytes));
    held.forEach(releaseBlock);
    return { ...held[0], bytes };
  }
  for await (const block of blocks) {
    if (held.length > 0 && block.bytes[0] === GREATER) {
      yield joined();
      held = [];
    }
    held.push(block);
  }
  if (held.length > 0) yield joined();
}

export class RecordCursor {
  readonly uri: string;
  readonly isTitled: boolean;
  /** In the blocks that have been read. */
  badRecords = 0;
  /** The block in which the next record lies. */
  bytes: Buffer = Buffer.alloc(0);
  #block: Omit<Block, "bytes">;
  #records: Records = { bytes: this.bytes, starts: Uint32Array.of(0), badRecords: 0 };
  #next = 0;
  readonly #blocks: AsyncGenerator<Block>;
  /** The next block is read while this one is gone through. */
  #ahead: Promise<IteratorResult<Block>>;
  readonly #blockBytes: number;
  #taken: Uint8Array;
  #takenBytes = 0;
  #takenOffset = 0;

  constructor({ uri, format, compression }: RecordFile, blocks: AsyncGenerator<Block>, blockBytes: number) {
    this.uri = uri;
    this.isTitled = format !== "lines";
    this.#block = { uri, format, compression, offset: 0, blockOrigin: 0, share: 0 };
    this.#blocks = format === "fasta" ? wholeRecords(blocks) : blocks;
    this.#ahead = this.#readAhead();
    this.#blockBytes = blockBytes;
    this.#taken = borrow(blockBytes);
  }

  /** Call it before each of the methods below, which look no further than the block at hand. */
  async hasMore(): Promise<boolean> {
    while (this.#left === 0) {
      const { value: block, done } = await this.#ahead;
      if (done) return false;
      this.#ahead = this.#readAhead();
      this.#enter(block);
    }
    return true;
  }

  async skip(count: number): Promise<void> {
    for (let left = count; left > 0 && (await this.hasMore()); ) {
      const skipped = Math.min(left, this.#left);
      this.#next += skipped;
      left -= skipped;
    }
  }

  /** Where in `bytes` a record begins, so many after the next. */
  startOf(ahead: number): number {
    return this.#records.starts[this.#next + ahead];
  }

  /** Those of the next records' names, if the block has any. */
  get hashes(): Uint32Array | undefined {
    return this.#records.hashes?.subarray(this.#next);
  }

  /** How many of the next records are well formed, up to `most`. */
  goodRun(most: number): number {
    const limit = Math.min(most, this.#left);
    let count = this.#records.badRecords > 0 ? 0 : limit;
    while (count < limit && this.startOf(count + 1) > this.startOf(count)) count++;
    return count;
  }

  /** How many of the next `most` records can still be taken. An empty block takes one of any length. */
  fitting(most: number): number {
    const limit = this.startOf(0) + this.#blockBytes - this.#takenBytes;
    let [low, high] = [Math.min(most, Number(this.#takenBytes === 0)), most];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.startOf(middle) <= limit) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  take(count: number): void {
    const records = this.bytes.subarray(this.startOf(0), this.startOf(count));
    if (records.length > this.#taken.length) {
      giveBack(this.#taken);
      this.#taken = borrow(records.length);
    }
    if (this.#takenBytes === 0) this.#takenOffset = this.#block.offset + this.startOf(0);
    copyBytes(records, this.#taken.subarray(this.#takenBytes));
    this.#takenBytes += records.length;
    this.#next += count;
  }

  /** What has been taken since the last time. */
  handOver(): Block {
    const bytes = this.#taken.subarray(0, this.#takenBytes);
    this.#taken = borrow(this.#blockBytes);
    this.#takenBytes = 0;
    return { ...this.#block, bytes, offset: this.#takenOffset, skipBadRecords: false };
  }

  async close(): Promise<void> {
    const unread = await this.#ahead.catch(() => undefined);
    for (const bytes of [this.bytes, this.#taken, unread?.value?.bytes]) if (bytes) giveBack(bytes);
    await this.#blocks.return(undefined);
  }

  get #left(): number {
    return this.#records.starts.length - 1 - this.#next;
  }

  #readAhead(): Promise<IteratorResult<Block>> {
    const next = this.#blocks.next();
    // A failure is raised when its turn comes.
    next.catch(() => {});
    return next;
  }

  #enter(block: Block): void {
    giveBack(this.bytes);
    this.#block = block;
    this.#records = findRecords(block);
    this.#next = 0;
    this.bytes = asBuffer(this.#records.bytes);
    this.badRecords += this.#records.badRecords;
  }
}
