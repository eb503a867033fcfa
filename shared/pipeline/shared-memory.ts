// Memory that threads share is freed only once every one of them has collected its garbage, which an idle heap may
// never do, and fresh memory costs a page fault every 4 KiB. So it is lent, and used again.

const SPARE_BUFFERS = 12;

const spare: SharedArrayBuffer[] = [];
const lent = new WeakSet<ArrayBufferLike>();

export function isShared(array: ArrayBufferView): boolean {
  return array.buffer instanceof SharedArrayBuffer;
}

export function borrow(bytes: number): Uint8Array {
  const fitting = spare.findIndex(({ byteLength }) => byteLength === bytes);
  const buffer = fitting < 0 ? new SharedArrayBuffer(bytes) : spare.splice(fitting, 1)[0];
  lent.add(buffer);
  return new Uint8Array(buffer);
}

/** Call it once no thread reads the array. One that was not borrowed is left alone. */
export function giveBack({ buffer }: ArrayBufferView): void {
  if (lent.delete(buffer) && spare.push(buffer as SharedArrayBuffer) > SPARE_BUFFERS) spare.shift();
}
