// Reads a split again, and traces the few pairs that are reported.

import { inOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import { lengthOf, lettersOf } from "../input/packed-sequences.ts";
import type { AlignJob } from "../job.ts";
import { crewFor } from "../scoring/batch-threads.ts";
import { overlapFor, readParcels, releaseParcel } from "../scoring/reference-chunks.ts";
import { higherPeak, MOST_CELLS, noPeak, type Peak, shifted } from "../smith-waterman/peak.ts";
import { copyOf, isHugePair } from "../smith-waterman/wavefront.ts";
import { findAlignments, type Search } from "../traceback/best-cells.ts";
import type { Alignment } from "../traceback/traceback.ts";
import { BATCHES, type Gathered, type Part, type Traced, WANTED, type Wanted } from "./step-values.ts";

const CALL_CELLS = 2 ** 26;
/** Finding and tracing an alignment costs at least as much as filling this many cells. */
const SEARCH_CELLS = 2 ** 17;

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
  const [start, end] = [Math.max(from, wanted.from), Math.min(position + letters.length, wanted.to)];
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

export async function reduce({ scoring }: Gathered, part: Part, context: Context<AlignJob>): Promise<Traced[]> {
  const { objects, partials } = context;
  const [batch, wanted] = await Promise.all([BATCHES.get(partials, part.batch), WANTED.get(partials, part.key)]);
  const { work, setting, width, together } = crewFor(context, { scoring, batch });
  const pairs = wanted.map((pair): Pair => ({ wanted: pair, most: pair.isLeader ? MOST_CELLS : 1, peak: noPeak() }));
  const unread = new Map<number, Pair[]>();
  for (const pair of pairs) {
    const index = pair.wanted.reference.index - part.firstReference;
    if (!unread.get(index)?.push(pair)) unread.set(index, [pair]);
  }
  const references = unread.size;

  async function* wantedChunks(): AsyncGenerator<[Chunk, Pair[]]> {
    const overlap = overlapFor(scoring, batch);
    for await (const parcel of readParcels(objects, part.split, overlap, false)) {
      for (let i = 0; i < parcel.indexes.length && unread.size > 0; i++) {
        const [own, position] = [unread.get(parcel.indexes[i]), parcel.positions[i]];
        if (!own) continue;
        yield [{ letters: copyOf(lettersOf(parcel, i)), position, from: position === 0 ? 0 : position + overlap }, own];
        if (parcel.last[i]) unread.delete(parcel.indexes[i]);
      }
      releaseParcel(parcel);
      if (unread.size === 0) return;
      context.progress(1 - unread.size / references);
    }
  }

  async function* calls(): AsyncGenerator<Call> {
    let call: Call = { chunks: [], origins: [] };
    let cells = 0;
    for await (const [chunk, own] of wantedChunks()) {
      const { letters } = chunk;
      for (const pair of own) {
        const search = searchIn(chunk, pair);
        if (!search) continue;
        const origin = { pair, position: chunk.position };
        const rows = lengthOf(batch, search.query);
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

  const answers = inOrder(calls(), width, async ({ chunks, origins, huge }) => ({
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
  return pairs.flatMap(({ wanted: { query, reference, score, isHit, isLeader }, peak }) => {
    if (isHit && (peak.score !== score || peak.cells.length === 0))
      throw new Error(`${batch.names[query]} scored ${score} against ${reference.name}, and then ${peak.score}.`);
    return peak.score > 0 ? { query, reference, score: peak.score, isHit, isLeader, alignments: peak.cells } : [];
  });
}
