// Cuts a split's text into blocks of whole records, which threads can parse independently.

import { InputError } from "../../base/errors.ts";
import { LIMITS } from "../../base/limits.ts";
import { formatBytes, KIB, MIB } from "../../base/units.ts";
import { asBuffer } from "../../storage/bytes.ts";
import type { ObjectStore } from "../../storage/stores.ts";
import { borrow, giveBack } from "../../threads/shared-memory.ts";
import { sampling } from "../compression/requests.ts";
import { openSplitStream, type SplitStream } from "../compression/split-stream.ts";
import type { Compression } from "../compression/text-file.ts";
import { hasUtf8Mark } from "../text.ts";
import { type Format, findRecordStart, lastCut } from "./boundaries.ts";
import type { Split } from "./splits.ts";

/** Whole records, except that a FASTA record too long for one block goes on in the next. */
export interface Block {
  /** In memory that all threads share, so passing a block to one copies nothing. */
  bytes: Uint8Array;
  format: Format;
  uri: string;
  compression: Compression;
  /** Where the block lies in the file's text or, in a later split of BGZF, in the text from `blockOrigin` on. */
  offset: number;
  blockOrigin: number;
  /** How much of the split has been read, from 0 to 1. */
  share: number;
  /** As the file's. */
  skipBadRecords?: boolean;
}

export const BLOCK_BYTES = MIB;
/** How far beyond a split's end to read before looking for its last record's end. */
const LOOKAHEAD_BYTES = 4 * KIB;
const MOST_WINDOW_BYTES = LIMITS.recordBytes + LOOKAHEAD_BYTES;

/** Gives a block's memory back, once no thread is reading it. */
export function releaseBlock({ bytes }: Pick<Block, "bytes">): void {
  giveBack(bytes);
}

/** Where a split's own text begins, in the terms of a block. */
export function placeOf({ file, start, textOffset = 0 }: Split): Pick<Block, "offset" | "blockOrigin"> {
  if (file.compression === "none" || start === 0) return { offset: start, blockOrigin: 0 };
  return { offset: textOffset + 1, blockOrigin: file.compression === "bgzf" ? start : 0 };
}

/** A sliding window on a stream. */
class Window {
  #buffer: Buffer;
  #filled = 0;
  /** The offset in the stream of the window's first byte. */
  base = 0;
  atEnd = false;
  readonly #stream: SplitStream;
  readonly #size: number;

  constructor(stream: SplitStream, size: number) {
    this.#stream = stream;
    this.#size = size;
    this.#buffer = asBuffer(borrow(size));
  }

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.#filled);
  }

  get full(): boolean {
    return this.#filled === this.#buffer.length;
  }

  /** The index in the window of the first byte beyond the split. */
  get limit(): number {
    return this.#stream.limit - this.base;
  }

  async fill(): Promise<void> {
    while (!this.full && !this.atEnd) {
      const count = await this.#stream.read(this.#buffer.subarray(this.#filled));
      this.#filled += count;
      this.atEnd = count === 0;
      if (this.#filled > this.limit + LOOKAHEAD_BYTES) return;
    }
  }

  /** Hands over the first `count` bytes, and keeps the rest in a new buffer with room to spare. */
  take(count: number): Buffer {
    const [taken, rest] = [this.#buffer.subarray(0, count), this.#buffer.subarray(count, this.#filled)];
    this.#buffer = asBuffer(borrow(Math.max(this.#size, Math.min(2 * rest.length, MOST_WINDOW_BYTES))));
    this.#filled = rest.copy(this.#buffer);
    this.base += count;
    return taken;
  }

  /** As `drop`, with no copy and so with no new room. */
  skip(count: number): void {
    this.#buffer = this.#buffer.subarray(count);
    this.#filled -= count;
    this.base += count;
  }

  drop(count: number): void {
    releaseBlock({ bytes: this.take(count) });
  }
}

/**
 * The blocks of a split, in order. Call `releaseBlock` on each when it has been parsed.
 * A split begins at the first record boundary at or after its start, and ends at the first at or after its end.
 */
export async function* readBlocks(objects: ObjectStore, split: Split, blockBytes?: number): AsyncGenerator<Block> {
  const { file, start, end } = split;
  // Of a whole file, a step that runs alone wants only the start.
  const opener = end - start === file.size ? sampling(objects) : objects;
  yield* cutBlocks(openSplitStream(opener, file, start, end), split, blockBytes);
}

/** As `readBlocks`, from a split that is open. */
export async function* cutBlocks(stream: SplitStream, split: Split, blockBytes = BLOCK_BYTES): AsyncGenerator<Block> {
  const { file, start } = split;
  const { format, uri, compression, skipBadRecords } = file;
  const window = new Window(stream, Math.max(4, blockBytes));
  const { blockOrigin, offset } = placeOf(split);
  const streamOffset = Math.max(0, offset - 1);
  const nextBlock = (length: number): Block => ({
    offset: streamOffset + window.base,
    bytes: window.take(length),
    format,
    uri,
    compression,
    blockOrigin,
    share: stream.share,
    skipBadRecords,
  });
  const checkRecordSize = (): void => {
    if (window.bytes.length <= LIMITS.recordBytes) return;
    const place = `near byte ${streamOffset + window.base} of its text`;
    throw new InputError(
      `${uri}: a line or record ${place} is longer than ${formatBytes(LIMITS.recordBytes)}. Check that it is the right file, with its line ends. Save long sequences as FASTA.`,
    );
  };

  try {
    await window.fill();
    while (start > 0) {
      const { at, certain } = findRecordStart(format, window.bytes, 1, window.atEnd);
      if (at >= window.limit || window.bytes.length === 0) return;
      if (certain) {
        window.skip(at);
        break;
      }
      window.drop(at - 1);
      checkRecordSize();
      await window.fill();
    }
    // A split that ends exactly here is known to have ended only once the next byte has come.
    if (window.bytes.length === 0) await window.fill();
    if (window.limit <= 0) return;
    if (start === 0 && hasUtf8Mark(window.bytes)) window.drop(3);

    for (; ; await window.fill()) {
      const { bytes, limit, atEnd } = window;
      const last =
        bytes.length > limit
          ? findRecordStart(format, bytes, Math.max(1, limit), atEnd)
          : { at: bytes.length, certain: atEnd };
      if (last.certain) {
        if (last.at > 0) yield nextBlock(last.at);
        return;
      }
      if (!window.full) continue;
      const cut = lastCut(format, bytes.subarray(0, last.at), file.wrapped, skipBadRecords);
      if (cut > 0) yield nextBlock(cut);
      else {
        checkRecordSize();
        window.drop(0);
      }
    }
  } finally {
    releaseBlock(window);
    await stream.close();
  }
}
