import { InputError } from "../../../base/errors.ts";
import { inOrder } from "../../../base/in-order.ts";
import { formatCount } from "../../../base/units.ts";
import { BLOCK_BYTES, type BlockSource, readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Context } from "../../../pipeline/context.ts";
import { asBuffer } from "../../../storage/bytes.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { isShared } from "../../../threads/shared-memory.ts";
import { REFERENCES } from "../input/cells.ts";
import { REQUESTS_AHEAD } from "../input/inputs.ts";
import type { Layout } from "../input/layout.ts";
import { RUN_VALUES, type Run, type Sheet, storeRun } from "../input/sorted-values.ts";
import { openSource } from "../input/source.ts";
import type { CorrelateJob } from "../job.ts";
import { bytesOf, type Piece, type Split } from "./plan.ts";

type Work = typeof import("../work.ts");

/** Whole lines of data. */
export interface Stretch {
  uri: string;
  layout: Layout;
  bytes: Uint8Array;
  /** The number in its file of the line with this byte. Only a fault asks, so it may read the file again. */
  lineOf(at: number): Promise<number>;
}

export function countLines(bytes: Uint8Array): number {
  const text = asBuffer(bytes);
  let lines = 0;
  for (let at = text.indexOf(10); at >= 0; at = text.indexOf(10, at + 1)) lines++;
  return lines;
}

async function linesBefore(
  objects: ObjectStore,
  split: BlockSource,
  offset = Number.POSITIVE_INFINITY,
): Promise<number> {
  let lines = 0;
  for await (const block of readBlocks(objects, split)) {
    if (block.offset >= offset) break;
    lines += countLines(block.bytes.subarray(0, offset - block.offset));
    releaseBlock(block);
  }
  return lines;
}

async function* streamStretches(objects: ObjectStore, split: BlockSource, layout: Layout): AsyncGenerator<Stretch> {
  const { file, start } = split;
  for await (const { bytes, offset } of readBlocks(objects, split)) {
    const skipped = start === 0 ? Math.max(0, layout.dataStart - offset) : 0;
    const lineOf = async (at: number): Promise<number> => {
      const earlier = start === 0 ? 0 : await linesBefore(objects, { file, start: 0, end: start });
      return earlier + (await linesBefore(objects, split, offset + skipped + at)) + 1;
    };
    yield { uri: file.uri, layout, bytes: bytes.subarray(skipped), lineOf };
  }
}

function* heldStretches(uri: string, text: Buffer, layout: Layout): Generator<Stretch> {
  for (let next = layout.dataStart; next < text.length; ) {
    const start = next;
    next = text.indexOf(10, start + BLOCK_BYTES) + 1 || text.length;
    // A thread is sent all of the memory that an array lies in.
    const bytes = text.length > BLOCK_BYTES ? new Uint8Array(text.subarray(start, next)) : text.subarray(start, next);
    yield { uri, layout, bytes, lineOf: async (at) => countLines(text.subarray(0, start + at)) + 1 };
  }
}

export async function openPiece(piece: Piece, context: Context): Promise<Iterable<Stretch> | AsyncIterable<Stretch>> {
  if ("layout" in piece) return streamStretches(context.objects, piece, piece.layout);
  const source = await openSource(piece.file, context);
  if (source === undefined) {
    context.warn(`${piece.file.uri} has no data.`);
    return [];
  }
  if ("text" in source) return heldStretches(piece.file.uri, source.text, source.layout);
  return streamStretches(source.objects, { file: source.file, start: 0, end: source.file.size }, source.layout);
}

function release(stretch: Stretch): void {
  if (isShared(stretch.bytes)) releaseBlock(stretch);
}

/** The hundreds of small compressed files in a batch must not each hold a block's memory. */
function compacted(stretch: Stretch): Stretch {
  if (4 * stretch.bytes.length >= stretch.bytes.buffer.byteLength) return stretch;
  const bytes = new Uint8Array(stretch.bytes);
  release(stretch);
  return { ...stretch, bytes };
}

/** What one call of a thread parses: one stretch of a matrix, or about a block of records from any number of files. */
async function* batchesOf(split: Piece[], context: Context): AsyncGenerator<Stretch[]> {
  const total = split.reduce((sum, piece) => sum + bytesOf(piece), 0);
  let batch: Stretch[] = [];
  let size = 0;
  let done = 0;
  for await (const stretches of inOrder(split, REQUESTS_AHEAD, (piece) => openPiece(piece, context))) {
    for await (const stretch of stretches) {
      const isMatrix = stretch.layout.grid.kind === "matrix";
      if (batch.length > 0 && (isMatrix || size + stretch.bytes.length > BLOCK_BYTES)) {
        yield batch;
        [batch, size] = [[], 0];
      }
      done += stretch.bytes.length;
      if (isMatrix) yield [stretch];
      else {
        batch.push(compacted(stretch));
        size += stretch.bytes.length;
      }
    }
    context.progress(Math.min(0.9, done / total));
  }
  if (batch.length > 0) yield batch;
}

export async function parseBatch(batch: Stretch[], { job, threads }: Context<CorrelateJob>): Promise<Sheet> {
  const work = threads.work<Work>();
  const texts = batch.map(({ bytes, layout }) => ({ bytes, grid: layout.grid }));
  const { grid, columns } = batch[0].layout;
  const wanted = job.reference ? 2 << REFERENCES.indexOf(job.reference) : -1;
  const parsed = await (grid.kind === "matrix" ? work.parseMatrix(texts[0]) : work.parseRecords(texts, wanted));
  batch.forEach(release);
  if ("fault" in parsed) {
    const { uri, lineOf } = batch[parsed.text];
    const column = parsed.column === undefined ? "" : `, column ${excerpt(columns[parsed.column])}`;
    throw new InputError(`${uri}, line ${formatCount(await lineOf(parsed.at))}${column}: ${parsed.fault}`);
  }
  if ("gene" in parsed) return parsed;
  const { names, values } = parsed;
  return job.transpose
    ? { genes: columns, patients: names, values, transposed: true }
    : { genes: names, patients: columns, values, transposed: false };
}

export async function map({ index, pieces }: Split, context: Context<CorrelateJob>): Promise<Run[]> {
  const runs: Run[] = [];
  const sheets: Sheet[] = [];
  let values = 0;
  const store = async (): Promise<void> => {
    runs.push(await storeRun(sheets.splice(0), `${index}/${runs.length}`, context.partials));
    values = 0;
  };
  const width = (): number => context.threads.width;
  for await (const sheet of inOrder(batchesOf(pieces, context), width, (batch) => parseBatch(batch, context))) {
    sheets.push(sheet);
    values += sheet.values.length;
    if (values >= RUN_VALUES) await store();
  }
  if (sheets.length > 0) await store();
  return runs;
}
