// Memory that threads share is freed only once every one of them has collected its garbage, which an idle heap may
// never do, and fresh memory costs a page fault every 4 KiB. So it is lent, and used again.

import { MIB } from "../base/units.ts";
import { copyBytes } from "../storage/bytes.ts";

const SPARE_BUFFERS = 32;
const SPARE_BYTES = 192 * MIB;

const spare: SharedArrayBuffer[] = [];
const lent = new WeakSet<ArrayBufferLike>();

export function isShared(array: ArrayBufferView): boolean {
  return array.buffer instanceof SharedArrayBuffer;
}

export function borrow(bytes: number): Uint8Array {
  const fitting = spare.findLastIndex(({ byteLength }) => byteLength === bytes);
  const buffer = fitting < 0 ? new SharedArrayBuffer(bytes) : spare.splice(fitting, 1)[0];
  lent.add(buffer);
  return new Uint8Array(buffer);
}

/** Call it once no thread reads the array. One that was not borrowed is left alone. */
export function giveBack({ buffer }: ArrayBufferView): void {
  if (!lent.delete(buffer)) return;
  spare.push(buffer as SharedArrayBuffer);
  while (spare.length > SPARE_BUFFERS || spare.reduce((bytes, one) => bytes + one.byteLength, 0) > SPARE_BYTES)
    spare.shift();
}

/** The bytes in shared memory: themselves if they lie there, or else a copy in a borrowed buffer of `capacity`. */
export function shared(bytes: Uint8Array, capacity = bytes.length): Uint8Array {
  if (isShared(bytes)) return bytes;
  const copy = borrow(Math.max(capacity, bytes.length)).subarray(0, bytes.length);
  copyBytes(bytes, copy);
  return copy;
}
