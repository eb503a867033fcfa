// A look at the start of a sequence file: its molecule, and the length of its records.

import { KIB } from "../../../base/units.ts";
import { readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { parseRecords } from "../../../formats/sequences/records.ts";
import { openSequenceFile, type SequenceFile, wholeFile } from "../../../formats/sequences/sequence-file.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import type { Molecule } from "../substitution/scoring.ts";
import { Composition } from "./molecule.ts";
import type { Query } from "./packed-sequences.ts";

export interface Sample {
  file: SequenceFile;
  uri: string;
  molecule?: Molecule;
  /** The last may be cut short. */
  records: Query[];
  /** The text that held them, and whether that was all of it. */
  bytes: number;
  whole: boolean;
}

const SAMPLE_BYTES = 256 * KIB;

export async function sampleFile(objects: ObjectStore, uri: string): Promise<Sample> {
  const file = await openSequenceFile(objects, uri);
  const sample: Sample = { file, uri, records: [], bytes: 0, whole: true };
  const composition = new Composition();
  for await (const block of readBlocks(objects, wholeFile(file), SAMPLE_BYTES)) {
    sample.whole = sample.bytes < SAMPLE_BYTES / 2;
    if (sample.whole) {
      sample.bytes += block.bytes.length;
      parseRecords(block, (batch) => {
        for (let i = 0; i < batch.count; i++) {
          const [letters, last] = [Buffer.from(batch.sequence(i)), sample.records.at(-1)];
          composition.add(letters);
          if (!batch.continues(i)) sample.records.push({ name: batch.name(i), letters });
          else if (last) last.letters = Buffer.concat([last.letters, letters]);
        }
      });
    }
    releaseBlock(block);
    if (!sample.whole) break;
  }
  return { ...sample, molecule: composition.molecule };
}
