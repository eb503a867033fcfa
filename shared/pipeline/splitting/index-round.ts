// The round "index", which finds where ordinary gzip can be entered. It leaves each file cut into pieces.
import type { InputError } from "../../base/errors.ts";
import { mapInOrder } from "../../base/in-order.ts";
import { byteOf } from "../../formats/compression/decoder.ts";
import { cutRanges, type RecordFile, tooLargeFault, wholeFile } from "../../formats/sequences/splits.ts";
import type { Finished } from "../rounds.ts";
import type { Cut } from "./cuts.ts";
import { type Entry, keepIndex, type PackedScan, type Range, recallIndex, ScanChain, scanPiece } from "./gzip-index.ts";
import { type CuttingContext, type FileSplit, streamsAtOnce } from "./inputs.ts";

/** A gzip file that is to be cut, however many inputs it is a part of. */
export interface GzipFile {
  file: RecordFile;
  pieceBytes: number;
  taskBytes: number;
  /** The sizes into which its inputs want it cut. */
  sizes: number[];
}

export interface Indexing {
  cuts: Cut[];
  files: GzipFile[];
  /** For each of `files` whose index was at hand, its splits of each of its sizes. */
  known: Map<number, FileSplit[][]>;
}

export interface IndexTask extends Range {
  file: number;
}

const STORED_AT_ONCE = 16;
const RECALLED_AT_ONCE = 4;

/** Alone, a file is cut straight into its splits. With mates it is cut into pieces, whose records are then counted. */
export function cutBytes({ files, splitBytes, pieceBytes }: Cut, i: number): number {
  if (!pieceBytes) return Number.POSITIVE_INFINITY;
  return files.length > 1 ? pieceBytes[i] : splitBytes;
}

export function listGzipFiles(cuts: Cut[]): GzipFile[] {
  const listed = new Map<string, GzipFile>();
  for (const cut of cuts) {
    for (const [i, file] of cut.files.entries()) {
      if (!cut.pieceBytes || file.compression !== "gzip" || file.size <= cutBytes(cut, i)) continue;
      const { pieceBytes: finest = cut.pieceBytes[i], sizes = [] } = listed.get(file.uri) ?? {};
      const pieceBytes = Math.min(finest, cut.pieceBytes[i]);
      const taskBytes = pieceBytes * Math.max(1, Math.floor(cut.splitBytes / pieceBytes));
      listed.set(file.uri, { file, pieceBytes, taskBytes, sizes: [...new Set([...sizes, cutBytes(cut, i)])] });
    }
  }
  return [...listed.values()];
}

export function seamlessFault({ uri, size }: RecordFile, unsplitBytes: number): InputError {
  const reason = "is gzip in one endless block, as igzip -0 writes. Recompress it with: gunzip -c FILE | bgzip";
  return tooLargeFault(uri, size, unsplitBytes, reason);
}

/** Cuts a file at its entries, and stores the windows that its splits need: a kept index may expire during the run. */
async function cutAtEntries(
  { partials, capacity }: CuttingContext,
  { file, sizes }: GzipFile,
  number: number,
  entries: Entry[],
): Promise<FileSplit[][]> {
  const windows = new Map<string, Uint8Array>();
  const splits = sizes.map((bytes) => {
    const rangeOf = ({ bit }: Entry): number => Math.floor(byteOf(bit) / bytes);
    const firsts = entries.filter((entry, i) => i === 0 || rangeOf(entry) > rangeOf(entries[i - 1]));
    return firsts.map(({ bit, textOffset, window }, i): FileSplit => {
      const endBit = firsts[i + 1]?.bit ?? 8 * file.size;
      const windowKey = window && `splitting/${number}/${bit}`;
      if (windowKey) windows.set(windowKey, window);
      return { file, start: byteOf(bit), end: byteOf(endBit), textOffset, gzip: { bit, endBit, windowKey } };
    });
  });
  const long = splits.flat().find(({ start, end }) => end - start > capacity.unsplitBytes);
  if (long) throw seamlessFault(file, capacity.unsplitBytes);
  await mapInOrder(windows, STORED_AT_ONCE, ([key, window]) => partials.put(key, window));
  return splits;
}

export async function listIndexTasks(
  context: CuttingContext,
  cuts: Cut[],
): Promise<{ indexing: Indexing; tasks: IndexTask[] }> {
  const files = listGzipFiles(cuts);
  const known: Indexing["known"] = new Map();
  const tasks = await mapInOrder(files, RECALLED_AT_ONCE, async (gzip, number) => {
    const index = await recallIndex(context.indexes, gzip.file);
    if (!index || index.pieceBytes > gzip.pieceBytes)
      return cutRanges(gzip.file, gzip.taskBytes).map(({ start, end }) => ({ file: number, start, end }));
    known.set(number, await cutAtEntries(context, gzip, number, index.entries));
    return [];
  });
  return { indexing: { cuts, files, known }, tasks: tasks.flat() };
}

function rangesOf({ start, end }: Range, pieceBytes: number): Range[] {
  return Array.from({ length: Math.ceil((end - start) / pieceBytes) }, (_, i) => ({
    start: start + i * pieceBytes,
    end: Math.min(end, start + (i + 1) * pieceBytes),
  }));
}

export function scanPieces(
  { files }: Indexing,
  task: IndexTask,
  context: CuttingContext,
): Promise<(PackedScan | undefined)[]> {
  const { file, pieceBytes } = files[task.file];
  const ranges = rangesOf(task, pieceBytes);
  let done = 0;
  return mapInOrder(ranges, streamsAtOnce(context), async (range) => {
    const scan = await scanPiece(context.objects, file, range);
    context.progress(++done / ranges.length);
    return scan;
  });
}

/** For each input, the splits or the pieces of each of its files. */
export async function gatherScans(
  { cuts, files, known }: Indexing,
  finished: Finished<IndexTask, (PackedScan | undefined)[]>,
  context: CuttingContext,
): Promise<FileSplit[][][]> {
  const splitsOf = new Map(known);
  let chain: ScanChain | undefined;
  for await (const { task, value: scans } of finished) {
    const { file, pieceBytes } = files[task.file];
    chain ??= new ScanChain(context.objects, file);
    for (const [i, range] of rangesOf(task, pieceBytes).entries()) await chain.add(range, scans[i]);
    if (task.end < file.size) continue;
    const [splits] = await Promise.all([
      cutAtEntries(context, files[task.file], task.file, chain.entries),
      keepIndex(context.indexes, file, { pieceBytes, entries: chain.entries }),
    ]);
    splitsOf.set(task.file, splits);
    chain = undefined;
  }

  const numbers = new Map(files.map(({ file }, number) => [file.uri, number]));
  return cuts.map((cut) =>
    cut.files.map((file, i) => {
      const bytes = cutBytes(cut, i);
      if (file.size <= bytes) return [wholeFile(file)];
      // No split begins within a byte-order mark.
      if (file.compression !== "gzip") return cutRanges(file, Math.max(4, bytes));
      const number = numbers.get(file.uri) as number;
      const splits = (splitsOf.get(number) as FileSplit[][])[files[number].sizes.indexOf(bytes)];
      return splits.map((split) => ({ ...split, file }));
    }),
  );
}
