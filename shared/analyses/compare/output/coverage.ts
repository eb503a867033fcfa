// Which positions of an axis lie in some match.
import { recordAt, type Side } from "../packing/axis.ts";
import { ROW_FIELDS } from "../search/rows.ts";
import { positionOfKey, sortAsBits } from "./order.ts";

/** Stretches from `starts[i]` up to `ends[i]`. */
export interface Stretches {
  starts: Float64Array;
  ends: Float64Array;
}

/** The same positions as stretches that are in order and do not touch. It sorts the arrays that it is given. */
function unite({ starts, ends }: Stretches): Stretches {
  // A gap follows the i-th end exactly if the next start lies beyond it, so the two can be sorted apart.
  sortAsBits(starts);
  sortAsBits(ends);
  let count = 0;
  for (let i = 0, first = 0; i < starts.length; i++) {
    if (i + 1 < starts.length && starts[i + 1] <= ends[i]) continue;
    starts[count] = starts[first];
    ends[count++] = ends[i];
    first = i + 1;
  }
  return { starts: starts.slice(0, count), ends: ends.slice(0, count) };
}

export function concatenate(arrays: Float64Array[]): Float64Array {
  const whole = new Float64Array(arrays.reduce((sum, array) => sum + array.length, 0));
  let at = 0;
  for (const array of arrays) {
    whole.set(array, at);
    at += array.length;
  }
  return whole;
}

/** What a table of keyed rows covers. */
export function coveredBy(rows: Float64Array, bStarts: Float64Array): Record<Side, Stretches> {
  const count = rows.length / ROW_FIELDS;
  const [a, b] = [0, 1].map(() => ({ starts: new Float64Array(count), ends: new Float64Array(count) }));
  for (let i = 0, at = 0; i < count; i++, at += ROW_FIELDS) {
    a.starts[i] = rows[at + 1];
    a.ends[i] = a.starts[i] + rows[at + 2];
    b.starts[i] = positionOfKey(bStarts, rows[at]);
    b.ends[i] = b.starts[i] + rows[at + 2];
  }
  return { a: unite(a), b: unite(b) };
}

/** A copy of what united stretches hold from one position up to another. */
export function clip({ starts, ends }: Stretches, from: number, to: number): Stretches {
  const first = ends.findIndex((end) => end > from);
  const end = first < 0 ? -1 : starts.findLastIndex((start) => start < to) + 1;
  return {
    starts: starts.slice(first, end).map((start) => Math.max(start, from)),
    ends: ends.slice(first, end).map((one) => Math.min(one, to)),
  };
}

/** The number of covered letters in each record that has any. No stretch crosses a wall. */
export function coveredByRecord(groups: Stretches[], recordStarts: Float64Array): Map<number, number> {
  const all = (field: keyof Stretches): Float64Array => concatenate(groups.map((group) => group[field]));
  const { starts, ends } = groups.length === 1 ? groups[0] : unite({ starts: all("starts"), ends: all("ends") });
  const covered = new Map<number, number>();
  for (let i = 0; i < starts.length; ) {
    const record = recordAt(recordStarts, starts[i]);
    let letters = 0;
    for (; i < starts.length && starts[i] < recordStarts[record + 1]; i++) letters += ends[i] - starts[i];
    covered.set(record, letters);
  }
  return covered;
}
