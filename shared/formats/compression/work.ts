// What the threads that inflate run. One that has begun a stream of ordinary gzip does nothing else until its end.
import { damagedFault, Inflater } from "./inflater.ts";

let stream: Inflater;
let spare: Inflater | undefined;

export function beginStream(uri: string): void {
  stream = new Inflater(uri);
}

/** Both arrays lie in shared memory. */
export function inflateInto(target: Uint8Array, input?: Uint8Array): { count: number; unread: number } {
  if (input) stream.feed(input);
  return { count: stream.read(target), unread: stream.unread };
}

/** Inflates whole BGZF blocks that claim `size` bytes. `target` has room for more, so that a false claim shows. */
export function inflateBlocks(uri: string, input: Uint8Array, target: Uint8Array, size: number): void {
  const inflater = spare ?? new Inflater(uri);
  // A fault leaves the inflater in the middle of a block, so it is kept only after a success.
  spare = undefined;
  inflater.uri = uri;
  inflater.feed(input);
  if (inflater.read(target) !== size) throw damagedFault(uri, "a block is not of the size that it states");
  spare = inflater;
}
