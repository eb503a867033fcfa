// A look at the start of a sequence file: its molecule, and the length of its records.

import { KIB } from "../../../base/units.ts";
import { readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { Composition, type Molecule } from "../../../formats/sequences/molecule.ts";
import { parseRecords } from "../../../formats/sequences/records.ts";
import { type OpenOptions, openSequenceFile, type SequenceFile } from "../../../formats/sequences/sequence-file.ts";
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

export const SAMPLE_BYTES = 256 * KIB;
const USUAL_COMPRESSION = 4;

export async function sampleFile(objects: ObjectStore, uri: string, options: OpenOptions): Promise<Sample> {
  const file = await openSequenceFile(objects, uri, options);
  const sample = { file, uri, sequences: [] as Uint8Array[], bytes: 0, whole: true };
  const { sequences } = sample;
  const composition = new Composition();
  for await (const block of readBlocks(objects, wholeFile(file), SAMPLE_BYTES)) {
    sample.whole = sample.bytes < SAMPLE_BYTES / 2;
    if (sample.whole) {
      sample.bytes += block.bytes.length;
      parseRecords({ ...block, dropGaps: true }, (batch) => {
        for (let i = 0; i < batch.count; i++) {
          const letters = Buffer.from(batch.sequence(i));
          composition.add(letters);
          if (!batch.continues(i)) sequences.push(letters);
          else if (sequences.length > 0) sequences.push(Buffer.concat([sequences.pop() as Uint8Array, letters]));
        }
      });
    }
    releaseBlock(block);
    if (!sample.whole) break;
  }
  const lettersPerByte = sum(sequences.map(({ length }) => length)) / sample.bytes;
  const recordsPerByte = sample.whole || sequences.length > 1 ? sequences.length / sample.bytes : 0;
  return { ...sample, molecule: composition.molecule, lettersPerByte, recordsPerByte };
}

/** A guess at how much text some of a file's stored bytes hold. */
export function roughText({ compression }: Pick<SequenceFile, "compression">, storedBytes: number): number {
  return storedBytes * (compression === "none" ? 1 : USUAL_COMPRESSION);
}

export function roughRecords({ file, bytes, whole, recordsPerByte }: Sample): number {
  return Math.max(1, Math.round(recordsPerByte * (whole ? bytes : roughText(file, file.size))));
}
