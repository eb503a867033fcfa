// The text of a split, and as much after it as its last record needs.

import { inOrder } from "../../base/in-order.ts";
import { KIB, MIB } from "../../base/units.ts";
import { chunksOf, sourceOf } from "../../storage/bytes.ts";
import type { ByteSource, ObjectStore, StoredFile } from "../../storage/stores.ts";
import { giveBack } from "../../threads/shared-memory.ts";
import { normaliseText } from "../text.ts";
import { type BlockRun, blockRuns, MAX_BLOCK_BYTES } from "./bgzf.ts";
import { BGZF_THREADS, inflateRun } from "./bgzf-source.ts";
import { openGzip } from "./gzip-source.ts";
import type { TextFile } from "./text-file.ts";

/** Unless the split starts the file, the stream opens with the byte before it, which tells whether a line begins. */
export interface SplitStream extends ByteSource {
  /** The offset in the stream of the first byte beyond the split. Known by the time that byte is read. */
  readonly limit: number;
  /** The offset in the file that reading has reached. */
  readonly reached: number;
}

/** What is asked for beyond a split's end in the first request. It is nearly always enough. */
export const OVERRUN_BYTES = 32 * KIB;
const COMPRESSED_CHUNK_BYTES = 256 * KIB;
const BGZF_RUNS_AHEAD = BGZF_THREADS + 2;

/** Reads up to `firstEnd` in one request and then, only if asked to, on to the file's end in ever larger ones. */
function readOnward(
  objects: ObjectStore,
  file: StoredFile,
  start: number,
  firstEnd: number,
): ByteSource & { position: number } {
  let end = Math.min(file.size, firstEnd);
  let step = MIB;
  let source = objects.open(file, start, end);
  return {
    position: start,
    async read(target) {
      if (this.position === file.size) return 0;
      if (this.position === end) {
        await source.close();
        end = Math.min(file.size, end + step);
        step *= 8;
        source = objects.open(file, this.position, end);
      }
      const count = await source.read(target);
      this.position += count;
      return count;
    },
    close: () => source.close(),
  };
}

function streamOf(source: ByteSource, raw: { position: number }, limit: () => number): SplitStream {
  return {
    read: (target) => source.read(target),
    close: () => source.close(),
    get limit() {
      return limit();
    },
    get reached() {
      return raw.position;
    },
  };
}

/** One read's worth at a time, so that nothing beyond the first request is fetched before it is needed. */
async function* piecesOf(raw: ByteSource & { position: number }, firstEnd: number): AsyncGenerator<Buffer> {
  const first: ByteSource = {
    read: (target) => (raw.position < firstEnd ? raw.read(target) : Promise.resolve(0)),
    close: async () => {},
  };
  yield* chunksOf(first, COMPRESSED_CHUNK_BYTES);
  yield* chunksOf(raw, MAX_BLOCK_BYTES);
}

function openBgzf(objects: ObjectStore, file: TextFile, start: number, end: number): SplitStream {
  // The byte before the split is in the last block with data before it, which empty blocks may push further back.
  const from = Math.max(0, start - 2 * MAX_BLOCK_BYTES);
  const firstEnd = end + 3 * MAX_BLOCK_BYTES;
  const raw = readOnward(objects, file, from, firstEnd);
  let limit = Number.POSITIVE_INFINITY;

  async function* text(): AsyncGenerator<Uint8Array> {
    const runs = blockRuns(file.uri, piecesOf(raw, firstEnd), from);
    async function* runsUntil(position: number) {
      for (let run = await runs.next(); !run.done; run = await runs.next()) {
        yield run.value;
        if ((run.value.blocks.at(-1)?.position ?? 0) >= position) return;
      }
    }
    const inflate = async ({ bytes, blocks }: BlockRun) => {
      const sizeBefore = (position: number): number =>
        blocks.reduce((sum, block) => sum + (block.position < position ? block.size : 0), 0);
      const data = await inflateRun(file, bytes, sizeBefore(file.size));
      return { data, skipped: sizeBefore(start), owned: sizeBefore(end) };
    };
    let before: Uint8Array | undefined = start > 0 ? Buffer.from("\n") : undefined;
    let delivered = start > 0 ? 1 : 0;
    // Inflation runs ahead inside the split, and only on demand beyond it.
    for (const [until, ahead] of [
      [end, BGZF_RUNS_AHEAD],
      [file.size, 1],
    ]) {
      for await (const { data, skipped, owned } of inOrder(runsUntil(until), ahead, inflate)) {
        if (skipped > 0) before = Uint8Array.of(data[skipped - 1]);
        if (skipped < data.length) {
          if (owned < data.length) limit = Math.min(limit, delivered + owned - skipped);
          if (before) yield before;
          before = undefined;
          delivered += data.length - skipped;
          yield data.subarray(skipped);
        }
        giveBack(data);
      }
    }
  }

  const source = sourceOf(text());
  return streamOf({ read: source.read, close: () => source.close().finally(() => raw.close()) }, raw, () => limit);
}

/** Opens a range of a file as inflated UTF-8. Ordinary gzip and converted text must be opened whole. Reads must be into shared memory. */
export function openSplitStream(objects: ObjectStore, file: TextFile, start = 0, end = file.size): SplitStream {
  if (file.compression === "bgzf" && !file.convertFrom) return openBgzf(objects, file, start, end);
  const from = Math.max(0, start - 1);
  const raw = readOnward(objects, file, from, end + OVERRUN_BYTES);
  if (file.compression === "none" && !file.convertFrom) return streamOf(raw, raw, () => end - from);
  const inflated = file.compression === "none" ? raw : openGzip(file, raw, !file.convertFrom);
  const text = file.convertFrom
    ? sourceOf(normaliseText(chunksOf(inflated, COMPRESSED_CHUNK_BYTES), file.convertFrom))
    : inflated;
  return streamOf(text, raw, () => Number.POSITIVE_INFINITY);
}
