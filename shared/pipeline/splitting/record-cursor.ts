// Moves through a split's records, and gathers those that are taken into blocks of their own.
import { ENTRY_WORDS, type ParserExports, parseBlock } from "../../formats/sequences/block-parser.ts";
import { type Block, releaseBlock } from "../../formats/sequences/blocks.ts";
import { parseRecords } from "../../formats/sequences/records.ts";
import type { RecordFile } from "../../formats/sequences/splits.ts";
import { asBuffer, copyBytes } from "../../storage/bytes.ts";
import { Kernel } from "../../threads/kernel.ts";
import { borrow, giveBack } from "../../threads/shared-memory.ts";

/** A record lies between its start and the next. A malformed one has no bytes. */
interface Records {
  bytes: Uint8Array;
  starts: Uint32Array;
}

const GREATER = 62;

let parser: Kernel<ParserExports> | undefined;
let found = new Uint32Array(1 << 16);

function findRecords(block: Block): Records & { badRecords: number } {
  parser ??= new Kernel<ParserExports>("sequences");
  const kernel = parser;
  let records = 0;
  const { badRecords } = parseBlock(kernel, block, (table, count, text) => {
    const entries = kernel.view(Uint32Array, table, count * ENTRY_WORDS);
    if (records + count >= found.length) {
      const full = found;
      found = new Uint32Array(2 * full.length);
      found.set(full);
    }
    for (let at = 0; at < entries.length; at += ENTRY_WORDS) if (entries[at] > 0) found[records++] = entries[at] - text;
  });
  found[records] = block.bytes.length;
  return { bytes: block.bytes, starts: found.slice(0, records + 1), badRecords };
}

/** Writes the good records of damaged FASTQ afresh, so that no stray line goes along with one. */
function withoutDamage(block: Block): Records {
  const records: Buffer[] = [];
  parseRecords({ ...block, keepPlaces: true }, (batch) => {
    for (let i = 0; i < batch.count; i++) {
      const qualities = batch.qualities(i);
      records.push(Buffer.from(qualities ? `@${batch.title(i)}\n${batch.sequence(i)}\n+\n${qualities}\n` : ""));
    }
  });
  releaseBlock(block);
  const starts = new Uint32Array(records.length + 1);
  for (const [i, { length }] of records.entries()) starts[i + 1] = starts[i] + length;
  return { bytes: Buffer.concat(records), starts };
}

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
  words: DataView = new DataView(this.bytes.buffer);
  #starts: Uint32Array = Uint32Array.of(0);
  #next = 0;
  #isDamaged = false;
  /** What the block that is handed over says of itself. */
  #source: Omit<Block, "bytes">;
  readonly #blocks: AsyncGenerator<Block>;
  /** The next block is read while this one is gone through. */
  #ahead: Promise<IteratorResult<Block>>;
  readonly #blockBytes: number;
  #taken: Uint8Array;
  #takenBytes = 0;

  constructor({ uri, format, compression }: RecordFile, blocks: AsyncGenerator<Block>, blockBytes: number) {
    this.uri = uri;
    this.isTitled = format !== "lines";
    this.#source = { uri, format, compression, offset: 0, blockOrigin: 0, share: 0 };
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
    return this.#starts[this.#next + ahead];
  }

  /** How many of the next records are well formed, up to `most`. */
  goodRun(most: number): number {
    const limit = Math.min(most, this.#left);
    let count = this.#isDamaged ? 0 : limit;
    while (count < limit && this.startOf(count + 1) > this.startOf(count)) count++;
    return count;
  }

  /** How many of the next `most` records can still be taken. An empty block takes one of any length. */
  fitting(most: number): number {
    const limit = this.startOf(0) + this.#blockBytes - this.#takenBytes;
    let count = most;
    while (count > Number(this.#takenBytes === 0) && this.startOf(count) > limit) count--;
    return count;
  }

  take(count: number): void {
    const records = this.bytes.subarray(this.startOf(0), this.startOf(count));
    if (records.length > this.#taken.length) {
      giveBack(this.#taken);
      this.#taken = borrow(records.length);
    }
    copyBytes(records, this.#taken.subarray(this.#takenBytes));
    this.#takenBytes += records.length;
    this.#next += count;
  }

  /** What has been taken since the last time. */
  handOver(): Block {
    const bytes = this.#taken.subarray(0, this.#takenBytes);
    this.#taken = borrow(this.#blockBytes);
    this.#takenBytes = 0;
    return { ...this.#source, bytes };
  }

  async close(): Promise<void> {
    const unread = await this.#ahead.catch(() => undefined);
    for (const bytes of [this.bytes, this.#taken, unread?.value?.bytes]) if (bytes) giveBack(bytes);
    await this.#blocks.return(undefined);
  }

  get #left(): number {
    return this.#starts.length - 1 - this.#next;
  }

  #readAhead(): Promise<IteratorResult<Block>> {
    const next = this.#blocks.next();
    // A failure is raised when its turn comes.
    next.catch(() => {});
    return next;
  }

  #enter(block: Block): void {
    const records = findRecords(block);
    this.#isDamaged = records.badRecords > 0;
    this.badRecords += records.badRecords;
    const { bytes, starts } = this.#isDamaged ? withoutDamage(block) : records;
    giveBack(this.bytes);
    this.bytes = asBuffer(bytes);
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#starts = starts;
    this.#next = 0;
    this.#source = { ...this.#source, offset: block.offset, blockOrigin: block.blockOrigin, share: block.share };
  }
}
