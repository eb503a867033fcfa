// The text of a split, and as much after it as its last record needs.
import { KIB } from "../../base/units.ts";
import { chunksOf, sourceOf } from "../../storage/bytes.ts";
import type { ByteSource, StoredFile } from "../../storage/stores.ts";
import { genbankAsFasta } from "../genbank.ts";
import { normaliseText } from "../text.ts";
import { MAX_BLOCK_BYTES } from "./bgzf.ts";
import { bgzfText } from "./bgzf-source.ts";
import { byteOf } from "./decoder.ts";
import { openGzip, scanGzip } from "./gzip-source.ts";
import type { Inflated, Piece } from "./inflater.ts";
import { type Onward, type Opener, readOnward } from "./requests.ts";
import type { Scan, ScanRequest } from "./scanner.ts";
import type { TextFile } from "./text-file.ts";

/**
 * Unless the split starts the file, the stream opens with the byte before it, which tells whether a line begins.
 * In a compressed file that byte would be hard to come by, so there each split leaves its first to the one before.
 */
export interface SplitStream extends ByteSource {
  /** The offset in the stream of the first byte beyond the split. Known by the time that byte is read. */
  readonly limit: number;
  /** How much of the split has been read, from 0 to 1. */
  readonly share: number;
}

/** What is asked for beyond a split's end in the first request. It is nearly always enough. */
const OVERRUN_BYTES = 32 * KIB;
const COMPRESSED_OVERRUN_BYTES = 256 * KIB;
const COMPRESSED_CHUNK_BYTES = 256 * KIB;

function streamOf(source: ByteSource, raw: Onward, limit: () => number): SplitStream {
  return {
    read: (target) => source.read(target),
    close: () => source.close(),
    get limit() {
      return limit();
    },
    get share() {
      return raw.share();
    },
  };
}

/** Nothing beyond the first request is fetched before it is needed. */
async function* sparingChunks(raw: Onward): AsyncGenerator<Buffer> {
  let left = raw.eagerBytes;
  async function read(target: Uint8Array): Promise<number> {
    const count = left > 0 ? await raw.read(target) : 0;
    left -= count;
    return count;
  }
  yield* chunksOf({ read, close: async () => {} }, COMPRESSED_CHUNK_BYTES);
  yield* chunksOf(raw, MAX_BLOCK_BYTES);
}

function openBgzf(objects: Opener, file: TextFile, start: number, end: number): SplitStream {
  const raw = readOnward(objects, file, start, end, COMPRESSED_OVERRUN_BYTES);
  let [delivered, limit] = [0, Number.POSITIVE_INFINITY];
  const text = sourceOf(
    bgzfText(file, sparingChunks(raw), { start, end }, () => {
      limit = Math.min(limit, delivered + 1);
    }),
  );
  async function read(target: Uint8Array): Promise<number> {
    const count = await text.read(target);
    delivered += count;
    return count;
  }
  return streamOf({ read, close: () => text.close().finally(() => raw.close()) }, raw, () => limit);
}

/** Opens a range of a file as inflated UTF-8. Ordinary gzip and converted text must be opened whole. Reads must be into shared memory. */
export function openSplitStream(objects: Opener, file: TextFile, start = 0, end = file.size): SplitStream {
  if (file.compression === "bgzf" && !file.convertFrom) return openBgzf(objects, file, start, end);
  const from = Math.max(0, start - 1);
  const isPlain = file.compression === "none" && !file.convertFrom;
  if (!isPlain && (start > 0 || end < file.size)) throw new Error(`${file.uri} cannot be opened at a byte.`);
  const raw = readOnward(objects, file, from, end, OVERRUN_BYTES);
  if (isPlain) return streamOf(raw, raw, () => end - from);
  const inflated = file.compression === "none" ? raw : openGzip(file, raw, !file.convertFrom);
  if (!file.convertFrom) return streamOf(inflated, raw, () => Number.POSITIVE_INFINITY);
  const text = normaliseText(chunksOf(inflated, COMPRESSED_CHUNK_BYTES), file.convertFrom);
  return streamOf(sourceOf(file.genbank ? genbankAsFasta(file.uri, text) : text), raw, () => Number.POSITIVE_INFINITY);
}

/** As `openSplitStream`, for a piece of ordinary gzip. `onInflated` is called once the piece has been read. */
export function openPiece(
  objects: Opener,
  file: StoredFile,
  piece: Piece,
  onInflated: (inflated: Inflated) => void,
): SplitStream {
  const raw = readOnward(objects, file, byteOf(piece.bit), byteOf(piece.endBit), COMPRESSED_OVERRUN_BYTES);
  let limit = Number.POSITIVE_INFINITY;
  const text = openGzip(file, raw, true, piece, (inflated) => {
    limit = inflated.textBytes + 1;
    onInflated(inflated);
  });
  return streamOf(text, raw, () => limit);
}

/** Scans a range of ordinary gzip for the piece that begins in it. */
export function scanRange(objects: Opener, file: StoredFile, request: ScanRequest): Promise<Scan | undefined> {
  const { from, endBit } = request;
  const start = byteOf(typeof from === "number" ? from : from.bit);
  return scanGzip(file, readOnward(objects, file, start, byteOf(endBit), COMPRESSED_OVERRUN_BYTES), request);
}
