// The round "pair", which counts the records in each piece of files that are mates, so that all can be cut at the same ones.
import { crc32 } from "node:zlib";
import { groupBy } from "../../base/group-by.ts";
import { mapInOrder } from "../../base/in-order.ts";
import { MIB } from "../../base/units.ts";
import { releaseBlock } from "../../formats/sequences/blocks.ts";
import { sum } from "../../stats/summaries.ts";
import type { Finished } from "../rounds.ts";
import { type Cut, sizeOf } from "./cuts.ts";
import { findRecords } from "./find-records.ts";
import { type CuttingContext, type FileSplit, type InputSplit, joinSplits, streamsAtOnce } from "./inputs.ts";
import { keep, keyOf, recall } from "./kept.ts";
import type { SplitReader } from "./reading.ts";

export interface Count {
  /** A malformed record that is skipped keeps its place. */
  records: number;
  badRecords: number;
}

export interface Pairing {
  cuts: Cut[];
  /** For each input, the pieces of each of its files. */
  pieces: FileSplit[][][];
  /** The counts that were at hand, by the key of their pieces. */
  known: Map<string, Count[]>;
}

export interface PairTask {
  key: string;
  pieces: FileSplit[];
}

/** Change it with the layout of the counts, or with which records a piece holds. */
const KIND = "records-1";
const KEPT_AT_ONCE = 8;
/** To pass over this much costs next to nothing. */
const SHORT_PIECE_BYTES = MIB;

export function isPaired({ files, pieceBytes }: Cut): boolean {
  return files.length > 1 && pieceBytes !== undefined;
}

function countsKey(pieces: FileSplit[]): string {
  const [{ file }] = pieces;
  const reading = [file.format, file.skipBadRecords, ...pieces.map(({ start, gzip }) => gzip?.bit ?? start)];
  return `${keyOf(KIND, file)}/${pieces.length}-${crc32(reading.join())}`;
}

export async function listPairTasks(
  { indexes }: CuttingContext,
  cuts: Cut[],
  pieces: FileSplit[][][],
): Promise<{ pairing: Pairing; tasks: PairTask[] }> {
  const files = new Map(
    cuts.flatMap((cut, input) =>
      isPaired(cut) ? pieces[input].map((own) => [countsKey(own), { cut, own }] as const) : [],
    ),
  );
  const known: Pairing["known"] = new Map();
  const tasks = await mapInOrder(files, KEPT_AT_ONCE, async ([key, { cut, own }]) => {
    const counts = await recall<Count[]>(indexes, key);
    if (counts) known.set(key, counts);
    const groups = groupBy(counts ? [] : own, ({ start }) => Math.floor(start / cut.splitBytes));
    return Array.from(groups.values(), (group) => ({ key, pieces: group }));
  });
  return { pairing: { cuts, pieces, known }, tasks: tasks.flat() };
}

export function countRecords({ pieces }: PairTask, context: CuttingContext, reader: SplitReader): Promise<Count[]> {
  let done = 0;
  // One more than can be inflated at once hides the wait for each piece's first bytes.
  return mapInOrder(pieces, streamsAtOnce(context) + 1, async (piece) => {
    const count = { records: 0, badRecords: 0 };
    for await (const block of reader.blocks(piece)) {
      const records = findRecords(block);
      count.records += records.starts.length - 1;
      count.badRecords += records.badRecords;
      releaseBlock(records);
    }
    context.progress(++done / pieces.length);
    return count;
  });
}

/** A file's pieces, with the number of the first record of each. */
class CountedFile {
  readonly pieces: FileSplit[];
  readonly firsts = [0];
  readonly badRecords: number;

  constructor(pieces: FileSplit[], counts: Count[]) {
    this.pieces = pieces;
    this.badRecords = sum(counts.map(({ badRecords }) => badRecords));
    for (const [i, { records }] of counts.slice(0, -1).entries()) this.firsts.push(this.firsts[i] + records);
  }

  /** The piece that holds a record, or else the last. */
  pieceOf(record: number): number {
    let [low, high] = [0, this.firsts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.firsts[middle] <= record) low = middle;
      else high = middle;
    }
    return low;
  }

  /** False if to begin at `record` would mean to pass again over a long piece in which a split has begun already. */
  isWorthCutting(last: number, record: number, splitBytes: number): boolean {
    const { start, end } = this.pieces[this.pieceOf(record)];
    return this.pieceOf(record) > this.pieceOf(last) || end - start <= Math.max(splitBytes, SHORT_PIECE_BYTES);
  }
}

/**
 * Cuts where the first file's pieces begin. Whether the files have as many records as each other is left to the tasks,
 * which see their names, and so can tell where they first part.
 */
function cutInStep({ files, splitBytes }: Cut, counted: CountedFile[]): InputSplit[] {
  const [lead] = counted;
  const rangeOf = (piece: number): number =>
    Math.floor((lead.pieces[piece].start * sizeOf(files)) / files[0].size / splitBytes);
  const firsts = [0];
  for (const [piece, first] of lead.firsts.entries()) {
    const last = firsts[firsts.length - 1];
    const isDue = first > last && rangeOf(piece) > rangeOf(piece - 1);
    if (isDue && counted.every((file) => file.isWorthCutting(last, first, splitBytes))) firsts.push(first);
  }
  return firsts.map((first, i) => {
    const end = firsts[i + 1] ?? Number.POSITIVE_INFINITY;
    const from = counted.map((file) => (first === 0 ? 0 : file.pieceOf(first)));
    const [split, ...mates] = counted.map((file, k) =>
      joinSplits(file.pieces[from[k]], file.pieces[file.pieceOf(end - 1)]),
    );
    const skipped = counted.map((file, k) => first - file.firsts[from[k]]);
    const badRecords = counted.map((file) => (i === 0 ? file.badRecords : 0));
    return { ...split, mates, fragments: { first, count: end - first, skipped, badRecords } };
  });
}

/** The splits of each input. */
export async function gatherCounts(
  { cuts, pieces, known }: Pairing,
  finished: Finished<PairTask, Count[]>,
  { indexes }: CuttingContext,
): Promise<InputSplit[][]> {
  const fresh = new Map<string, Count[]>();
  for await (const { task, value } of finished) fresh.set(task.key, (fresh.get(task.key) ?? []).concat(value));
  // By now the checksums have been verified, so a run that finds these counts need not do that again.
  await mapInOrder(fresh, KEPT_AT_ONCE, ([key, counts]) => keep(indexes, key, counts));
  const counts = new Map([...known, ...fresh]);
  return cuts.map((cut, input) => {
    const [own, ...mates] = pieces[input];
    if (!isPaired(cut)) return mates.length > 0 ? [{ ...own[0], mates: mates.flat() }] : own;
    const counted = pieces[input].map((all) => new CountedFile(all, counts.get(countsKey(all)) as Count[]));
    return cutInStep(cut, counted);
  });
}
