// Rows of the result, column by column. Genes are their places in the matrix.

import { copyBytes } from "../../../storage/bytes.ts";
import { borrow } from "../../../threads/shared-memory.ts";
import { PAIR_BYTES } from "./tiling.ts";

export interface Pairs {
  a: Uint32Array;
  b: Uint32Array;
  r: Float64Array;
  p: Float64Array;
  n: Uint32Array;
  q?: Float64Array;
}

export function newPairs(count: number): Pairs {
  const [a, b, n] = [0, 1, 2].map(() => new Uint32Array(count));
  return { a, b, r: new Float64Array(count), p: new Float64Array(count), n };
}

/** In the order of the result's columns. */
export function columnsOf({ a, b, r, p, n, q }: Pairs): (Uint32Array | Float64Array)[] {
  return q ? [a, b, r, p, n, q] : [a, b, r, p, n];
}

export function copyPair(from: Pairs, i: number, to: Pairs, k: number): void {
  to.a[k] = from.a[i];
  to.b[k] = from.b[i];
  to.r[k] = from.r[i];
  to.p[k] = from.p[i];
  to.n[k] = from.n[i];
}

/** Some rows, uncopied. */
export function rowsOf({ a, b, r, p, n, q }: Pairs, start: number, end: number): Pairs {
  const cut = <T extends Uint32Array | Float64Array>(column: T): T => column.subarray(start, end) as T;
  return { a: cut(a), b: cut(b), r: cut(r), p: cut(p), n: cut(n), q: q && cut(q) };
}

/** Columns that lie one after another in `bytes`. There is a q if there is room for it. */
export function pairsOver(bytes: Uint8Array, rows: number): Pairs {
  const { buffer, byteOffset } = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const doubles = (at: number): Float64Array => new Float64Array(buffer, byteOffset + at * rows, rows);
  const wordsAt = bytes.length > PAIR_BYTES * rows ? 24 : 16;
  const [a, b, n] = [0, 4, 8].map((at) => new Uint32Array(buffer, byteOffset + (wordsAt + at) * rows, rows));
  return { a, b, r: doubles(0), p: doubles(8), n, q: wordsAt > 16 ? doubles(16) : undefined };
}

/** Copies of the rows, `size` at a time wherever the pieces end, in shared memory that is to be given back. */
export async function* inBatches(pieces: Iterable<Pairs> | AsyncIterable<Pairs>, size: number): AsyncGenerator<Pairs> {
  let batch: Pairs | undefined;
  let filled = 0;
  for await (const piece of pieces) {
    for (let at = 0; at < piece.a.length; ) {
      batch ??= pairsOver(borrow(size * (PAIR_BYTES + (piece.q ? 8 : 0))), size);
      const taken = columnsOf(rowsOf(piece, at, at + size - filled));
      for (const [i, column] of columnsOf(batch).entries()) copyBytes(taken[i], column.subarray(filled));
      at += taken[0].length;
      filled += taken[0].length;
      if (filled < size) continue;
      yield batch;
      [batch, filled] = [undefined, 0];
    }
  }
  if (batch) yield rowsOf(batch, 0, filled);
}

/** Turns the sizes of groups into the places where they start, and gives the size of all. */
export function countsToStarts(counts: Uint32Array): number {
  let total = 0;
  for (let i = 0; i < counts.length; i++) {
    total += counts[i];
    counts[i] = total - counts[i];
  }
  return total;
}

function countKeys(keys: Uint32Array, counts: Uint32Array): void {
  for (let i = 0; i < keys.length; i++) counts[keys[i]]++;
}

function placeByKeys(piece: Pairs, keys: Uint32Array, next: Uint32Array, sorted: Pairs): void {
  for (let i = 0; i < keys.length; i++) copyPair(piece, i, sorted, next[keys[i]]++);
}

/** Joins pieces in order of a key below `limit`. Rows with the same key keep their order. */
export function sortPairs(pieces: Pairs[], keysOf: (piece: Pairs) => Uint32Array, limit: number): Pairs {
  const next = new Uint32Array(limit);
  const keys = pieces.map(keysOf);
  for (const some of keys) countKeys(some, next);
  const sorted = newPairs(countsToStarts(next));
  for (const [i, piece] of pieces.entries()) placeByKeys(piece, keys[i], next, sorted);
  return sorted;
}

/** With the earlier gene of each pair as `a`. */
export function turned(pairs: Pairs): Pairs {
  const { a, b } = pairs;
  return { ...pairs, a: a.map((gene, i) => Math.min(gene, b[i])), b: b.map((gene, i) => Math.max(gene, a[i])) };
}

/** Drops from sorted pairs each that repeats the one before it. */
export function dropRepeats(sorted: Pairs): Pairs {
  const { a, b } = sorted;
  let count = 0;
  for (let i = 0; i < a.length; i++) {
    if (count === 0 || a[i] !== a[count - 1] || b[i] !== b[count - 1]) copyPair(sorted, i, sorted, count++);
  }
  return rowsOf(sorted, 0, count);
}

/** The `rows` rows after the first `skip`. It reads the pieces to their end. */
export async function* someRows(pieces: AsyncIterable<Pairs>, skip: number, rows: number): AsyncGenerator<Pairs> {
  let passed = 0;
  for await (const piece of pieces) {
    yield rowsOf(piece, Math.max(0, skip - passed), Math.max(0, skip + rows - passed));
    passed += piece.a.length;
  }
}
