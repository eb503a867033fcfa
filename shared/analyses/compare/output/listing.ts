// Writes sorted matches as rows of the table and of the .mums file.
import { tsvCell } from "../../../formats/tables/cells.ts";
import { type Catalogue, nameOf, recordAt, recordLength, type Side } from "../packing/axis.ts";
import { ROW_FIELDS } from "../search/rows.ts";
import { longestDots } from "./dots.ts";
import { compareMarks, headingKey, type Mark } from "./order.ts";

export const TABLE_HEADER = "a\ta_start\ta_end\tb\tb_start\tb_end\tstrand\tlength\tmismatches\n";

export interface Listing {
  table: Uint8Array;
  mums: Uint8Array;
  /** The number of matches on each strand. */
  forward: number;
  reverse: number;
  dots: Float64Array;
}

export interface ListingOptions {
  catalogues: Record<Side, Catalogue>;
  strands: number;
  from: Mark;
  to: Mark;
}

const [TAB, LF, SPACE, PLUS, MINUS, ZERO] = [9, 10, 32, 43, 45, 48];
/** More than the numbers of one row can take. */
const NUMBER_BYTES = 128;
const MUMS_COLUMN = 8;
const FILLS_COLUMN = 10_000_000;

/** Text that is written a byte at a time, since a string for each number would cost more than finding the match. */
class Text {
  bytes: Uint8Array;
  length = 0;

  constructor(expectedBytes: number) {
    this.bytes = new Uint8Array(expectedBytes);
  }

  /** Also makes room for the numbers of a row. */
  name(name: Uint8Array): void {
    const needed = this.length + name.length + NUMBER_BYTES;
    if (needed > this.bytes.length) {
      const larger = new Uint8Array(2 * needed);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes.set(name, this.length);
    this.length += name.length;
  }

  /** Set to the right in at least `width` columns, and followed by one more byte. */
  number(value: number, width: number, after: number): void {
    const { bytes } = this;
    let digits = 1;
    for (let power = 10; power <= value; power *= 10) digits++;
    let at = this.length + Math.max(digits, width);
    const end = at;
    let rest = value;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / 10)) bytes[--at] = ZERO + (rest % 10);
    for (let small = rest | 0; at > end - digits; small = (small / 10) | 0) bytes[--at] = ZERO + (small % 10);
    while (at > this.length) bytes[--at] = SPACE;
    bytes[end] = after;
    this.length = end + 1;
  }

  byte(value: number): void {
    this.bytes[this.length++] = value;
  }
}

/** How each record of A begins a row of the table and a row of the .mums file, which names none if A has only one. */
function labelsOf(catalogue: Catalogue): (record: number) => Uint8Array[] {
  const { nameStarts } = catalogue;
  const widest = nameStarts.reduce((most, start, i) => Math.max(most, start - (nameStarts[i - 1] ?? 0)), 0);
  const labels = new Map<number, Uint8Array[]>();
  return (record) => {
    if (!labels.has(record)) {
      const name = nameOf(catalogue, record);
      const padded = nameStarts.length === 2 ? "" : `  ${name}${" ".repeat(widest - Buffer.byteLength(name))}  `;
      labels.set(record, [Buffer.from(`${tsvCell(name)}\t`), Buffer.from(padded)]);
    }
    return labels.get(record) as Uint8Array[];
  };
}

export function listMatches(rows: Float64Array, { catalogues: { a, b }, strands, from, to }: ListingOptions): Listing {
  const count = rows.length / ROW_FIELDS;
  const [table, mums] = [new Text(96 * count), new Text(32 * count)];
  const dots = new Float64Array(rows.length);
  const labelOf = labelsOf(a);
  const totals = [0, 0];
  let row = 0;

  function listRow(bRecord: number, bLabel: Uint8Array, reverse: boolean, heading: number): void {
    const at = row * ROW_FIELDS;
    const aPosition = rows[at + 1];
    const length = rows[at + 2];
    const mismatches = rows[at + 3];
    const aRecord = recordAt(a.starts, aPosition);
    const aStart = aPosition - a.starts[aRecord] + 1;
    const bStart = rows[at] - heading;
    const labels = labelOf(aRecord);
    table.name(labels[0]);
    table.number(aStart, 0, TAB);
    table.number(aStart + length - 1, 0, TAB);
    table.name(bLabel);
    table.number(bStart, 0, TAB);
    table.number(bStart + length - 1, 0, TAB);
    table.byte(reverse ? MINUS : PLUS);
    table.byte(TAB);
    table.number(length, 0, TAB);
    table.number(mismatches, 0, LF);
    if (mismatches === 0) {
      mums.name(labels[1]);
      // mummerplot refuses a line that does not begin with a space.
      if (labels[1].length === 0 && aStart >= FILLS_COLUMN) mums.byte(SPACE);
      mums.number(aStart, MUMS_COLUMN, SPACE);
      mums.byte(SPACE);
      // MUMmer gives the letter of B that pairs with the first letter in A.
      mums.number(reverse ? bStart + length - 1 : bStart, MUMS_COLUMN, SPACE);
      mums.byte(SPACE);
      mums.number(length, MUMS_COLUMN, LF);
    }
    const bPosition = b.starts[bRecord] + bStart - 1;
    dots[at] = aPosition;
    dots[at + 1] = reverse ? -bPosition : bPosition;
    dots[at + 2] = length;
    dots[at + 3] = mismatches;
  }

  for (let record = recordAt(b.starts, from[0] / 2); record <= recordAt(b.starts, to[0] / 2); record++) {
    const name = nameOf(b, record);
    const label = Buffer.from(`${tsvCell(name)}\t`);
    for (let strand = 0; strand < strands; strand++) {
      const heading = headingKey(b.starts, record, strand === 1);
      if (compareMarks(from, [heading, 0]) <= 0 && compareMarks([heading, 0], to) < 0) {
        mums.name(Buffer.from(`> ${name}${strand === 1 ? " Reverse" : ""}\n`));
      }
      const [first, lastKey] = [row, heading + recordLength(b.starts, record)];
      for (; row < count && rows[row * ROW_FIELDS] <= lastKey; row++) listRow(record, label, strand === 1, heading);
      totals[strand] += row - first;
    }
  }
  return {
    table: table.bytes.subarray(0, table.length),
    mums: mums.bytes.subarray(0, mums.length),
    forward: totals[0],
    reverse: totals[1],
    dots: longestDots(dots),
  };
}
