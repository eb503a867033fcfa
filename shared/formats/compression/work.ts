// What the threads that inflate run. A stream of ordinary gzip is known by a number, and stays on its thread.
import { damagedFault } from "./decoder.ts";
import { type Inflated, Inflater, type Piece } from "./inflater.ts";
import { type Scan, Scanner, type ScanRequest } from "./scanner.ts";

/** Compressed bytes, in shared memory. */
export interface Feed {
  bytes: Uint8Array;
  isLast: boolean;
}

const streams = new Map<number, Inflater | Scanner>();

export function beginInflating(id: number, uri: string, piece?: Piece): void {
  streams.set(id, new Inflater(uri, piece));
}

/** `target` lies in shared memory. */
export function inflateInto(
  id: number,
  target: Uint8Array,
  feed?: Feed,
): { count: number; unread: number; isFinished: boolean; inflated?: Inflated } {
  const inflater = streams.get(id) as Inflater;
  const { decoder } = inflater;
  if (feed) decoder.feed(feed.bytes, feed.isLast);
  const count = inflater.read(target);
  return { count, unread: decoder.unread, isFinished: decoder.isFinished, inflated: inflater.inflated };
}

export function beginScanning(id: number, uri: string, request: ScanRequest): void {
  streams.set(id, new Scanner(uri, request));
}

export function scanOn(id: number, { bytes, isLast }: Feed): { isDone: boolean; scan?: Scan } {
  const scanner = streams.get(id) as Scanner;
  scanner.decoder.feed(bytes, isLast);
  scanner.advance();
  return { isDone: scanner.isDone, scan: scanner.scan };
}

export function endStream(id: number): void {
  streams.get(id)?.decoder.release();
  streams.delete(id);
}

/** Inflates whole BGZF blocks that claim `size` bytes. `target` has room for more, so that a false claim shows. */
export function inflateBlocks(uri: string, input: Uint8Array, target: Uint8Array, size: number): void {
  const inflater = new Inflater(uri);
  try {
    inflater.decoder.feed(input, true);
    if (inflater.read(target) !== size) throw damagedFault(uri, "a block is not of the size that it states");
  } finally {
    inflater.decoder.release();
  }
}
