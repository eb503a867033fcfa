// Packs a block of records into a strip of bit planes. Blocks know nothing of each other, so any thread can take any.
import { LIMITS } from "../../../base/limits.ts";
import { ENTRY_WORDS, parseBlock } from "../../../formats/sequences/block-parser.ts";
import type { Block } from "../../../formats/sequences/blocks.ts";
import { addDropped, type Dropped, NOTHING_DROPPED } from "../../../formats/sequences/dropped.ts";
import { RecordBatch } from "../../../formats/sequences/records.ts";
import { sum } from "../../../stats/summaries.ts";
import { planesOf } from "./axis.ts";
import { withKernel } from "./kernel-exports.ts";

export interface Packing {
  protein: boolean;
  maskLowercase: boolean;
  /** Also keep the letters as they were written, as primers need. */
  keepText: boolean;
}

/** The records of a stretch of an axis. It may begin within a record of the stretch before. */
export interface Records {
  /** Letters and walls. */
  length: number;
  names: string[];
  /** The position in the stretch of each record's first letter. */
  starts: number[];
  /** How many letters can match: of those before the first record, and then of each record. */
  known: number[];
  /** If it was asked for: the letters, with a line feed for each wall. */
  text: string;
  dropped: Dropped;
}

export function noRecords(): Records {
  return { length: 0, names: [], starts: [], known: [0], text: "", dropped: NOTHING_DROPPED };
}

export function appendRecords(records: Records, more: Records): void {
  records.known[records.names.length] += more.known[0];
  for (let i = 0; i < more.names.length; i++) {
    records.names.push(more.names[i]);
    records.starts.push(records.length + more.starts[i]);
    records.known.push(more.known[i + 1]);
  }
  records.length += more.length;
  records.text += more.text;
  records.dropped = addDropped(records.dropped, more.dropped);
}

/** The kernel writes whole words. */
const SPARE_BYTES = 16;

/** The planes are those of a `Strip`. */
export function packBlock(block: Block, packing: Packing): { records: Records; planes: Uint8Array } {
  return withKernel((kernel) => {
    const { pack, setPlanes, maskLowerCase } = kernel.exports;
    const planeCount = planesOf(packing);
    const stride = Math.ceil(block.bytes.length / 8) + SPARE_BYTES;
    const base = kernel.allocate(planeCount * stride);
    setPlanes(base, stride, packing.protein);
    maskLowerCase(packing.maskLowercase);
    const records = noRecords();
    records.dropped = parseBlock(kernel, { ...block, dropGaps: true }, (table, count) => {
      const { buffer } = kernel.view(Uint32Array, table, count * ENTRY_WORDS);
      const batch = new RecordBatch(buffer, table, count, block.format !== "lines");
      for (let i = 0; i < count; i++) {
        if (!batch.continues(i)) {
          pack(0, 1, records.length++);
          records.names.push(batch.name(i).slice(0, LIMITS.comparedNameLength + 1));
          records.starts.push(records.length);
          records.known.push(0);
        }
        records.known[records.names.length] += pack(batch.sequenceStart(i), batch.length(i), records.length);
        records.length += batch.length(i);
        if (packing.keepText) records.text += `${batch.continues(i) ? "" : "\n"}${batch.sequence(i)}`;
      }
    });
    const planeBytes = Math.ceil(records.length / 8);
    const leftOut = sum(records.known) === records.length ? 1 : 0;
    const planes = new Uint8Array((planeCount - leftOut) * planeBytes);
    for (let plane = leftOut; plane < planeCount; plane++)
      planes.set(kernel.view(Uint8Array, base + plane * stride, planeBytes), (plane - leftOut) * planeBytes);
    return { records, planes };
  });
}
