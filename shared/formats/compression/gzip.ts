import { constants, gunzipSync } from "node:zlib";
import { codeOf, messageOf } from "../../base/errors.ts";
import { KIB } from "../../base/units.ts";
import { damagedFault, truncatedFault } from "./decoder.ts";

/** Deflate shrinks by 1,032 at most, so this much inflates to no more than 64 MiB. */
const HEAD_INFLATE_BYTES = 64 * KIB;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export { refuseOtherFormats } from "../other-formats.ts";

function explain(uri: string, error: unknown): unknown {
  if (codeOf(error) === "Z_BUF_ERROR") return truncatedFault(uri);
  if (!codeOf(error)?.startsWith("Z_")) return error;
  return damagedFault(uri, `gzip reports "${messageOf(error)}"`);
}

/** As much as the first bytes of a gzip file give. */
export function inflateHead(uri: string, head: Uint8Array): Buffer {
  try {
    return gunzipSync(head.subarray(0, HEAD_INFLATE_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
  } catch (error) {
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
