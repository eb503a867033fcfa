import { constants, gunzipSync } from "node:zlib";
import { codeOf, InputError, messageOf } from "../../base/errors.ts";
import { KIB } from "../../base/units.ts";
import { asBuffer } from "../../storage/bytes.ts";
import { damagedFault, truncatedFault } from "./inflater.ts";

/** Deflate shrinks by 1,032 at most, so this much inflates to no more than 64 MiB. */
const HEAD_INFLATE_BYTES = 64 * KIB;

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

const OTHER_FORMATS: [magics: string[], advice: string, at?: number][] = [
  [["1AY&SY"], "is compressed with bzip2. Unpack it, or compress it with gzip or bgzip", 4],
  [["\xfd7zXZ"], "is compressed with xz. Unpack it, or compress it with gzip or bgzip"],
  [["\x28\xb5\x2f\xfd"], "is compressed with zstd. Unpack it, or compress it with gzip or bgzip"],
  [["PK\x03\x04", "PK\x05\x06", "PK\x07\x08"], "is a zip archive. Unpack it first"],
  [["\x1f\x8b"], "is compressed twice. Run gunzip on it once"],
  [["BAM\x01", "CRAM\x02", "CRAM\x03", "CRAM\x04"], "holds alignments. Convert it with samtools fastq"],
  [["\xd0\xcf\x11\xe0"], "is an old Excel workbook (.xls). Save it as .xlsx or .csv"],
  [["ustar"], "is a tar archive. Unpack it first", 257],
];

/** Names a binary format that is often brought by mistake. */
export function refuseOtherFormats(uri: string, head: Uint8Array): void {
  const start = asBuffer(head).toString("latin1", 0, 512);
  for (const [magics, advice, at] of OTHER_FORMATS) {
    if (magics.some((magic) => start.startsWith(magic, at))) throw new InputError(`${uri} ${advice}.`);
  }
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
