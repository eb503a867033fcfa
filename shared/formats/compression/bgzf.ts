// BGZF is gzip in blocks of at most 64 KiB that state their own size (SAM specification, section 4.1).
import { InputError } from "../../base/errors.ts";
import { KIB, MIB } from "../../base/units.ts";
import { truncatedFault } from "./decoder.ts";

export const MAX_BLOCK_BYTES = 64 * KIB;
export const HEADER_BYTES = 18;
/** A run of blocks inflates to less than this, however well they are compressed. */
const RUN_TEXT_BYTES = 2 * MIB;

/** The empty block with which a whole file ends. */
export const END_MARKER = Buffer.from("1f8b08040000000000ff0600424302001b0003000000000000000000", "hex");

const MAGIC = END_MARKER.subarray(0, 4);
/** The length of the extra field, and the BC subfield's name and length. */
const EXTRA = END_MARKER.subarray(10, 16);

export function unendedFault(uri: string): InputError {
  return new InputError(`${uri} is truncated: it lacks the block with which BGZF ends. Copy or download it again.`);
}

/** The size of the block that starts at `at`, or 0 if none does. */
export function blockSize(bytes: Buffer, at: number): number {
  if (at + HEADER_BYTES > bytes.length) return 0;
  const matches = MAGIC.compare(bytes, at, at + 4) === 0 && EXTRA.compare(bytes, at + 10, at + 16) === 0;
  const size = bytes.readUInt16LE(at + 16) + 1;
  return matches && size >= END_MARKER.length ? size : 0;
}

/** Where the first block starts, or -1. Ten fixed bytes do not occur by chance in compressed text. */
export function findBlock(bytes: Buffer): number {
  let at = bytes.indexOf(MAGIC);
  while (at >= 0 && blockSize(bytes, at) === 0) at = bytes.indexOf(MAGIC, at + 1);
  return at;
}

/** Follows the blocks from `start` for as long as they are whole, and says where they end. */
export function followBlocks(bytes: Buffer, start: number): number {
  let at = start;
  for (let size = blockSize(bytes, at); size > 0 && at + size <= bytes.length; size = blockSize(bytes, at)) at += size;
  return at;
}

export interface BlockRun {
  bytes: Buffer;
  /** Each block's place in the file, and its size once inflated. There are none in ordinary gzip that is joined in. */
  blocks: { position: number; size: number }[];
}

/** `bytes` are whole blocks, of which the first is at `position` in the file. */
function* cutRuns(uri: string, bytes: Buffer, position: number): Generator<BlockRun> {
  let blocks: BlockRun["blocks"] = [];
  for (let [at, first, textBytes] = [0, 0, 0]; at < bytes.length; ) {
    const next = at + blockSize(bytes, at);
    const size = bytes.readUInt32LE(next - 4);
    if (size > MAX_BLOCK_BYTES)
      throw new InputError(`${uri} is damaged at byte ${position + at}. Copy or download it again.`);
    blocks.push({ position: position + at, size });
    textBytes += size;
    at = next;
    if (at < bytes.length && textBytes + MAX_BLOCK_BYTES < RUN_TEXT_BYTES) continue;
    yield { bytes: bytes.subarray(first, at), blocks };
    [blocks, first, textBytes] = [[], at, 0];
  }
}

/**
 * Groups a compressed stream, which begins anywhere at `start`, into runs of whole blocks and of what lies between
 * them. They begin with its first block, if that starts before `end`.
 */
export async function* blockRuns(
  uri: string,
  chunks: AsyncIterable<Buffer>,
  start: number,
  end: number,
): AsyncGenerator<BlockRun> {
  let pending: Buffer = Buffer.alloc(0);
  let position = start;
  let hasBegun = false;
  for await (const chunk of chunks) {
    pending = pending.length > 0 ? Buffer.concat([pending, chunk]) : chunk;
    while (pending.length >= HEADER_BYTES) {
      if (!hasBegun && position >= end) return;
      const found = findBlock(pending);
      const length = found === 0 ? followBlocks(pending, 0) : found > 0 ? found : pending.length - HEADER_BYTES + 1;
      if (length === 0) break;
      hasBegun ||= found === 0;
      if (found === 0) yield* cutRuns(uri, pending.subarray(0, length), position);
      else if (hasBegun) yield { bytes: pending.subarray(0, length), blocks: [] };
      pending = pending.subarray(length);
      position += length;
    }
  }
  if (hasBegun && pending.length > 0) throw truncatedFault(uri);
}
