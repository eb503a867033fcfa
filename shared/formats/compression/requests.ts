// How much of a file is asked for at a time. On S3 a request costs a wait, and what it brings unread is wasted.
import { KIB, MIB } from "../../base/units.ts";
import type { ByteSource, ObjectStore, StoredFile } from "../../storage/stores.ts";

export type Opener = Pick<ObjectStore, "open">;

export interface Onward extends ByteSource {
  /** The size of the first request. */
  eagerBytes: number;
  /** How much of the range has been read, from 0 to 1. */
  share(): number;
}

const LEAST_SAMPLE_BYTES = 512 * KIB;

/** A range in a row of requests, each made only once it is needed. `sizeAfter` is told how much has been read. */
function inRequests(
  objects: Opener,
  file: StoredFile,
  { start, end }: { start: number; end: number },
  sizeAfter: (bytes: number) => number,
): ByteSource & { bytesRead(): number } {
  let [position, requested] = [start, start];
  let source: ByteSource | undefined;
  return {
    async read(target) {
      if (position >= end) return 0;
      if (!source || position === requested) {
        await source?.close();
        requested = Math.min(end, position + sizeAfter(position - start));
        source = objects.open(file, position, requested);
      }
      const count = await source.read(target);
      position += count;
      return count;
    },
    close: async () => source?.close(),
    bytesRead: () => position - start,
  };
}

/** Reads a range and `overrun` more in one request and then, only if asked to, on to the file's end in ever larger ones. */
export function readOnward(objects: Opener, file: StoredFile, start: number, end: number, overrun: number): Onward {
  const eagerBytes = Math.min(file.size, end + overrun) - start;
  const { bytesRead, ...source } = inRequests(objects, file, { start, end: file.size }, (bytes) =>
    bytes === 0 ? eagerBytes : MIB + 7 * (bytes - eagerBytes),
  );
  return { ...source, eagerBytes, share: () => Math.min(1, bytesRead() / Math.max(1, end - start)) };
}

/** For a reader that may stop at any time: each request is for a quarter as much as has been read. */
export function sampling(objects: Opener): Opener {
  const sizeAfter = (bytes: number): number => Math.max(LEAST_SAMPLE_BYTES, Math.floor(bytes / 4));
  return { open: (file, start, end) => inRequests(objects, file, { start, end }, sizeAfter) };
}
