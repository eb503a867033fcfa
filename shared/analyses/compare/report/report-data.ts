// What the report is drawn from.
import { type Catalogue, nameOf, recordAt, recordLength, type Side } from "../packing/axis.ts";
import { ROW_FIELDS } from "../search/rows.ts";

export interface ShownRecord {
  name: string;
  /** The position of its first letter on the axis. */
  start: number;
  length: number;
  covered: number;
}

export interface ShownAxis {
  title: string;
  length: number;
  letters: number;
  covered: number;
  records: number;
  /** In order: the longest records, and all that a dot lies in. */
  shown: ShownRecord[];
}

export interface CompareReport {
  axes: Record<Side, ShownAxis>;
  unit: string;
  forward: number;
  reverse: number;
  /** The fields of all dots, joined by commas. */
  dots: string;
}

const LONGEST_RECORDS_SHOWN = 2000;

export function shownRecords(
  catalogue: Catalogue,
  covered: Float64Array,
  dots: Float64Array,
  field: number,
): ShownRecord[] {
  const { starts } = catalogue;
  const byLength = Array.from(covered.keys()).sort((a, b) => recordLength(starts, b) - recordLength(starts, a));
  const shown = new Set(byLength.slice(0, LONGEST_RECORDS_SHOWN));
  for (let at = field; at < dots.length && shown.size < covered.length; at += ROW_FIELDS) {
    shown.add(recordAt(starts, Math.abs(dots[at])));
  }
  return Array.from(Uint32Array.from(shown).sort(), (record) => ({
    name: nameOf(catalogue, record),
    start: starts[record],
    length: recordLength(starts, record),
    covered: covered[record],
  }));
}
