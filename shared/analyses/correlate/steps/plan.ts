import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { formatSome, KIB, MIB, plural } from "../../../base/units.ts";
import { MAX_BLOCK_BYTES } from "../../../formats/compression/bgzf.ts";
import { cutSplits } from "../../../formats/sequences/sequence-file.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut } from "../../../pipeline/rounds.ts";
import type { StoredFile } from "../../../storage/stores.ts";
import { listInputs } from "../input/inputs.ts";
import { openSource, type Streamed } from "../input/source.ts";
import type { CorrelateJob } from "../job.ts";

/** A whole file that nobody has looked into yet, or a range of one whose layout is known. */
export type Piece = { file: StoredFile } | (Streamed & { start: number; end: number });

export interface Split {
  index: number;
  pieces: Piece[];
}

export const DEFAULT_SPLIT_BYTES = 32 * MIB;
/** Opening a file takes about as long as reading this much. */
const OPENING_BYTES = 2 * KIB;
const FILES_AHEAD = 4;

async function cutFile(stored: StoredFile, splitBytes: number, context: Context): Promise<Piece[]> {
  const source = await openSource(stored, context, { stream: true });
  if (source === undefined || "text" in source) return [{ file: stored }];
  const { file, layout } = source;
  // The first piece holds all that comes before the data, so no other has a line to pass over.
  const preamble = file.compression === "bgzf" ? 2 * layout.dataStart + MAX_BLOCK_BYTES : layout.dataStart;
  const starts = cutSplits({ ...file, wrapped: false }, splitBytes, context.capacity.unsplitBytes)
    .map(({ start }) => start)
    .filter((start) => start === 0 || start > preamble);
  return starts.map((start, i) => ({ file, layout, start, end: starts[i + 1] ?? file.size }));
}

export function bytesOf(piece: Piece): number {
  return "layout" in piece ? piece.end - piece.start : piece.file.size;
}

/** Puts neighbours together for as long as they fit. */
export function pack<Item>(items: Item[], sizeOf: (item: Item) => number, splitBytes: number): Item[][] {
  const splits: Item[][] = [];
  let room = 0;
  for (const item of items) {
    const size = sizeOf(item) + OPENING_BYTES;
    if (size > room) {
      splits.push([]);
      room = splitBytes;
    }
    splits[splits.length - 1].push(item);
    room -= size;
  }
  return splits;
}

export async function plan(context: Context<CorrelateJob>): Promise<FanOut<null, Split>> {
  const splitBytes = context.job.splitSize ?? DEFAULT_SPLIT_BYTES;
  const files = await listInputs(context.job, context.objects);
  const empty = files.filter(({ size }) => size === 0).map(({ uri }) => uri);
  if (empty.length === files.length) throw new InputError(`${empty[0]} is empty. Check that it was copied whole.`);
  if (empty.length > 0) context.warn(`${plural(empty.length, "file is", "files are")} empty: ${formatSome(empty, 3)}.`);
  const large = files.filter(({ size }) => size > splitBytes);
  const cut = await mapInOrder(large, FILES_AHEAD, (file) => cutFile(file, splitBytes, context));
  const pieces = files
    .filter(({ size }) => size > 0)
    .flatMap((file) => (file.size > splitBytes ? (cut.shift() as Piece[]) : { file }));
  return { common: null, tasks: pack(pieces, bytesOf, splitBytes).map((packed, index) => ({ index, pieces: packed })) };
}
