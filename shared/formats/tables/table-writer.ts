// Writes a table from its columns with the kernel in ./kernel. A string for each cell would cost more than the analysis.
import { KIB } from "../../base/units.ts";
import { Kernel } from "../../threads/kernel.ts";

type Numbers = Float64Array | Uint32Array | Uint16Array | Uint8Array | number[];

export interface Column {
  /** By row. Those of a column of text are numbers of its `lines`. */
  values: Numbers;
  /** Cells that are safe to write, joined by newlines. */
  lines?: string;
  /** Five significant digits, or all of those before the point, in place of full precision. */
  isBrief?: boolean;
  /** The character that joins each cell to the next, if not the table's delimiter. */
  joiner?: string;
}

interface Exports {
  findLines(text: number, end: number, starts: number): void;
  writeCells(columns: number, columnCount: number, rows: number, limit: number): void;
  row: { value: number };
  column: { value: number };
  output: { value: number };
}

/** As R reads it. */
const MISSING_CELL = "NA";
const [TEXT, FULL, BRIEF] = [0, 1, 2];
const OUTPUT_BYTES = 256 * KIB;
const NUMBER_BYTES = 32;
/** The cells that are copied into the kernel at a time. */
const BATCH_CELLS = 32_768;

let shared: Kernel<Exports> | undefined;

export const inFull = (values: Numbers): Column => ({ values });
export const brief = (values: Numbers): Column => ({ values, isBrief: true });

function numberText(value: number, isBrief = false): string {
  return Number.isNaN(value) ? MISSING_CELL : String(isBrief ? Number(value.toPrecision(5)) : value);
}

function storeLines(kernel: Kernel<Exports>, lines: string): number {
  const bytes = Buffer.from(lines);
  const [text, starts] = [kernel.store(bytes), kernel.allocate(4 * (bytes.length + 2))];
  kernel.exports.findLines(text, text + bytes.length, starts);
  return starts;
}

/** The table's bytes in pieces, each valid until the next is asked for. */
function* piecesOf(kernel: Kernel<Exports>, columns: Column[], delimiter: string): Generator<Uint8Array> {
  const { writeCells, row, column, output } = kernel.exports;
  const batchRows = Math.ceil(BATCH_CELLS / columns.length);
  const joiners = columns.map(({ joiner = delimiter }, i) => (i === columns.length - 1 ? "\n" : joiner));
  const places = columns.map(() => kernel.allocate(8 * batchRows));
  const words = columns.flatMap(({ lines, isBrief }, i) => {
    const kind = lines === undefined ? (isBrief ? BRIEF : FULL) : TEXT;
    return [kind, joiners[i].charCodeAt(0), places[i], lines === undefined ? 0 : storeLines(kernel, lines)];
  });
  const described = kernel.store(Uint32Array.from(words));
  const longestCell = columns.reduce((most, { lines = "" }) => Math.max(most, 3 * lines.length), NUMBER_BYTES);
  const start = kernel.allocate(OUTPUT_BYTES + longestCell);
  const memory = Buffer.from(kernel.view(Uint8Array, 0, 0).buffer);

  output.value = start;
  for (let first = 0, rows = columns[0].values.length; first < rows; first += batchRows) {
    const count = Math.min(batchRows, rows - first);
    const batch = columns.map(({ values }, i) => {
      const own = kernel.view(Float64Array, places[i], count);
      own.set(values.slice(first, first + count));
      return own;
    });
    for (row.value = column.value = 0; ; ) {
      writeCells(described, columns.length, count, start + OUTPUT_BYTES);
      if (row.value === count) break;
      if (output.value > start + OUTPUT_BYTES) {
        yield memory.subarray(start, output.value);
        output.value = start;
        continue;
      }
      const at = column.value++;
      output.value += memory.write(numberText(batch[at][row.value], columns[at].isBrief) + joiners[at], output.value);
    }
  }
  yield memory.subarray(start, output.value);
}

/** `header` must already be safe to write. Each piece of the result has a buffer of its own, which can be moved. */
export function writeTable(header: string[], columns: Column[], delimiter = "\t"): Uint8Array[] {
  shared ??= new Kernel<Exports>("tables");
  const { top } = shared;
  const pieces = Array.from(piecesOf(shared, columns, delimiter), (piece) => new Uint8Array(piece));
  shared.top = top;
  return [new TextEncoder().encode(`${header.join(delimiter)}\n`), ...pieces];
}
