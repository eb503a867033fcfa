import type { Compression } from "../formats/compression/text-file.ts";
import { releaseBlock } from "../formats/sequences/blocks.ts";
import { addDropped, NOTHING_DROPPED } from "../formats/sequences/dropped.ts";
import { MOLECULE_NAMES, type Molecule, moleculeOfHead } from "../formats/sequences/molecule.ts";
import { parseRecords, type RecordBatch } from "../formats/sequences/records.ts";
import {
  describeFormat,
  type OpenOptions,
  type SequenceFile,
  sniffSequences,
} from "../formats/sequences/sequence-file.ts";
import { DEFAULT_SPLIT_BYTES } from "../formats/sequences/splits.ts";
import { readInSplits } from "../pipeline/splitting/rounds.ts";
import { keepingCopies } from "../storage/pipe-copies.ts";
import { SpillStore } from "../storage/spill-store.ts";
import { spellOutDash } from "../storage/uri.ts";
import { localStore } from "./local-store.ts";

export type Format = SequenceFile["format"] | "genbank";

export interface Inspection {
  format: Format;
  compression: Compression;
  records: number;
  /** With any gaps. */
  bases: number;
  splits: number;
  /** Judged by the first records. Null if they could be either. */
  alphabet: Molecule | null;
  /** Those of the bases that align and compare drop. */
  gaps: number;
  /** Malformed records that were skipped, and are not among `records`. */
  badRecords: number;
  /** All that was understood of the file's form, in words. */
  readAs: string;
}

export interface InspectOptions extends OpenOptions {
  splitSize?: number;
  threads?: number;
}

async function countRecords(file: SequenceFile, { splitSize, threads = 2 }: InspectOptions) {
  let [records, letters, dropped] = [0, 0, NOTHING_DROPPED];
  const count = (batch: RecordBatch): void => {
    for (let i = 0; i < batch.count; i++) {
      if (!batch.continues(i)) records++;
      letters += batch.length(i);
    }
  };
  const spill = new SpillStore();
  const context = {
    job: { splitSize },
    objects: localStore,
    partials: spill,
    indexes: spill,
    threads: { count: threads },
    capacity: { cores: threads, unsplitBytes: Number.POSITIVE_INFINITY },
    progress() {},
  };
  try {
    const input = { file, splitBytes: splitSize ?? DEFAULT_SPLIT_BYTES };
    const splits = await readInSplits(context, input, async (split, reader) => {
      for await (const block of reader.blocks(split)) {
        dropped = addDropped(dropped, parseRecords({ ...block, dropGaps: true }, count));
        releaseBlock(block);
      }
    });
    return { records, bases: letters + dropped.gaps, splits: splits.length, ...dropped };
  } finally {
    spill.dispose();
  }
}

/** Reads and checks a whole file, split by split. */
export function inspect(uri: string, options: InspectOptions = {}): Promise<Inspection> {
  return keepingCopies(async () => {
    const { file, head } = await sniffSequences(localStore, await localStore.stat(spellOutDash(uri)), options);
    const { gaps, badRecords, ...counts } = await countRecords(file, options);
    const alphabet = moleculeOfHead(head, file.format) ?? null;
    return {
      format: file.genbank ? "genbank" : file.format,
      compression: file.compression,
      ...counts,
      alphabet,
      gaps,
      badRecords,
      readAs: `${describeFormat(file)}, ${alphabet ? MOLECULE_NAMES[alphabet] : "DNA or protein"}`,
    };
  });
}
