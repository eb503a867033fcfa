// Scores one batch of queries against the chunks of one split, on all threads.
import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import { lengthOf, lettersOf } from "../input/packed-sequences.ts";
import { BEST_WORDS } from "../smith-waterman/lanes.ts";
import { MOST_CELLS, shifted } from "../smith-waterman/peak.ts";
import { isHugePair } from "../smith-waterman/wavefront.ts";
import { type Best, BOTH_STRANDS, findCells } from "../traceback/best-cells.ts";
import type { Pack } from "../work.ts";
import type { BatchThreads } from "./batch-threads.ts";
import { type Chunks, releaseChunks } from "./reference-chunks.ts";
import type { Scoreboard } from "./scoreboard.ts";

/** Each thread lays a pack out for itself, so calls are long, about 200 ms. Near the end they shrink, so that threads end together. */
const CALL_CELLS = { least: 2 ** 28, most: 2 ** 33 };
const CALL_PAIRS = 2 ** 16;

let packsSent = 0;

/** The queries from `first` up to `end` against some chunks. */
interface Call {
  chunks: Chunks;
  packed: Pack;
  first: number;
  end: number;
  /** Whether no later call needs these chunks. */
  isLast?: boolean;
}

/** The longest first, so that none is left to run alone. `lettersAfter` is about how many the split has beyond these. */
function callsFor({ setting, width }: BatchThreads, chunks: Chunks, lettersAfter: number): Call[] {
  const [{ starts }, { strands }] = [setting.batch, setting.scoring];
  const packed = { letters: chunks.letters, starts: chunks.starts, serial: packsSent++ };
  const [allRows, calls] = [starts[starts.length - 1], 2 * width()];
  const listed: Call[] = [];
  for (let first = 0, end = 1; end < starts.length; end++) {
    const cellsLeft = strands * (allRows * lettersAfter + (allRows - starts[first]) * chunks.letters.length);
    const cells = Math.max(CALL_CELLS.least, Math.min(CALL_CELLS.most, cellsLeft / calls));
    const rows = cells / strands / chunks.letters.length;
    const full = starts[end] - starts[first] >= rows || (end - first) * chunks.last.length >= CALL_PAIRS;
    if (!full && end < starts.length - 1) continue;
    listed.push({ chunks, packed, first, end });
    first = end;
  }
  const rowsOf = ({ first, end }: Call): number => starts[end] - starts[first];
  return listed.sort((a, b) => rowsOf(b) - rowsOf(a)).map((call, i) => ({ ...call, isLast: i === listed.length - 1 }));
}

/** By their number among the call's pairs. */
async function scoreHugePairs(
  { together, width }: BatchThreads,
  { chunks, first, end }: Call,
): Promise<Map<number, Best>> {
  const pairs: { pair: number; query: number; chunk: number }[] = [];
  const count = chunks.last.length;
  for (let query = first; query < end; query++) {
    const rows = lengthOf(together.batch, query);
    for (let chunk = 0; chunk < count && isHugePair(rows, chunks.letters.length); chunk++)
      if (isHugePair(rows, lengthOf(chunks, chunk)))
        pairs.push({ pair: (query - first) * count + chunk, query, chunk });
  }
  const scored = await mapInOrder(pairs, width(), async ({ pair, query, chunk }) => {
    const [letters, position] = [lettersOf(chunks, chunk), chunks.positions[chunk]];
    const search = { query, score: 1, strands: BOTH_STRANDS, from: 0, to: letters.length, most: MOST_CELLS };
    const peak = shifted(await findCells(together, letters, search), 0, position);
    const [from, to] = [peak.cells[0]?.column ?? 0, position + letters.length];
    return [pair, { ...peak, strands: BOTH_STRANDS, from, to }] as const;
  });
  return new Map(scored);
}

function enter(board: Scoreboard, { chunks, first, end }: Call, bests: Int32Array, huge: Map<number, Best>): void {
  const { places, positions, last, starts } = chunks;
  for (let query = first; query < end; query++) {
    const firstPair = (query - first) * last.length;
    const own = bests.subarray(firstPair * BEST_WORDS);
    for (let i = 0; i < last.length; i++) {
      if (huge.size === 0) i = board.addLowScores(query, chunks, own, i);
      const [at, shift] = [i * BEST_WORDS, positions[i] - starts[i]];
      const best = { score: own[at], strands: own[at + 1], from: own[at + 2] + shift, to: own[at + 3] + shift };
      board.add(query, places[i], huge.get(firstPair + i) ?? best, last[i]);
    }
  }
}

/** Enters every pair on the board. `roughLetters` is a guess at how many the split has. */
export async function scoreSplit(
  threads: BatchThreads,
  split: { chunks: AsyncIterable<Chunks>; roughLetters: number },
  board: Scoreboard,
  progress: (share: number) => void,
): Promise<void> {
  const queries = threads.setting.batch.names.length;
  async function* calls(): AsyncGenerator<Call> {
    let unread = split.roughLetters;
    for await (const chunks of split.chunks) {
      unread -= chunks.letters.length;
      // A compressed file that has outlasted the guess may go on as long again.
      yield* callsFor(threads, chunks, Math.abs(unread));
    }
  }
  const answers = inOrder(
    calls(),
    () => 2 * threads.width(),
    async (call) => {
      const inLanes = threads.work.scoreChunks(threads.setting, call.packed, call.first, call.end);
      return [call, ...(await Promise.all([inLanes, scoreHugePairs(threads, call)]))] as const;
    },
  );
  let letters = 0;
  for await (const [call, bests, huge] of answers) {
    enter(board, call, bests, huge);
    letters += (call.chunks.letters.length * (call.end - call.first)) / queries;
    if (call.isLast) releaseChunks(call.chunks);
    progress(Math.min(1, letters / split.roughLetters));
  }
}
