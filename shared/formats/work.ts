// What a thread that inflates one gzip stream runs.
import { Inflater } from "./inflater.ts";

let inflater: Inflater;

export function beginStream(uri: string): void {
  inflater = new Inflater(uri);
}

/** Both arrays lie in shared memory. */
export function inflateInto(target: Uint8Array, input?: Uint8Array): { count: number; unread: number } {
  if (input) inflater.feed(input);
  return { count: inflater.read(target), unread: inflater.unread };
}
