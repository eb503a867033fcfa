// A look at the start of a sequence file: its molecule, and the length of its records.

import { HEAD_BYTES } from "../../../formats/compression/text-file.ts";
import { type Block, readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { lastCut } from "../../../formats/sequences/boundaries.ts";
import { Composition, type Molecule } from "../../../formats/sequences/molecule.ts";
import { parseRecords } from "../../../formats/sequences/records.ts";
import { type OpenOptions, type SequenceFile, sniffSequences } from "../../../formats/sequences/sequence-file.ts";
import { wholeFile } from "../../../formats/sequences/splits.ts";
import { sum } from "../../../stats/summaries.ts";
import type { ObjectStore } from "../../../storage/stores.ts";

export interface Sample {
  file: SequenceFile;
  uri: string;
  molecule?: Molecule;
  /** The last may be cut short. */
  sequences: Uint8Array[];
  /** The text that held them, and whether that was all of it. */
  bytes: number;
  whole: boolean;
  /** In a byte of text. A record that outlasts the sample counts for none, since it may be all that the file has. */
  lettersPerByte: number;
  recordsPerByte: number;
}

const USUAL_COMPRESSION = 4;

function sampleOf(file: SequenceFile, block: Block, whole: boolean): Sample {
  const sequences: Uint8Array[] = [];
  const composition = new Composition();
  parseRecords({ ...block, dropGaps: true }, (batch) => {
    for (let i = 0; i < batch.count; i++) {
      if (batch.continues(i)) continue;
      sequences.push(Buffer.from(batch.sequence(i)));
      composition.add(batch.sequence(i));
    }
  });
  const bytes = Math.max(1, block.bytes.length);
  const lettersPerByte = sum(sequences.map(({ length }) => length)) / bytes;
  const recordsPerByte = whole || sequences.length > 1 ? sequences.length / bytes : 0;
  const { molecule } = composition;
  return { file, uri: file.uri, molecule, sequences, bytes, whole, lettersPerByte, recordsPerByte };
}

/** The text that tells a file's format is its sample too. More is read only if that has no letters to parse. */
export async function sampleFile(objects: ObjectStore, uri: string, options: OpenOptions): Promise<Sample> {
  const { file, head } = await sniffSequences(objects, await objects.stat(uri), options);
  const { format, compression, wrapped, skipBadRecords } = file;
  // Text shrinks when it is converted, so only an inflated head that is well short of the limit is surely all there is.
  const whole = file.size <= HEAD_BYTES && (compression === "none" || head.length < HEAD_BYTES / 4);
  const bytes = whole ? head : head.subarray(0, lastCut(format, head, wrapped, skipBadRecords));
  const place = { offset: 0, blockOrigin: 0, share: 0 };
  const sample = sampleOf(file, { bytes, format, uri, compression, skipBadRecords, ...place }, whole);
  if (sample.lettersPerByte > 0) return sample;
  for await (const block of readBlocks(objects, wholeFile(file))) {
    const larger = sampleOf(file, block, false);
    releaseBlock(block);
    return larger;
  }
  return sample;
}

/** A guess at how much text some of a file's stored bytes hold. */
export function roughText({ compression }: Pick<SequenceFile, "compression">, storedBytes: number): number {
  return storedBytes * (compression === "none" ? 1 : USUAL_COMPRESSION);
}

export function roughRecords({ file, bytes, whole, recordsPerByte }: Sample): number {
  return Math.max(1, Math.round(recordsPerByte * (whole ? bytes : roughText(file, file.size))));
}
