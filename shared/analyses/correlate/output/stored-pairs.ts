// Kept pairs on their way from one round to the next, in blocks.
import { inOrder } from "../../../base/in-order.ts";
import { copyBytes, fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { columnsOf, type Pairs, pairsOver, rowsOf } from "../tiles/pairs.ts";
import { PAIR_BYTES } from "../tiles/tiling.ts";

export interface PairBlock {
  key: string;
  rows: number;
}

/** Where blocks end must not depend on the threads, since a repeat of the task stores them under the same keys. */
export const BLOCK_ROWS = 262_144;
const BLOCKS_AHEAD = 2;

function joined(pieces: Pairs[], rows: number): Uint8Array {
  const bytes = new Uint8Array(rows * (PAIR_BYTES + (pieces[0].q ? 8 : 0)));
  const columns = columnsOf(pairsOver(bytes, rows));
  let filled = 0;
  for (const piece of pieces) {
    for (const [i, column] of columnsOf(piece).entries()) copyBytes(column, columns[i].subarray(filled));
    filled += piece.a.length;
  }
  return bytes;
}

export async function storePairs(
  name: string,
  pieces: Iterable<Pairs> | AsyncIterable<Pairs>,
  partials: PartialStore,
): Promise<PairBlock[]> {
  const blocks: PairBlock[] = [];
  const held: Pairs[] = [];
  let rows = 0;
  const store = async (): Promise<void> => {
    const key = `pairs/${name}/${blocks.length}`;
    await partials.put(key, joined(held.splice(0), rows));
    blocks.push({ key, rows });
    rows = 0;
  };
  for await (const piece of pieces) {
    for (let at = 0; at < piece.a.length; ) {
      if (rows === BLOCK_ROWS) await store();
      const taken = rowsOf(piece, at, at + BLOCK_ROWS - rows);
      held.push(taken);
      at += taken.a.length;
      rows += taken.a.length;
    }
  }
  if (rows > 0) await store();
  return blocks;
}

export function fetchPairs(blocks: PairBlock[], partials: PartialStore): AsyncGenerator<Pairs> {
  return inOrder(blocks, BLOCKS_AHEAD, async ({ key, rows }) => pairsOver(await fetchPartial(partials, key), rows));
}

export function countRows(blocks: PairBlock[]): number {
  return blocks.reduce((total, { rows }) => total + rows, 0);
}

/** For each of these rows, the blocks from the one that has it to the one before the next, and the rows before it there. */
export function cutBlocks(blocks: PairBlock[], starts: number[]): { blocks: PairBlock[]; skip: number }[] {
  const cuts: { blocks: PairBlock[]; skip: number }[] = [];
  let passed = 0;
  for (const block of blocks) {
    if (starts[cuts.length] !== passed) cuts.at(-1)?.blocks.push(block);
    while (starts[cuts.length] < passed + block.rows)
      cuts.push({ blocks: [block], skip: starts[cuts.length] - passed });
    passed += block.rows;
  }
  return cuts;
}
