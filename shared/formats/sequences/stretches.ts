// Text that one thread reads and another parses has to cross between their caches, which can take longer than parsing
// it. So a plain file on disk is handed out in stretches, and each thread reads its own.

import { fileStore } from "../../storage/file-store.ts";
import type { ObjectStore } from "../../storage/stores.ts";
import { openSplitStream } from "../compression/split-stream.ts";
import { type Block, cutBlocks, releaseBlock } from "./blocks.ts";
import { type Split, whyReadWhole } from "./splits.ts";

/** Not a multiple of a page, since some processors copy slowly if source and target lie alike within theirs. */
const STRETCH_BYTES = 8_000_000;

/** The split as smaller ones for `readStretch`, or undefined if the task has to read it. */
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
export async function readStretch<T>(stretch: Split, blockBytes: number, use: (block: Block) => T): Promise<T[]> {
  const { file, start, end } = stretch;
  const values: T[] = [];
  for await (const block of cutBlocks(openSplitStream(fileStore, file, start, end), stretch, blockBytes)) {
    try {
      values.push(use(block));
    } finally {
      releaseBlock(block);
    }
  }
  return values;
}
