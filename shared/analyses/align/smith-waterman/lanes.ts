// Scores queries against many references at once, one per lane, on the calling thread.

import type { Packed } from "../input/packed-sequences.ts";
import { longestSpan, type Scoring } from "../substitution/scoring.ts";
import { emptiedKernel, kernelFor, withKernel } from "./kernel-exports.ts";
import { STRETCH_BYTES, Stretches, SWEEP_COLUMNS, type Tape, type Width } from "./tapes.ts";
import { fillTile } from "./tile.ts";
import { isHugePair } from "./wavefront.ts";

// Mirrored in ../kernel/.
/** A score, a bit for each strand that has it, and the range of the pack's letters in which it ends. */
export const BEST_WORDS = 4;
/** The first cell with a best score is among so many from the start of that range. */
export const LAP_COLUMNS = 64 * SWEEP_COLUMNS;
const QUERY_WORDS = 12;
const SATURATED_WORD = 5;

/** Queries go along a tape together until they have this many rows, whose state the second-level cache holds. */
const GROUP_ROWS = 2048;
const GROUP_QUERIES = 32;

/** One strand of a query, and the address of its bests. */
interface Query {
  letters: Uint8Array;
  strand: number;
  bests: number;
}

/** Compares rough counts of cycles. A few short references leave most lanes empty, and are better done singly. */
function fillsLanes({ stretches, lanes, sweeps, filled }: Tape, rows: number): boolean {
  const columns = sweeps * SWEEP_COLUMNS;
  return columns * (20 + 3 * rows) < 8000 * stretches.count + filled * columns * (50 * lanes + 5 * rows);
}

function scoreSingly(scoring: Scoring, { letters, strand, bests }: Query, stretches: Stretches): void {
  for (let i = 0; i < stretches.count; i++) {
    const tile = { query: letters, reference: stretches.lettersOf(i).slice(), corner: 0 };
    const { score, cells } = fillTile(scoring, tile, { least: 1, most: 1 }).peak;
    kernelFor(scoring).exports.offer(bests, strand, stretches.addressOf(i), score, cells[0]?.column ?? 0);
  }
}

/** The tape for a query. If no tape would pay, the query is scored at once. */
function tapeOrScore(scoring: Scoring, query: Query, stretches: Stretches, width: Width): Tape | undefined {
  if (stretches.count === 0) return undefined;
  const tape = stretches.tapeFor(width, longestSpan(scoring, query.letters));
  if (fillsLanes(tape, query.letters.length)) return tape;
  scoreSingly(scoring, query, stretches);
  return undefined;
}

/** Scores again in more bits what saturates. Gives for each query how many letters scored more than a byte holds. */
function scoreGroup(scoring: Scoring, queries: Query[], tape: Tape): number[] {
  const { stretches, width, lanes, plan } = tape;
  const columns = stretches.columnsOf(tape);
  return withKernel(scoring, (kernel) => {
    const words = new Uint32Array(QUERY_WORDS * queries.length);
    queries.forEach(({ letters, bests, strand }, i) => {
      const state = kernel.allocate(kernel.exports.stateBytes(letters.length));
      const saturated = kernel.allocate((stretches.count + lanes) * STRETCH_BYTES);
      words.set([kernel.store(letters), letters.length, bests, strand, state, saturated], QUERY_WORDS * i);
    });
    const table = kernel.store(words);
    kernel.exports.scoreTape(width, table, queries.length, plan, columns);
    words.set(kernel.view(Uint32Array, table, words.length));
    return queries.map((query, i) => {
      const [list, count, highLetters] = words.subarray(QUERY_WORDS * i + SATURATED_WORD);
      withKernel(scoring, () => {
        const wider = tapeOrScore(scoring, query, stretches.listed(list, count), (2 * width) as Width);
        if (wider) scoreGroup(scoring, [query], wider);
      });
      return highLetters;
    });
  });
}

/** Holds a pack of chunks in this thread's kernel, with the tapes that are made of it, until the next scorer is made. */
export class LaneScorer {
  readonly #scoring: Scoring;
  readonly #widths: Width[];
  readonly #letterCount: number;
  readonly #chunkCount: number;
  readonly #stretches: Stretches;
  #bests = { address: 0, words: 0 };

  /** `widths` are where each strand begins. They are updated: where most scores pass 255, 8 bits only waste time. */
  constructor(scoring: Scoring, { letters, starts }: Packed, widths: Width[]) {
    const kernel = emptiedKernel(scoring);
    this.#scoring = scoring;
    this.#widths = widths;
    this.#letterCount = letters.length;
    this.#chunkCount = starts.length - 1;
    const list = kernel.allocate(STRETCH_BYTES * this.#chunkCount);
    const count = kernel.exports.listChunks(kernel.store(starts), this.#chunkCount, list);
    this.#stretches = new Stretches(kernel, kernel.store(letters), list, count);
  }

  /** Takes each query's strands, and gives its best against each chunk. Huge pairs are left out. */
  score(queries: Uint8Array[][]): Int32Array {
    const kernel = kernelFor(this.#scoring);
    const words = queries.length * this.#chunkCount * BEST_WORDS;
    if (words > this.#bests.words) this.#bests = { address: kernel.allocate(4 * words), words };
    const { address } = this.#bests;
    kernel.view(Int32Array, address, words).fill(0);
    const waiting = new Map<Tape, Query[]>();
    queries.forEach((strands, i) => {
      const bests = address + 4 * i * this.#chunkCount * BEST_WORDS;
      for (const [strand, letters] of strands.entries())
        if (letters.length > 0) this.#add({ letters, strand, bests }, waiting);
    });
    for (const [tape, group] of waiting) this.#score(group, tape);
    return kernel.view(Int32Array, address, words).slice();
  }

  #add(query: Query, waiting: Map<Tape, Query[]>): void {
    const stretches = this.#stretches.without((length) => isHugePair(query.letters.length, length));
    const width = Math.max(this.#widths[query.strand], this.#scoring.magnitude > 127 ? 2 : 1) as Width;
    const tape = tapeOrScore(this.#scoring, query, stretches, width);
    if (!tape) return;
    const group = [...(waiting.get(tape) ?? []), query];
    waiting.set(tape, group);
    if (group.length < GROUP_QUERIES && group.reduce((rows, { letters }) => rows + letters.length, 0) < GROUP_ROWS)
      return;
    waiting.delete(tape);
    this.#score(group, tape);
  }

  #score(group: Query[], tape: Tape): void {
    scoreGroup(this.#scoring, group, tape).forEach((highLetters, i) => {
      this.#widths[group[i].strand] = highLetters > this.#letterCount / 2 ? 2 : 1;
    });
  }
}
