import { mapInOrder } from "../base/in-order.ts";
import type { Compression } from "../formats/compression/text-file.ts";
import type { Format } from "../formats/sequences/boundaries.ts";
import { type RecordBatch, readRecords } from "../formats/sequences/records.ts";
import { cutSplits, openSequenceFile } from "../formats/sequences/sequence-file.ts";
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
  options: { splitSize?: number; threads?: number } = {},
): Promise<Inspection> {
  const file = await openSequenceFile(localStore, uri);
  const splits = cutSplits(file, options.splitSize);
  let records = 0;
  let bases = 0;
  const count = (batch: RecordBatch): void => {
    for (let i = 0; i < batch.count; i++) {
      if (!batch.continues(i)) records++;
      bases += batch.length(i);
    }
  };
  await mapInOrder(splits, options.threads ?? 2, (split) => readRecords(localStore, split, count));
  return { format: file.format, compression: file.compression, records, bases, splits: splits.length };
}
