// The order of the results: by record of B, then strand, then start in B, start in A and length.
//
// One number, the key, stands for the first three. A record of n letters that starts at S has the keys from 2S on:
// one for the heading of its forward matches, n for their starts, and the same again for the reverse strand.
// A keyed row is the key, the position in A, the length and the mismatches.
import { recordAt, recordLength, type Side } from "../packing/axis.ts";
import { withKernel } from "../packing/kernel-exports.ts";
import { ROW_FIELDS } from "../search/rows.ts";

/** A place in that order: a key and a position in A. */
export type Mark = [key: number, a: number];

export function compareMarks(first: Mark, second: Mark): number {
  return first[0] - second[0] || first[1] - second[1];
}

export function headingKey(starts: Float64Array, record: number, reverse: boolean): number {
  return 2 * starts[record] + (reverse ? recordLength(starts, record) + 1 : 0);
}

/** Turns rows as a search gives them into keyed rows, where they lie. */
export function addKeys(rows: Float64Array, xSide: Side, bStarts: Float64Array): void {
  const xIsA = xSide === "a";
  for (let at = 0; at < rows.length; at += ROW_FIELDS) {
    const x = rows[at];
    const reverse = rows[at + 1] < 0;
    const y = reverse ? 1 - rows[at + 1] - rows[at + 2] : rows[at + 1];
    const b = xIsA ? y : x;
    const record = recordAt(bStarts, b);
    rows[at] = headingKey(bStarts, record, reverse) + 1 + b - bStarts[record];
    rows[at + 1] = xIsA ? x : y;
  }
}

/** The position in B of the match that has this key. */
export function positionOfKey(starts: Float64Array, key: number): number {
  const record = recordAt(starts, key / 2);
  const reverse = key > headingKey(starts, record, true);
  return key - headingKey(starts, record, reverse) - 1 + starts[record];
}

/** Sorts numbers where they lie. If none is negative their bits have the same order, and sort several times as fast. */
export function sortAsBits(numbers: Float64Array): Float64Array {
  new BigUint64Array(numbers.buffer, numbers.byteOffset, numbers.length).sort();
  return numbers;
}

/** Several tables of keyed rows as one, in order. */
export function sortRows(tables: Float64Array[]): Float64Array {
  const fields = tables.reduce((sum, table) => sum + table.length, 0);
  return withKernel((kernel) => {
    const [rows, spare] = [kernel.allocate(8 * fields), kernel.allocate(8 * fields)];
    let at = rows;
    for (const table of tables) {
      kernel.write(at, table);
      at += table.byteLength;
    }
    return kernel.view(Float64Array, kernel.exports.sortRows(rows, spare, fields / ROW_FIELDS), fields).slice();
  });
}

/** The rows of a sorted table from one mark up to another. */
export function rowsBetween(rows: Float64Array, from: Mark, to: Mark): Float64Array {
  const [start, end] = [from, to].map((mark) => {
    let [low, high] = [0, rows.length / ROW_FIELDS];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compareMarks([rows[middle * ROW_FIELDS], rows[middle * ROW_FIELDS + 1]], mark) < 0) low = middle + 1;
      else high = middle;
    }
    return low * ROW_FIELDS;
  });
  return rows.subarray(start, end);
}
