// Runs of BGZF blocks as their text.
import { availableParallelism } from "node:os";
import { MIB } from "../../base/units.ts";
import type { StoredFile } from "../../storage/stores.ts";
import { borrow, giveBack, shared } from "../../threads/shared-memory.ts";
import { ThreadPool } from "../../threads/thread-pool.ts";
import { OWN_THREAD_BYTES } from "./gzip-source.ts";
import * as work from "./work.ts";

/** One thread inflates about as fast as two or three others analyse. */
export const BGZF_THREADS = Math.min(4, Math.ceil(availableParallelism() / 2));

/** Shared by all files. Idle threads do not keep the process alive. */
let pool: ThreadPool | undefined;

/** Few sizes, so that buffers can be used again. */
function roomFor(bytes: number): number {
  return Math.max(MIB / 2, 2 ** Math.ceil(Math.log2(bytes + 1)));
}

/** The text of blocks that claim `size` bytes, in borrowed memory. */
export async function inflateRun(file: StoredFile, blocks: Uint8Array, size: number): Promise<Uint8Array> {
  const target = borrow(roomFor(size));
  if (file.size < OWN_THREAD_BYTES) {
    work.inflateBlocks(file.uri, blocks, target, size);
  } else {
    if (!pool?.usable) pool = new ThreadPool(BGZF_THREADS, "compression");
    const input = shared(blocks, roomFor(blocks.length));
    await pool.forTask().work<typeof work>().inflateBlocks(file.uri, input, target, size);
    giveBack(input);
  }
  return target.subarray(0, size);
}
