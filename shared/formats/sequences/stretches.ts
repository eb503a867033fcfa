// Text that one thread reads and another parses has to cross between their caches, which can take longer than parsing
// it. So a file on disk is handed out in stretches, and each thread reads and inflates its own.

import { fileStore } from "../../storage/file-store.ts";
import type { ObjectStore } from "../../storage/stores.ts";
import type { Inflated, Piece } from "../compression/inflater.ts";
import { openPiece, openSplitStream } from "../compression/split-stream.ts";
import { type Block, cutBlocks, releaseBlock } from "./blocks.ts";
import { type Split, whyReadWhole } from "./splits.ts";

/** Not a multiple of a page, since some processors copy slowly if source and target lie alike within theirs. */
const STRETCH_BYTES = 8_000_000;

/** One of ordinary gzip has a piece, whose end is found only as it is read. */
export interface Stretch extends Split {
  piece?: Piece;
}

export interface Read<T> {
  /** One for each block. */
  values: T[];
  /** Of a piece. If that has not ended after twice the text that it needs, this is missing, and there are no values. */
  inflated?: Inflated;
}

/** A split of a plain file on disk as smaller ones for `readStretch`. For gzip, see pipeline/gzip-relay.ts. */
export function stretchesOf(objects: ObjectStore, split: Split, bytes = STRETCH_BYTES): Split[] | undefined {
  const { file, start, end } = split;
  if (file.compression !== "none" || whyReadWhole(file) || !objects.handOver?.(file, split)) return undefined;
  return Array.from({ length: Math.ceil((end - start) / bytes) }, (_, i) => ({
    file,
    start: start + i * bytes,
    end: Math.min(end, start + (i + 1) * bytes),
  }));
}

/** What `use` makes of each block of a stretch. It runs on any thread. */
export async function readStretch<T>(stretch: Stretch, blockBytes: number, use: (block: Block) => T): Promise<Read<T>> {
  const { file, start, end, piece } = stretch;
  const read: Read<T> = { values: [] };
  const stream = piece
    ? openPiece(fileStore, file, piece, (inflated) => Object.assign(read, { inflated }))
    : openSplitStream(fileStore, file, start, end);
  // Some programs write a whole file as one deflate block, whose values would fill the memory.
  let room = 2 * (piece?.enoughText ?? Number.POSITIVE_INFINITY);
  for await (const block of cutBlocks(stream, stretch, blockBytes)) {
    try {
      room -= block.bytes.length;
      if (room < 0 && !read.inflated) return { values: [] };
      read.values.push(use(block));
    } finally {
      releaseBlock(block);
    }
  }
  return read;
}
