// BGZF as a stream of its text.
import { availableParallelism } from "node:os";
import { inOrder } from "../../base/in-order.ts";
import { MIB } from "../../base/units.ts";
import type { StoredFile } from "../../storage/stores.ts";
import { borrow, giveBack, shared } from "../../threads/shared-memory.ts";
import { ThreadPool } from "../../threads/thread-pool.ts";
import { type BlockRun, blockRuns, END_MARKER } from "./bgzf.ts";
import { OWN_THREAD_BYTES } from "./gzip-source.ts";
import { Inflater } from "./inflater.ts";
import * as work from "./work.ts";

/** One thread inflates about as fast as two or three others analyse. */
const BGZF_THREADS = Math.min(4, Math.ceil(availableParallelism() / 2));
const RUNS_AHEAD = BGZF_THREADS + 2;

/** Shared by all files. Idle threads do not keep the process alive. */
let pool: ThreadPool | undefined;

/** Few sizes, so that buffers can be used again. */
function roomFor(bytes: number): number {
  return Math.max(MIB / 2, 2 ** Math.ceil(Math.log2(bytes + 1)));
}

/** The text of blocks that claim `size` bytes, in borrowed memory. */
async function inflateRun(file: StoredFile, blocks: Uint8Array, size: number): Promise<Uint8Array> {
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

function* inflateOrdinary(inflater: Inflater, bytes: Uint8Array, isLast: boolean): Generator<Uint8Array> {
  const text = Buffer.allocUnsafe(MIB);
  inflater.decoder.feed(bytes, isLast);
  for (let count = inflater.read(text); count > 0; count = inflater.read(text)) yield text.subarray(0, count);
}

/**
 * The text from the first block in a range on, each part of which is valid until the next is asked for. `chunks` begin
 * at `start`. Before the text of the first block beyond the range, `onEnd` is called. Ordinary gzip between two blocks
 * goes with the one before it.
 */
export async function* bgzfText(
  file: StoredFile,
  chunks: AsyncIterable<Buffer>,
  { start, end }: { start: number; end: number },
  onEnd: () => void,
): AsyncGenerator<Uint8Array> {
  const runs = blockRuns(file.uri, chunks, start, end);
  const isBeyond = ({ blocks }: BlockRun): boolean => (blocks.at(-1)?.position ?? 0) >= end;
  const sizeBefore = ({ blocks }: BlockRun, position: number): number =>
    blocks.reduce((sum, block) => sum + (block.position < position ? block.size : 0), 0);
  const inflate = async (run: BlockRun): Promise<{ run: BlockRun; text?: Uint8Array }> =>
    run.blocks.length > 0 ? { run, text: await inflateRun(file, run.bytes, sizeBefore(run, file.size)) } : { run };
  async function* ownRuns(): AsyncGenerator<BlockRun> {
    for (let run = await runs.next(); !run.done; run = await runs.next()) {
      yield run.value;
      if (isBeyond(run.value)) return;
    }
  }

  let ordinary: Inflater | undefined;
  // Inflation runs ahead inside the range, and only on demand beyond it.
  for (const inflated of [inOrder(ownRuns(), RUNS_AHEAD, inflate), inOrder(runs, 1, inflate)]) {
    for await (const { run, text } of inflated) {
      if (!text) {
        ordinary ??= new Inflater(file.uri);
        yield* inflateOrdinary(ordinary, run.bytes, false);
        continue;
      }
      // With a member after them, zeros are not taken for padding.
      if (ordinary) yield* inflateOrdinary(ordinary, END_MARKER, true);
      ordinary?.decoder.release();
      ordinary = undefined;
      const own = sizeBefore(run, end);
      yield text.subarray(0, own);
      if (isBeyond(run)) onEnd();
      yield text.subarray(own);
      giveBack(text);
    }
  }
}
