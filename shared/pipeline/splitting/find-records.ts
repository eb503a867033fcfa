// Where the records of a block begin.
import { ENTRY_WORDS, type ParserExports, parseBlock } from "../../formats/sequences/block-parser.ts";
import { type Block, releaseBlock } from "../../formats/sequences/blocks.ts";
import { parseRecords } from "../../formats/sequences/records.ts";
import { Kernel } from "../../threads/kernel.ts";

export interface Records {
  bytes: Uint8Array;
  /** A record lies between its start and the next. A malformed one that is skipped has no bytes. */
  starts: Uint32Array;
  /** If the hashes of two names are the same, they are of the same fragment. */
  hashes?: Uint32Array;
  badRecords: number;
}

/** As in "@\nA\n+\nI\n". */
const SHORTEST_RECORD = 8;

let lister: Kernel<{ listRecords(text: number, end: number, starts: number, hashes: number): number }> | undefined;
let parser: Kernel<ParserExports> | undefined;

function listPlainFastq({ bytes }: Block): Records | undefined {
  lister ??= new Kernel("splitting");
  const { top } = lister;
  const tableBytes = 4 * Math.ceil(bytes.length / SHORTEST_RECORD + 2);
  const [text, startsAt, hashesAt] = [lister.store(bytes), lister.allocate(tableBytes), lister.allocate(tableBytes)];
  lister.top = top;
  const count = lister.exports.listRecords(text, text + bytes.length, startsAt, hashesAt);
  if (count < 0) return undefined;
  const starts = lister.view(Uint32Array, startsAt, count + 1).slice();
  starts[count] = bytes.length;
  return { bytes, starts, hashes: lister.view(Uint32Array, hashesAt, count).slice(), badRecords: 0 };
}

function listParsed(block: Block): Records {
  parser ??= new Kernel<ParserExports>("sequences");
  const kernel = parser;
  const starts: number[] = [];
  const { badRecords } = parseBlock(kernel, block, (table, count, text) => {
    const entries = kernel.view(Uint32Array, table, count * ENTRY_WORDS);
    for (let at = 0; at < entries.length; at += ENTRY_WORDS) if (entries[at] > 0) starts.push(entries[at] - text);
  });
  starts.push(block.bytes.length);
  return { bytes: block.bytes, starts: new Uint32Array(starts), badRecords };
}

/** Writes the good records of damaged FASTQ afresh, so that no stray line goes along with one. */
function withoutDamage(block: Block): Records {
  const records: Buffer[] = [];
  const { badRecords } = parseRecords({ ...block, keepPlaces: true }, (batch) => {
    for (let i = 0; i < batch.count; i++) {
      const qualities = batch.qualities(i);
      records.push(Buffer.from(qualities ? `@${batch.title(i)}\n${batch.sequence(i)}\n+\n${qualities}\n` : ""));
    }
  });
  releaseBlock(block);
  const starts = new Uint32Array(records.length + 1);
  for (const [i, { length }] of records.entries()) starts[i + 1] = starts[i] + length;
  return { bytes: Buffer.concat(records), starts, badRecords };
}

/** Takes the block over: release the `bytes` that it gives. The end of a record that began earlier does not count. */
export function findRecords(block: Block): Records {
  const plain = block.format === "fastq" && !block.skipBadRecords ? listPlainFastq(block) : undefined;
  const records = plain ?? listParsed(block);
  return records.badRecords > 0 ? withoutDamage(block) : records;
}
