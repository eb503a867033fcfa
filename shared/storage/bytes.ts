import type { ByteRange, ByteSource, ObjectStore, PartialStore, StoredFile } from "./stores.ts";

/** Reads until `target` is full or the source ends, and says how many bytes came. */
export async function fill(source: ByteSource, target: Uint8Array): Promise<number> {
  let filled = 0;
  while (filled < target.length) {
    const count = await source.read(target.subarray(filled));
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/** A range of a file, or all of it, in one request. It is read into `room` if it fits there. */
export async function readRange(
  objects: ObjectStore,
  file: StoredFile,
  start = 0,
  end = file.size,
  room?: Uint8Array,
): Promise<Buffer> {
  const length = Math.max(0, Math.min(end, file.size) - start);
  const bytes = room && room.length >= length ? asBuffer(room).subarray(0, length) : Buffer.allocUnsafeSlow(length);
  if (bytes.length === 0) return bytes;
  const source = objects.open(file, start, start + bytes.length);
  try {
    return bytes.subarray(0, await fill(source, bytes));
  } finally {
    await source.close();
  }
}

/** Writes a whole file, which appears only once it is complete. */
export async function writeObject(
  objects: ObjectStore,
  uri: string,
  content: Uint8Array | string | Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  const draft = await objects.create(uri);
  try {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    for await (const piece of bytes instanceof Uint8Array ? [bytes] : bytes) await draft.write(piece);
    await draft.finish();
    await draft.commit();
  } catch (error) {
    await draft.discard();
    throw error;
  }
}

/** The bytes of a source in fresh buffers. Closes it at the end. */
export async function* chunksOf(source: ByteSource, chunkBytes: number): AsyncGenerator<Buffer> {
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafeSlow(chunkBytes);
      const count = await fill(source, chunk);
      if (count > 0) yield chunk.subarray(0, count);
      if (count < chunkBytes) return;
    }
  } finally {
    await source.close();
  }
}

export function sourceOf(chunks: AsyncIterable<Uint8Array> | Uint8Array[]): ByteSource {
  const iterator = Array.isArray(chunks) ? chunks.values() : chunks[Symbol.asyncIterator]();
  let pending: Uint8Array = new Uint8Array(0);
  return {
    async read(target) {
      while (pending.length === 0) {
        const next = await iterator.next();
        if (next.done) return 0;
        pending = next.value;
      }
      const count = Math.min(pending.length, target.length);
      copyBytes(pending.subarray(0, count), target);
      pending = pending.subarray(count);
      return count;
    },
    async close() {
      await iterator.return?.();
    },
  };
}

/** The same bytes as a Buffer, without a copy. */
export function asBuffer(bytes: ArrayBufferView): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Copies to the start of `target`. Unlike set(), Buffer.fill stays a plain memcpy when either is shared between threads. */
export function copyBytes(source: ArrayBufferView, target: ArrayBufferView): void {
  if (source.byteLength > 0) asBuffer(target).fill(asBuffer(source), 0, source.byteLength);
}

/** A partial result that an earlier step must have left. */
export async function fetchPartial(
  partials: PartialStore,
  key: string,
  range?: ByteRange,
  room?: Uint8Array,
): Promise<Uint8Array> {
  const bytes = await partials.get(key, range, room);
  if (bytes === undefined) throw new Error(`The partial result ${key} is missing.`);
  return bytes;
}
