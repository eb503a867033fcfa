// The first reads of a file, from which its layout is learned. They are the same however the file is compressed.

import { MIB } from "../../../base/units.ts";
import { type Block, readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { parseRecords } from "../../../formats/sequences/records.ts";
import type { SequenceFile } from "../../../formats/sequences/sequence-file.ts";
import { wholeFile } from "../../../formats/sequences/splits.ts";
import { asBuffer } from "../../../storage/bytes.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { borrow } from "../../../threads/shared-memory.ts";

const SAMPLE_READS = 100_000;
const SAMPLE_BYTES = 32 * MIB;
/** Longer reads are cut here, and longer titles lose their start. */
const LONGEST_READ = 20_000;
const LONGEST_TITLE = 300;

const [LINE_FEED, TITLE_MARK] = Buffer.from("\n>");

/** Some reads as FASTA, each on one line. */
export interface ReadSample {
  block: Block;
  /** Where each read's record begins in the block, and then where that of one more would. */
  records: Uint32Array;
  /** Where each read's bases begin. */
  starts: Uint32Array;
}

export function sampleSize({ starts }: ReadSample): number {
  return starts.length;
}

export function readLength({ records, starts }: ReadSample, read: number): number {
  return records[read + 1] - starts[read] - 1;
}

/** In capitals, and only as much as lies within the read. */
export function readText(sample: ReadSample, read: number, start = 0, end = LONGEST_READ): string {
  const from = sample.starts[read];
  return asBuffer(sample.block.bytes)
    .toString("latin1", from + Math.max(0, start), from + Math.max(0, Math.min(end, readLength(sample, read))))
    .toUpperCase();
}

/** 0 to 3 for A, C, T or U, and G, and -1 for anything else or beyond the read. */
export function baseAt(sample: ReadSample, read: number, at: number): number {
  if (at < 0 || at >= readLength(sample, read)) return -1;
  const letter = sample.block.bytes[sample.starts[read] + at] & ~32;
  return letter === 65 || letter === 67 || letter === 71 || letter === 84 || letter === 85 ? (letter >> 1) & 3 : -1;
}

/** The letters of `baseAt`. */
export const BASES = "ACTG";

export function firstOf({ block, records, starts }: ReadSample, reads: number): ReadSample {
  const bytes = block.bytes.subarray(0, records[reads]);
  return { block: { ...block, bytes }, records: records.subarray(0, reads + 1), starts: starts.subarray(0, reads) };
}

export function someOf(sample: ReadSample, reads: number[]): ReadSample {
  const records = new Uint32Array(reads.length + 1);
  for (let i = 0; i < reads.length; i++)
    records[i + 1] = records[i] + sample.records[reads[i] + 1] - sample.records[reads[i]];
  const starts = records.slice(0, -1);
  const [from, bytes] = [sample.block.bytes, new Uint8Array(records[reads.length])];
  for (let i = 0; i < reads.length; i++) {
    starts[i] += sample.starts[reads[i]] - sample.records[reads[i]];
    bytes.set(from.subarray(sample.records[reads[i]], sample.records[reads[i] + 1]), records[i]);
  }
  return { block: { ...sample.block, bytes }, records, starts };
}

/** A sample whose reads are a run of bases in each title, as `Site.titleRun` counts them. */
export function titleRuns({ block, records, starts }: ReadSample, run: number): ReadSample {
  const text = asBuffer(block.bytes);
  const runs = Array.from(starts, (start, read) => {
    const title = text.toString("latin1", records[read], start);
    return `>\n${title.match(/[ACGTN]{4,}/g)?.at(-1 - run) ?? ""}\n`;
  });
  const own = new Uint32Array(records.length);
  for (const [read, { length }] of runs.entries()) own[read + 1] = own[read] + length;
  const bytes = Buffer.from(runs.join(""));
  return { block: { ...block, bytes }, records: own, starts: own.slice(0, -1).map((record) => record + 2) };
}

/** Chosen by the golden ratio, so that no period in the file, such as primers in turn, can hide an offset. */
export function locatedReads(size: number, most: number): number[] {
  const reads: number[] = [];
  for (let read = 0; read < size; read++) if (((read * 0.618034) % 1) * size < most) reads.push(read);
  return reads;
}

/**
 * Release the sample's block when it is no longer needed. A malformed record that is to be skipped stays as a read
 * without bases, so that the samples of mates keep in step.
 */
export async function sampleReads(
  objects: ObjectStore,
  file: SequenceFile,
  withTitles: boolean,
): Promise<{ sample: ReadSample; firstName: string }> {
  const text = borrow(SAMPLE_BYTES + 2 * LONGEST_READ);
  const [records, starts] = [new Uint32Array(SAMPLE_READS + 1), new Uint32Array(SAMPLE_READS)];
  let [reads, filled] = [0, 0];
  let firstName = "";
  const wantsMore = (): boolean => reads < SAMPLE_READS && filled < SAMPLE_BYTES;
  const addLine = (bytes: Uint8Array, start: number, length: number): void => {
    for (let at = 0, to = filled; at < length; at++) text[to + at] = bytes[start + at];
    filled += length;
    text[filled++] = LINE_FEED;
  };
  for await (const block of readBlocks(objects, wholeFile(file))) {
    parseRecords({ ...block, keepPlaces: true }, (batch) => {
      for (let i = 0; i < batch.count && wantsMore(); i++) {
        if (batch.continues(i)) continue;
        if (reads === 0 && batch.length(i) > 0) firstName = batch.name(i);
        text[filled++] = TITLE_MARK;
        const title = withTitles && batch.length(i) > 0 ? batch.title(i).slice(-LONGEST_TITLE) : "";
        for (let at = 0; at < title.length; at++) text[filled++] = Math.min(title.charCodeAt(at), 126);
        text[filled++] = LINE_FEED;
        starts[reads] = filled;
        addLine(batch.bytes, batch.sequenceStart(i), Math.min(batch.length(i), LONGEST_READ));
        records[++reads] = filled;
      }
    });
    releaseBlock(block);
    if (!wantsMore()) break;
  }
  const block: Block = {
    bytes: text.subarray(0, filled),
    format: "fasta",
    uri: file.uri,
    compression: "none",
    offset: 0,
    blockOrigin: 0,
    share: 1,
  };
  return { sample: { block, records: records.slice(0, reads + 1), starts: starts.slice(0, reads) }, firstName };
}
