// The table of pairs is written in pieces, which publish joins without reading them.
import { inOrder } from "../../../base/in-order.ts";
import { MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Piece } from "../../../storage/stores.ts";
import { giveBack } from "../../../threads/shared-memory.ts";
import { resident } from "../../../threads/thread-messages.ts";
import type { CorrelateJob } from "../job.ts";
import { inBatches, type Pairs } from "../tiles/pairs.ts";
import { roundUp } from "../tiles/tiling.ts";
import type { EncodedGroup, RowGroup } from "./parquet.ts";

type Format = CorrelateJob["format"];
type Encoders = Record<
  "formatTsv" | "encodeRowGroup",
  (pairs: Pairs, genes: string[]) => Partial<EncodedGroup> & { bytes: Uint8Array }
>;

/** The rows that a thread is given at a time. For Parquet they are a row group, so pieces begin at multiples of it. */
const BATCH_ROWS = { tsv: 16_384, parquet: 262_144 };
/** S3 joins no smaller parts than this, and no more than 10,000. */
const LEAST_PIECE_BYTES = 5 * MIB;
const MOST_PIECES = 4000;
/** About those of a row of text. */
const TYPICAL_ROW_BYTES = 64;

export function columnNames(hasQ: boolean): string[] {
  return ["gene_a", "gene_b", "r", "p", "n", ...(hasQ ? ["q"] : [])];
}

/** The first row of each piece. Even the last, and even with the shortest rows, is large enough to be joined unread. */
export function pieceStarts(rows: number, format: Format, shortestName: number, splitBytes: number): number[] {
  const leastRowBytes = format === "parquet" ? 16 : 2 * shortestName + "\t\t1\t0\t3\n".length;
  const least = LEAST_PIECE_BYTES / leastRowBytes;
  const size = roundUp(Math.max(least, splitBytes / TYPICAL_ROW_BYTES, rows / MOST_PIECES), BATCH_ROWS[format]);
  return Array.from({ length: Math.max(1, Math.floor((rows - least) / size) + 1) }, (_, i) => i * size);
}

/** The first piece begins with the header. `note` sees every row, in order. */
export async function writePiece(
  index: number,
  rows: Iterable<Pairs> | AsyncIterable<Pairs>,
  { genes, hasQ }: { genes: string[]; hasQ: boolean },
  { job: { format }, threads, pieces }: Context<CorrelateJob>,
  note: (batch: Pairs) => void,
): Promise<{ piece: Piece; groups: RowGroup[] }> {
  const encode = threads.work<Encoders>()[format === "tsv" ? "formatTsv" : "encodeRowGroup"];
  const groups: RowGroup[] = [];
  async function* chunks(): AsyncGenerator<Uint8Array> {
    if (index === 0)
      yield format === "tsv" ? Buffer.from(`${columnNames(hasQ).join("\t")}\n`) : (await import("./parquet.ts")).MAGIC;
    const encoded = inOrder(
      inBatches(rows, BATCH_ROWS[format]),
      () => threads.width + 1,
      async (batch) => {
        const [value] = await Promise.all([encode(batch, resident(genes)), note(batch)]);
        giveBack(batch.r);
        return value;
      },
    );
    for await (const { bytes, group } of encoded) {
      if (group) groups.push(group);
      yield bytes;
    }
  }
  return { piece: await pieces.put(`pairs/${index}`, chunks()), groups };
}
