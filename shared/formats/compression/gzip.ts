import { constants, gunzipSync } from "node:zlib";
import { codeOf, messageOf } from "../../base/errors.ts";
import { KIB, MIB } from "../../base/units.ts";
import { damagedFault, truncatedFault } from "./decoder.ts";

const HEAD_INFLATE_BYTES = 64 * KIB;
/** Deflate shrinks by 1,032 at most, so a head that would give more than this is tried again with less. */
const HEAD_TEXT_BYTES = 2 * MIB;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

function explain(uri: string, error: unknown): unknown {
  if (codeOf(error) === "Z_BUF_ERROR") return truncatedFault(uri);
  if (!codeOf(error)?.startsWith("Z_")) return error;
  return damagedFault(uri, `gzip reports "${messageOf(error)}"`);
}

/** As much as the first bytes of a gzip file give. */
export function inflateHead(uri: string, head: Uint8Array): Buffer {
  const bytes = head.subarray(0, HEAD_INFLATE_BYTES);
  try {
    return gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: HEAD_TEXT_BYTES });
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE") return inflateHead(uri, bytes.subarray(0, bytes.length >> 1));
    throw explain(uri, error);
  }
}

/** Fails unless these bytes, which begin to inflate to nothing, are a whole gzip file. */
export function checkEmpty(uri: string, bytes: Uint8Array): void {
  try {
    gunzipSync(bytes);
  } catch (error) {
    throw explain(uri, error);
  }
}
