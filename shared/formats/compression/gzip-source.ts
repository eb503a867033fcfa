// Feeds ordinary gzip to an inflater or a scanner, which for a large file has a thread of its own.
import { isMainThread } from "node:worker_threads";
import { MIB } from "../../base/units.ts";
import { fill } from "../../storage/bytes.ts";
import type { ByteSource, StoredFile } from "../../storage/stores.ts";
import { borrow, giveBack } from "../../threads/shared-memory.ts";
import { type Remote, ThreadPool } from "../../threads/thread-pool.ts";
import { FEED_BYTES } from "./decoder.ts";
import type { Inflated, Piece } from "./inflater.ts";
import type { Scan, ScanRequest } from "./scanner.ts";
import * as here from "./work.ts";

/** A smaller file is inflated in less time than a thread takes to start. */
export const OWN_THREAD_BYTES = 24 * MIB;

/** Not a multiple of a page, since some processors copy slowly if source and target lie alike within theirs. */
const READ_BYTES = FEED_BYTES - 64;

/** Compressed bytes. Only the first `eagerBytes` of them are read before they are needed. */
export type RawSource = ByteSource & { eagerBytes?: number };

/** Threads whose stream has ended. They do not keep the process alive. */
const idle: ThreadPool[] = [];
let lastId = 0;

/** One stream's place to run, and its input. The next feed is read while the last is decoded. */
class Stream {
  readonly id = ++lastId;
  readonly work: typeof here | Remote<typeof here>;
  readonly #thread: ThreadPool | undefined;
  readonly #raw: RawSource;
  readonly #buffers = [borrow(FEED_BYTES), borrow(FEED_BYTES)];
  #eagerBytes: number;
  #ahead: Promise<here.Feed> | undefined;
  #closed: Promise<void> | undefined;
  hasFedAll = false;

  constructor(raw: RawSource, hasThread: boolean) {
    this.#raw = raw;
    this.#eagerBytes = raw.eagerBytes ?? Number.POSITIVE_INFINITY;
    // A pool's thread that reads a file by itself has nothing else to do meanwhile.
    this.#thread = hasThread && isMainThread ? (idle.pop() ?? new ThreadPool(1, "compression")) : undefined;
    this.work = this.#thread?.forTask().work<typeof here>() ?? here;
  }

  get isReadingAhead(): boolean {
    return this.#ahead !== undefined;
  }

  /** It is valid until the next is asked for. */
  async nextFeed(): Promise<here.Feed> {
    const feed = await (this.#ahead ?? this.#read());
    this.hasFedAll = feed.isLast;
    this.#ahead = !feed.isLast && this.#eagerBytes > 0 ? this.#read() : undefined;
    // A failure is raised if the feed is ever asked for.
    this.#ahead?.catch(() => {});
    return feed;
  }

  async #read(): Promise<here.Feed> {
    const wanted = this.#eagerBytes > 0 ? Math.min(this.#eagerBytes, READ_BYTES) : READ_BYTES;
    const room = this.#buffers.reverse()[0].subarray(0, wanted);
    const count = await fill(this.#raw, room);
    this.#eagerBytes -= count;
    return { bytes: room.subarray(0, count), isLast: count < room.length };
  }

  close(): Promise<void> {
    this.#closed ??= Promise.allSettled([this.#ahead, this.work.endStream(this.id)]).then(() => {
      if (this.#thread?.usable) idle.push(this.#thread);
      this.#buffers.forEach(giveBack);
      return this.#raw.close();
    });
    return this.#closed;
  }
}

/**
 * The text of every member, or all the text from the start of `piece` on, whose first byte `raw` then begins with.
 * `sharedTargets` promises that reads are into shared memory, which another thread can fill.
 */
export function openGzip(
  { uri, size }: Pick<StoredFile, "uri" | "size">,
  raw: RawSource,
  sharedTargets = false,
  piece?: Piece,
  onInflated?: (inflated: Inflated) => void,
): ByteSource {
  const stream = new Stream(raw, sharedTargets && size >= OWN_THREAD_BYTES);
  const { id, work } = stream;
  let reply: ReturnType<typeof here.inflateInto> | undefined;
  return {
    async read(target) {
      if (!reply) await work.beginInflating(id, uri, piece);
      for (;;) {
        const last = reply;
        const wantsFeed = !last || last.count === 0 || (stream.isReadingAhead && last.unread < FEED_BYTES);
        reply = await work.inflateInto(
          id,
          target,
          wantsFeed && !stream.hasFedAll ? await stream.nextFeed() : undefined,
        );
        if (reply.inflated && !last?.inflated) onInflated?.(reply.inflated);
        if (reply.count > 0 || reply.isFinished) return reply.count;
      }
    },
    close: () => stream.close(),
  };
}

/** `raw` begins with the byte in which the scan does, and is closed at its end. */
export async function scanGzip(file: StoredFile, raw: RawSource, request: ScanRequest): Promise<Scan | undefined> {
  const stream = new Stream(raw, file.size >= OWN_THREAD_BYTES);
  try {
    await stream.work.beginScanning(stream.id, file.uri, request);
    for (;;) {
      const { isDone, scan } = await stream.work.scanOn(stream.id, await stream.nextFeed());
      if (isDone) return scan;
    }
  } finally {
    await stream.close();
  }
}
