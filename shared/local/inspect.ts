import type { Compression } from "../formats/compression/text-file.ts";
import { releaseBlock } from "../formats/sequences/blocks.ts";
import type { Format } from "../formats/sequences/boundaries.ts";
import { parseRecords, type RecordBatch } from "../formats/sequences/records.ts";
import { openSequenceFile } from "../formats/sequences/sequence-file.ts";
import { DEFAULT_SPLIT_BYTES } from "../formats/sequences/splits.ts";
import { readInSplits } from "../pipeline/splitting/rounds.ts";
import { SpillStore } from "../storage/spill-store.ts";
import { localStore } from "./local-store.ts";

export interface Inspection {
  format: Format;
  compression: Compression;
  records: number;
  bases: number;
  splits: number;
}

/** Reads and checks a whole file, split by split. */
export async function inspect(
  uri: string,
  { splitSize, threads = 2 }: { splitSize?: number; threads?: number } = {},
): Promise<Inspection> {
  const file = await openSequenceFile(localStore, uri);
  let records = 0;
  let bases = 0;
  const count = (batch: RecordBatch): void => {
    for (let i = 0; i < batch.count; i++) {
      if (!batch.continues(i)) records++;
      bases += batch.length(i);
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
        parseRecords(block, count);
        releaseBlock(block);
      }
    });
    return { format: file.format, compression: file.compression, records, bases, splits: splits.length };
  } finally {
    spill.dispose();
  }
}
