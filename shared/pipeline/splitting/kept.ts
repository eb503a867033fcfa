// What is learnt of a file and kept for later runs. It may be gone, damaged or misplaced, and is then learnt again.
import { deserialize, serialize } from "node:v8";
import { crc32 } from "node:zlib";
import { InputError } from "../../base/errors.ts";
import { asBuffer } from "../../storage/bytes.ts";
import type { PartialStore, StoredFile } from "../../storage/stores.ts";
import { isS3 } from "../../storage/uri.ts";

const SEAL_BYTES = 4;

/** An ETag tells content apart, under whatever name it is uploaded. A time of modification does not. */
export function keyOf(kind: string, { uri, size, version }: StoredFile): string {
  return `${kind}/${size}-${version.replace(/[^\w.-]/g, "")}${isS3(uri) ? "" : `-${crc32(uri)}`}`;
}

export function keep(indexes: PartialStore, key: string, value: unknown): Promise<void> {
  const sealed = Buffer.concat([Buffer.alloc(SEAL_BYTES), serialize(value)]);
  sealed.writeUInt32LE(crc32(sealed.subarray(SEAL_BYTES), crc32(key)));
  return indexes.put(key, sealed);
}

export async function recall<Value>(indexes: PartialStore, key: string): Promise<Value | undefined> {
  // An object that is removed or replaced while it is read counts as a fault of the input.
  const sealed = await indexes
    .get(key)
    .catch((error) => (error instanceof InputError ? undefined : Promise.reject(error)));
  if (!sealed || sealed.length <= SEAL_BYTES) return undefined;
  const content = sealed.subarray(SEAL_BYTES);
  return asBuffer(sealed).readUInt32LE() === crc32(content, crc32(key)) ? deserialize(content) : undefined;
}
