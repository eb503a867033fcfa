// Ordinary gzip as a stream of its text.

import { MIB } from "../../base/units.ts";
import { fill } from "../../storage/bytes.ts";
import type { ByteSource, StoredFile } from "../../storage/stores.ts";
import { ThreadPool } from "../../threads/thread-pool.ts";
import { FEED_BYTES, Inflater, LOW_INPUT_BYTES } from "./inflater.ts";
import type * as Work from "./work.ts";

type InflateInto = (target: Uint8Array, input?: Uint8Array) => Promise<ReturnType<typeof Work.inflateInto>>;

/** A smaller file is inflated in less time than a thread takes to start. */
export const OWN_THREAD_BYTES = 24 * MIB;

/** Threads whose stream has ended. They do not keep the process alive. */
const idle: ThreadPool[] = [];

function inflateHere(uri: string): InflateInto {
  const inflater = new Inflater(uri);
  return async (target, input) => {
    if (input) inflater.feed(input);
    return { count: inflater.read(target), unread: inflater.unread };
  };
}

function inflateOn(thread: ThreadPool, uri: string): InflateInto {
  const work = thread.forTask().work<typeof Work>();
  let begun: Promise<void> | undefined;
  return async (target, input) => {
    begun ??= work.beginStream(uri);
    await begun;
    return work.inflateInto(target, input);
  };
}

/** The text of every member. `sharedTargets` promises that reads are into shared memory, which another thread can fill. */
export function openGzip(
  { uri, size }: Pick<StoredFile, "uri" | "size">,
  raw: ByteSource,
  sharedTargets = false,
): ByteSource {
  let thread = sharedTargets && size >= OWN_THREAD_BYTES ? (idle.pop() ?? new ThreadPool(1, "compression")) : undefined;
  const inflateInto = thread ? inflateOn(thread, uri) : inflateHere(uri);
  const input = new Uint8Array(new SharedArrayBuffer(Math.min(FEED_BYTES, size + 1)));
  let unread = 0;
  let fedAll = false;
  return {
    async read(target) {
      for (;;) {
        const fed =
          fedAll || unread >= FEED_BYTES / 2 + LOW_INPUT_BYTES ? undefined : input.subarray(0, await fill(raw, input));
        fedAll ||= fed !== undefined && fed.length < FEED_BYTES;
        const reply = await inflateInto(target, fed);
        unread = reply.unread;
        if (reply.count > 0 || fedAll) return reply.count;
      }
    },
    close() {
      if (thread?.usable) idle.push(thread);
      thread = undefined;
      return raw.close();
    },
  };
}
