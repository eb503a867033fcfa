// The first reads of a file, from which its layout is learned. They are the same however the file is compressed.

import { MIB } from "../../../base/units.ts";
import { type Block, readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { parseRecords } from "../../../formats/sequences/records.ts";
import { type SequenceFile, wholeFile } from "../../../formats/sequences/sequence-file.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { borrow } from "../../../threads/shared-memory.ts";
import { GUIDE_LENGTHS, MAX_OFFSET } from "./guide-index.ts";

const SAMPLE_READS = 100_000;
const SAMPLE_BYTES = 32 * MIB;
const LONGEST_READ = MAX_OFFSET + 2 * GUIDE_LENGTHS.most;

export interface ReadSample {
  /** The reads as FASTA without names. Release it when the sample is no longer needed. */
  block: Block;
  /** Where each read's bases begin in the block, and then where those of one more would. */
  starts: Uint32Array;
  firstName: string;
  /** The bytes of the file, and of its text, that a read takes up. */
  storedBytesPerRead: number;
  textBytesPerRead: number;
}

export function sampleSize({ starts }: ReadSample): number {
  return starts.length - 1;
}

export function readLength({ starts }: ReadSample, read: number): number {
  return starts[read + 1] - starts[read] - "\n>\n".length;
}

/** A block of some of the sample's reads. */
export function blockOf({ block, starts }: ReadSample, reads: number[]): Block {
  const bytes = new Uint8Array(reads.reduce((size, read) => size + starts[read + 1] - starts[read], 0));
  let filled = 0;
  for (const read of reads)
    for (let at = starts[read] - 2; at < starts[read + 1] - 2; at++) bytes[filled++] = block.bytes[at];
  return { ...block, bytes };
}

export async function sampleReads(objects: ObjectStore, file: SequenceFile): Promise<ReadSample> {
  const text = borrow(SAMPLE_BYTES + 2 * LONGEST_READ);
  const starts = new Uint32Array(SAMPLE_READS + 1);
  let [reads, filled, parsed, textBytes, share] = [0, 0, 0, 0, 1];
  let firstName = "";
  const wantsMore = (): boolean => reads < SAMPLE_READS && filled < SAMPLE_BYTES;
  for await (const block of readBlocks(objects, wholeFile(file))) {
    parseRecords(block, (batch) => {
      const { bytes } = batch;
      parsed += batch.count;
      for (let i = 0; i < batch.count && wantsMore(); i++) {
        if (batch.continues(i)) continue;
        if (reads === 0) firstName = batch.name(i);
        text[filled++] = 62;
        text[filled++] = 10;
        starts[reads++] = filled;
        const start = batch.sequenceStart(i);
        for (let at = start, end = start + Math.min(batch.length(i), LONGEST_READ); at < end; at++)
          text[filled++] = bytes[at];
        text[filled++] = 10;
      }
    });
    textBytes += block.bytes.length;
    share = block.share;
    releaseBlock(block);
    if (!wantsMore()) break;
  }
  starts[reads] = filled + 2;
  return {
    block: {
      bytes: text.subarray(0, filled),
      format: "fasta",
      uri: file.uri,
      compression: "none",
      offset: 0,
      blockOrigin: 0,
      share: 1,
    },
    starts: starts.slice(0, reads + 1),
    firstName,
    storedBytesPerRead: (share * file.size) / Math.max(1, parsed),
    textBytesPerRead: textBytes / Math.max(1, parsed),
  };
}
