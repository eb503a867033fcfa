// Drives the record parser of ./kernel, in any kernel that includes it.
import { InputError } from "../../base/errors.ts";
import { formatCount } from "../../base/units.ts";
import { asBuffer } from "../../storage/bytes.ts";
import type { Kernel } from "../../threads/kernel.ts";
import { describeByte, excerpt } from "../text.ts";
import type { Block } from "./blocks.ts";
import type { Dropped, Leniency } from "./dropped.ts";

export interface ParserExports {
  parseRecords(mode: number, start: number, end: number, table: number, capacity: number): number;
  resumeAt: { value: number };
  faultCode: { value: number };
  faultRecord: { value: number };
  faultAt: { value: number };
}

/** The records parsed at a time. Their table, and for short reads their text, stay in the processor's cache. */
const BATCH_RECORDS = 4096;
export const ENTRY_WORDS = 4;

const FORMAT_CODES = { fastq: 0, fasta: 1, lines: 2 } as const;
const [DROP_GAPS, SKIP_BAD, KEEP_PLACES] = [4, 8, 16];

function leniencyBits({ dropGaps, skipBadRecords, keepPlaces }: Leniency): number {
  return (dropGaps ? DROP_GAPS : 0) | (skipBadRecords ? SKIP_BAD : 0) | (keepPlaces ? KEEP_PLACES : 0);
}

function describeFault(code: number, text: Buffer, at: number): string {
  const causes = [
    `is followed by ${excerpt(lineAt(text, at))}, where a line that begins with @ should be`,
    `has ${describeByte(text[at])} in its sequence`,
    `has ${describeByte(text[at])} among its qualities`,
    "stops before its end: the file is truncated, or the record has too few qualities",
    "has a + line that names another record",
    "has more or fewer qualities than bases",
    "has no + line and no qualities",
  ];
  return causes[code - 1];
}

function lineAt(text: Buffer, at: number): string {
  return text.toString("utf8", at, at + 200).split(/[\r\n]/)[0];
}

function describePlace({ offset, blockOrigin, compression }: Block, text: Buffer, at: number): string {
  if (blockOrigin > 0)
    return `${formatCount(offset + at)} bytes into the BGZF blocks that follow byte ${formatCount(blockOrigin)}`;
  // Only a byte-order mark can lie before a block at offset 3 or less.
  if (offset > 3) return `byte ${formatCount(offset + at + 1)}${compression === "none" ? "" : " of the inflated text"}`;
  const last = Math.min(at, text.length - 1);
  let line = 1;
  for (let end = text.indexOf(10); end >= 0 && end < last; end = text.indexOf(10, end + 1)) line++;
  return `line ${formatCount(line)}`;
}

function faultIn(block: Block, code: number, record: number, at: number): InputError {
  const text = asBuffer(block.bytes);
  const name =
    record < 0 ? "a record" : `the record ${excerpt(lineAt(text, block.format === "lines" ? record : record + 1))}`;
  const cure =
    block.format === "fastq"
      ? "Mend the record or copy the file again. To leave such records out, add --skip-bad-records."
      : "Mend the record, or copy the file again.";
  return new InputError(
    `${block.uri}, ${describePlace(block, text, at)}: ${name} ${describeFault(code, text, at)}. ${cure}`,
  );
}

/**
 * Copies a block into a kernel's memory and parses it a batch at a time.
 * `onBatch` is given the address of the table of records, their number, and the address of the block's text.
 */
export function parseBlock(
  kernel: Kernel<ParserExports>,
  block: Block & Leniency,
  onBatch: (table: number, count: number, start: number) => void,
  batchRecords = BATCH_RECORDS,
): Dropped {
  const { exports, top } = kernel;
  const dropped = { gaps: 0, badRecords: 0 };
  try {
    const table = kernel.allocate((batchRecords + 1) * ENTRY_WORDS * 4);
    const start = kernel.store(block.bytes);
    const end = start + block.bytes.length;
    for (let at = start; at < end; at = exports.resumeAt.value) {
      const count = exports.parseRecords(
        FORMAT_CODES[block.format] | leniencyBits(block),
        at,
        end,
        table,
        batchRecords,
      );
      if (count < 0)
        throw faultIn(block, exports.faultCode.value, exports.faultRecord.value - start, exports.faultAt.value - start);
      const [gaps, badRecords] = kernel.view(Uint32Array, table + batchRecords * ENTRY_WORDS * 4, 2);
      dropped.gaps += gaps;
      dropped.badRecords += badRecords;
      onBatch(table, count, start);
    }
    return dropped;
  } finally {
    kernel.top = top;
  }
}
