// Records in batches: one set of arrays for thousands of reads, and no object for each.

import type { ObjectStore } from "../../storage/stores.ts";
import { Kernel } from "../../threads/kernel.ts";
import { decodeText } from "../text.ts";
import { ENTRY_WORDS, type ParserExports, parseBlock } from "./block-parser.ts";
import { type Block, readBlocks, releaseBlock } from "./blocks.ts";
import type { Dropped, Leniency } from "./dropped.ts";
import type { Split } from "./sequence-file.ts";

const BEYOND_ASCII = /[^\t-~]/;

/** A view of parsed records. It is valid only during the callback that receives it: copy what must last. */
export class RecordBatch {
  readonly count: number;
  /** The memory that `sequenceStart` points into. */
  readonly bytes: Buffer;
  readonly #entries: Uint32Array;
  readonly #titled: boolean;

  constructor(memory: ArrayBufferLike, table: number, count: number, titled: boolean) {
    this.count = count;
    this.bytes = Buffer.from(memory);
    this.#entries = new Uint32Array(memory, table, count * ENTRY_WORDS);
    this.#titled = titled;
  }

  /** True if this is more of a long FASTA record that began in an earlier block, or the comments before the first. */
  continues(i: number): boolean {
    return this.#entries[i * ENTRY_WORDS] === 0;
  }

  /** The header line without its first character. Reads on lines of their own have none. */
  title(i: number): string {
    if (!this.#titled || this.continues(i)) return "";
    const [start, end] = [this.#entries[i * ENTRY_WORDS] + 1, this.sequenceStart(i) - 1];
    const plain = this.bytes.toString("latin1", start, end);
    return (BEYOND_ASCII.test(plain) ? decodeText(this.bytes.subarray(start, end)) : plain).trim();
  }

  /** The header up to the first white space. */
  name(i: number): string {
    return this.title(i).split(/\s/, 1)[0];
  }

  sequenceStart(i: number): number {
    return this.#entries[i * ENTRY_WORDS + 1];
  }

  length(i: number): number {
    return this.#entries[i * ENTRY_WORDS + 2] - this.sequenceStart(i);
  }

  /** The letters as they are in the file, without line ends. */
  sequence(i: number): Buffer {
    return this.bytes.subarray(this.sequenceStart(i), this.#entries[i * ENTRY_WORDS + 2]);
  }

  qualities(i: number): Buffer | undefined {
    const start = this.#entries[i * ENTRY_WORDS + 3];
    return start === 0 ? undefined : this.bytes.subarray(start, start + this.length(i));
  }
}

let parser: Kernel<ParserExports> | undefined;

/** Parses one block, on whichever thread calls it. A record that breaks its format raises an InputError. */
export function parseRecords(block: Block & Leniency, onBatch: (batch: RecordBatch) => void): Dropped {
  parser ??= new Kernel<ParserExports>("sequences");
  const kernel = parser;
  return parseBlock(kernel, block, (table, count) => {
    onBatch(new RecordBatch(kernel.view(Uint8Array, 0, 0).buffer, table, count, block.format !== "lines"));
  });
}

/** Reads and parses a split on the calling thread. */
export async function readRecords(
  objects: ObjectStore,
  split: Split,
  onBatch: (batch: RecordBatch) => void,
  blockBytes?: number,
): Promise<void> {
  for await (const block of readBlocks(objects, split, blockBytes)) {
    parseRecords(block, onBatch);
    releaseBlock(block);
  }
}
