// Finds and traces the wanted alignments of one batch among the chunks of one split, on all threads.

import { inOrder } from "../../../base/in-order.ts";
import { lengthOf, lettersOf } from "../input/packed-sequences.ts";
import { LAP_COLUMNS } from "../smith-waterman/lanes.ts";
import { higherPeak, MOST_CELLS, noPeak, type Peak, shifted } from "../smith-waterman/peak.ts";
import { copyOf, isHugePair } from "../smith-waterman/wavefront.ts";
import { findAlignments, type Search } from "../traceback/best-cells.ts";
import type { Alignment } from "../traceback/traceback.ts";
import type { BatchThreads } from "./batch-threads.ts";
import { type Chunks, releaseChunks } from "./reference-chunks.ts";
import type { Hit } from "./scoreboard.ts";

const CALL_CELLS = 2 ** 24;
/** Finding and tracing an alignment costs at least as much as filling this many cells. */
const SEARCH_CELLS = 2 ** 17;

/** A pair whose alignment goes into the results. For a leader that is no hit, `score` is only a lower bound. */
export interface Wanted extends Hit {
  query: number;
  isHit: boolean;
  isLeader: boolean;
}

export interface ChunkedSplit {
  chunks: AsyncIterable<Chunks>;
  overlap: number;
  /** Whether the reference at place 0 began in an earlier split. */
  continues: boolean;
}

interface Pair {
  wanted: Wanted;
  most: number;
  /** What the chunks so far have given. */
  peak: Peak<Alignment>;
}

/** Part of a wanted reference. It answers for the alignments that end in the column `from` or later. */
interface Chunk {
  letters: Uint8Array;
  position: number;
  from: number;
}

interface Call {
  chunks: { letters: Uint8Array; searches: Search[] }[];
  /** For each search in turn, its pair and its chunk's position. */
  origins: { pair: Pair; position: number }[];
  huge?: boolean;
}

/** What is left to look for in a chunk, if anything. */
function searchIn({ position, letters, from }: Chunk, { wanted, most, peak }: Pair): Search | undefined {
  const to = wanted.isLeader ? wanted.to : Math.min(wanted.to, wanted.from + LAP_COLUMNS);
  const [start, end] = [Math.max(from, wanted.from), Math.min(position + letters.length, to)];
  const full = peak.cells.length === most;
  if (start >= end || (full && wanted.isHit)) return undefined;
  return {
    query: wanted.query,
    most,
    score: Math.max(wanted.score, peak.score + (full ? 1 : 0)),
    strands: wanted.strands,
    from: start - position,
    to: end - position,
    cells: wanted.cells?.map((cell) => ({ ...cell, column: cell.column - position })),
  };
}

/** Reads no further than the last chunk that a pair can need. */
async function* wantedChunks(
  { chunks: packs, overlap, continues }: ChunkedSplit,
  pairs: Pair[],
  progress: (share: number) => void,
): AsyncGenerator<[Chunk, Pair[]]> {
  const unread = new Map<number, Pair[]>();
  for (const pair of pairs) if (!unread.get(pair.wanted.place)?.push(pair)) unread.set(pair.wanted.place, [pair]);
  const references = unread.size;
  for await (const chunks of packs) {
    for (let i = 0; i < chunks.places.length && unread.size > 0; i++) {
      const [place, position] = [chunks.places[i], chunks.positions[i]];
      const own = unread.get(place);
      if (!own) continue;
      const letters = copyOf(lettersOf(chunks, i));
      const isFirst = position === 0 && !(continues && place === 0);
      yield [{ letters, position, from: isFirst ? 0 : position + overlap }, own];
      if (chunks.last[i] || own.every(({ wanted }) => wanted.to <= position + letters.length)) unread.delete(place);
    }
    releaseChunks(chunks);
    if (unread.size === 0) return;
    progress(1 - unread.size / references);
  }
}

async function* callsFor({ setting }: BatchThreads, chunks: AsyncIterable<[Chunk, Pair[]]>): AsyncGenerator<Call> {
  let call: Call = { chunks: [], origins: [] };
  let cells = 0;
  for await (const [chunk, own] of chunks) {
    const { letters } = chunk;
    for (const pair of own) {
      const search = searchIn(chunk, pair);
      if (!search) continue;
      const origin = { pair, position: chunk.position };
      const rows = lengthOf(setting.batch, search.query);
      // A traceback may cover a square of the matrix, however few columns its last cell can be in.
      const columns = Math.max(search.to - search.from, Math.min(rows, search.to));
      if (isHugePair(rows, columns)) {
        if (call.origins.length > 0) yield call;
        yield { chunks: [{ letters, searches: [search] }], origins: [origin], huge: true };
        [call, cells] = [{ chunks: [], origins: [] }, 0];
        continue;
      }
      if (call.chunks.at(-1)?.letters !== letters) call.chunks.push({ letters, searches: [] });
      call.chunks[call.chunks.length - 1].searches.push(search);
      call.origins.push(origin);
      cells += SEARCH_CELLS + rows * columns;
      if (cells < CALL_CELLS) continue;
      yield call;
      [call, cells] = [{ chunks: [], origins: [] }, 0];
    }
  }
  if (call.origins.length > 0) yield call;
}

/** The peak of each wanted pair. Its columns count from the reference's first letter in the split. */
export async function traceSplit(
  threads: BatchThreads,
  split: ChunkedSplit,
  wanted: Wanted[],
  progress: (share: number) => void,
): Promise<Peak<Alignment>[]> {
  const { work, setting, width, together } = threads;
  const pairs = wanted.map((pair): Pair => ({ wanted: pair, most: pair.isLeader ? MOST_CELLS : 1, peak: noPeak() }));
  const calls = callsFor(threads, wantedChunks(split, pairs, progress));
  const answers = inOrder(calls, width, async ({ chunks, origins, huge }) => ({
    origins,
    peaks: huge
      ? [await findAlignments(together, chunks[0].letters, chunks[0].searches[0])]
      : await work.alignChunks(setting, chunks),
  }));
  for await (const { origins, peaks } of answers) {
    origins.forEach(({ pair, position }, i) => {
      pair.peak = higherPeak(pair.peak, shifted(peaks[i], 0, position), pair.most);
    });
  }
  return pairs.map(({ peak }) => peak);
}
