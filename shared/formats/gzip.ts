import { constants, gunzipSync } from "node:zlib";
import { codeOf, InputError, messageOf } from "../errors.ts";
import { asBuffer } from "../storage/bytes.ts";
import { KIB } from "../units.ts";
import { damagedFault, truncatedFault } from "./inflater.ts";

/** Deflate shrinks by 1,032 at most, so this much inflates to no more than 64 MiB. */
const HEAD_INFLATE_BYTES = 64 * KIB;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

const OTHER_FORMATS: [magic: RegExp, advice: string][] = [
  [/^BZh[1-9]1AY&SY/, "is compressed with bzip2. Unpack it, or compress it with gzip or bgzip"],
  [/^\xfd7zXZ/, "is compressed with xz. Unpack it, or compress it with gzip or bgzip"],
  [/^\x28\xb5\x2f\xfd/, "is compressed with zstd. Unpack it, or compress it with gzip or bgzip"],
  [/^PK\p{Cc}\p{Cc}/u, "is a zip archive. Unpack it first"],
  [/^\p{Cc}\x8b/u, "is compressed twice. Run gunzip on it once"],
  [/^(BAM|CRAM)\p{Cc}/u, "holds alignments. Convert it with samtools fastq"],
  [/^\xd0\xcf\p{Cc}\xe0/u, "is an old Excel workbook (.xls). Save it as .xlsx or .csv"],
  [/^.{257}ustar/s, "is a tar archive. Unpack it first"],
];

/** Names a binary format that is often brought by mistake. */
export function refuseOtherFormats(uri: string, head: Uint8Array): void {
  const start = asBuffer(head).toString("latin1", 0, 512);
  for (const [magic, advice] of OTHER_FORMATS) if (magic.test(start)) throw new InputError(`${uri} ${advice}.`);
}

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
