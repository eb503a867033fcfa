// Parses whole lines of a matrix or of records. The kernel reads the plain ones, and any other is split into cells here.
import { decodeText, excerpt } from "../../formats/text.ts";
import { moved } from "../../pipeline/thread-messages.ts";
import { plural } from "../../units.ts";
import { isComment, LineFault, parseValue, REFERENCES, splitLine } from "./cells.ts";
import { type CorrelateKernel, withKernel } from "./kernel.ts";
import type { Grid } from "./layout.ts";
import { Names } from "./names.ts";

export interface Text {
  bytes: Uint8Array;
  grid: Grid;
}

/** A line that cannot be read, at the byte `at` of one of the texts. */
export interface Fault {
  fault: string;
  text: number;
  at: number;
  column?: number;
}

export interface MatrixRows {
  names: string[];
  /** Row by row. */
  values: Float64Array;
}

export interface Records {
  genes: string[];
  patients: string[];
  /** By record. */
  gene: Uint32Array;
  patient: Uint32Array;
  values: Float64Array;
  /** Bit k stands for the reference rk, whether its records were wanted or not. */
  references: number;
}

const LF = 10;
const QUOTE = 34;
/** "G,r1,P," and a line end. */
const LEAST_RECORD_BYTES = 8;
/** Few enough that the engine soon swaps in the optimised kernel. */
const RECORDS_AT_ONCE = 2048;

/** Copies text into the kernel, with a line end after it. */
function storeText(kernel: CorrelateKernel, bytes: Uint8Array): number {
  const start = kernel.store(bytes);
  kernel.view(Uint8Array, start + bytes.length, 1)[0] = LF;
  return start;
}

function memoryOf(kernel: CorrelateKernel): Buffer {
  return Buffer.from(kernel.view(Uint8Array, 0, 0).buffer);
}

function nameIn(memory: Buffer, start: number, end: number): string {
  const name = memory.toString("utf8", start, end);
  return (name.includes("\ufffd") ? decodeText(memory.subarray(start, end)) : name).trim();
}

/** The cells that the grid uses, or undefined for a line with no data. */
function usedCells(bytes: Uint8Array, { delimiter, width, used }: Grid): string[] | undefined {
  const line = decodeText(bytes);
  if (isComment(line) && line.split(delimiter).length < width) return undefined;
  const cells = splitLine(line, delimiter);
  const last = cells.findLastIndex(Boolean);
  if (last < 0 || (last === 0 && isComment(line))) return undefined;
  if (last >= width || cells.length <= used[used.length - 1]) {
    const counts = `${plural(cells.length, "cell")}, not ${width}`;
    throw new LineFault(`${excerpt(line.trim(), 30)} has ${counts}. Mend the line, or copy the file again.`);
  }
  return Array.from(used, (cell) => cells[cell] ?? "");
}

function faultOf(error: unknown, text: number, at: number): Fault {
  if (!(error instanceof LineFault)) throw error;
  return { fault: error.message, text, at, column: error.column };
}

/** The end of the cell at `start`, or -1 if it is quoted in any but the plainest way. */
function cellEnd(memory: Buffer, start: number, delimiter: number): number {
  if (memory[start] !== QUOTE) return memory[start] === 32 ? -1 : memory.indexOf(delimiter, start);
  const end = memory.indexOf(QUOTE, start + 1) + 1;
  return end > 0 && memory[end] === delimiter ? end : -1;
}

function parseOddRow(line: Uint8Array, grid: Grid, values: Float64Array): string | undefined {
  const [name, ...cells] = usedCells(line, grid) ?? [];
  if (name === "") throw new LineFault("the row has no name. Name it, or remove it.");
  cells.forEach((cell, column) => {
    try {
      values[column] = parseValue(cell, grid.decimal);
    } catch (error) {
      throw Object.assign(error as LineFault, { column });
    }
  });
  return name;
}

export function parseMatrix({ bytes, grid }: Text): MatrixRows | Fault {
  return withKernel((kernel) => {
    const { parseNumbers, resumeAt } = kernel.exports;
    const [delimiter, decimal] = [grid.delimiter.charCodeAt(0), grid.decimal.charCodeAt(0)];
    const [nameCell, firstValue] = grid.used;
    const columns = grid.used.length - 1;
    const start = storeText(kernel, bytes);
    // A row has a byte for each of its values at the least.
    const values = kernel.allocate((bytes.length + 1 + columns) * 8);
    const memory = memoryOf(kernel).subarray(0, start + bytes.length + 1);
    const padded = grid.delimiter === " " && (memory.includes("  ", start) || memory.includes(" \n", start));
    const isPlain = nameCell === 0 && firstValue + columns === grid.width && delimiter !== decimal && !padded;

    const parsePlainRow = (line: number, end: number, to: number): string | undefined => {
      const nameEnd = cellEnd(memory, line, delimiter);
      let at = nameEnd;
      for (let cell = 1; cell < firstValue && at >= 0 && at < end; cell++) at = cellEnd(memory, at + 1, delimiter);
      if (at < 0 || at >= end) return undefined;
      if (parseNumbers(at + 1, delimiter, decimal, to, columns) < columns || resumeAt.value !== end + 1)
        return undefined;
      const quotes = Number(memory[line] === QUOTE);
      const name = nameIn(memory, line + quotes, nameEnd - quotes);
      return name === "" || isComment(name) ? undefined : name;
    };

    const names: string[] = [];
    for (let line = start, end = 0; line < start + bytes.length; line = end + 1) {
      end = memory.indexOf(LF, line);
      const to = values + names.length * columns * 8;
      try {
        const name =
          (isPlain ? parsePlainRow(line, end, to) : undefined) ??
          parseOddRow(memory.subarray(line, end), grid, kernel.view(Float64Array, to, columns));
        if (name !== undefined) names.push(name);
      } catch (error) {
        return faultOf(error, 0, line - start);
      }
    }
    const rows = { names, values: kernel.view(Float64Array, values, names.length * columns).slice() };
    return moved(rows, rows.values);
  });
}

function parseOddRecord(
  line: Uint8Array,
  grid: Grid,
): [gene: string, bit: number, patient: string, value: number] | undefined {
  const [gene, reference, patient, value] = usedCells(line, grid) ?? [];
  // Files that were joined end to end repeat their header.
  if (gene === undefined || /^ref(erence)?$/i.test(reference)) return undefined;
  const index = (REFERENCES as readonly string[]).indexOf(reference.toLowerCase());
  if (index < 0) throw new LineFault(`the reference is ${excerpt(reference)}. It must be r1, r2, r3 or r4.`);
  if (gene === "" || patient === "")
    throw new LineFault(`the ${gene ? "patient" : "gene"} has no name. Name it, or remove the line.`);
  return [gene, 2 << index, patient, parseValue(value, grid.decimal)];
}

/** The records of several texts together. `wanted` has bit k set if those of the reference rk are. */
export function parseRecords(texts: Text[], wanted: number): Records | Fault {
  return withKernel((kernel) => {
    const { exports } = kernel;
    const starts = texts.map(({ bytes }) => storeText(kernel, bytes));
    const most = Math.ceil(texts.reduce((sum, { bytes }) => sum + bytes.length + 4, 0) / (LEAST_RECORD_BYTES - 1));
    const slots = 2 ** Math.ceil(Math.log2(3 * most));
    const [table, list, batch] = [slots * 4, (2 * most + 1) * 8, RECORDS_AT_ONCE * 16].map((size) =>
      kernel.allocate(size),
    );
    const [geneAt, patientAt, valuesAt] = [4, 4, 8].map((size) => kernel.allocate(most * size));
    exports.setNameTable(table, slots, list);

    const memory = memoryOf(kernel);
    const places = kernel.view(Uint32Array, list, 2 * (2 * most + 1));
    const [batchWords, batchValues] = [
      kernel.view(Uint32Array, batch, 4 * RECORDS_AT_ONCE),
      kernel.view(Float64Array, batch, 2 * RECORDS_AT_ONCE),
    ];
    const [gene, patient] = [kernel.view(Uint32Array, geneAt, most), kernel.view(Uint32Array, patientAt, most)];
    const values = kernel.view(Float64Array, valuesAt, most);
    const [genes, patients] = [new Names(), new Names()];
    const [geneIds, patientIds]: number[][] = [[], []];
    const nameOf = (number: number): string =>
      nameIn(memory, places[2 * number], places[2 * number] + places[2 * number + 1]);
    let count = 0;
    let references = 0;

    const takeBatch = (size: number): void => {
      for (let i = 0; i < size; i++, count++) {
        const geneNumber = batchWords[4 * i + 2];
        const patientNumber = batchWords[4 * i + 3];
        geneIds[geneNumber] ??= genes.idOf(nameOf(geneNumber));
        patientIds[patientNumber] ??= patients.idOf(nameOf(patientNumber));
        gene[count] = geneIds[geneNumber];
        patient[count] = patientIds[patientNumber];
        values[count] = batchValues[2 * i];
      }
    };

    for (const [index, { bytes, grid }] of texts.entries()) {
      const [delimiter, decimal] = [grid.delimiter.charCodeAt(0), grid.decimal.charCodeAt(0)];
      const isPlain =
        grid.width === 4 && grid.used.every((cell, i) => cell === i) && delimiter !== 32 && delimiter !== decimal;
      const end = starts[index] + bytes.length;
      for (let line = starts[index]; line < end; ) {
        if (isPlain) {
          const size = exports.parseRecords(line, end, delimiter, decimal, wanted, batch, RECORDS_AT_ONCE);
          takeBatch(size);
          line = exports.resumeAt.value;
          if (size === RECORDS_AT_ONCE || line >= end) continue;
        }
        const lineEnd = memory.indexOf(LF, line);
        try {
          const record = parseOddRecord(memory.subarray(line, lineEnd), grid);
          references |= record?.[1] ?? 0;
          if (record && record[1] & wanted) {
            gene[count] = genes.idOf(record[0]);
            patient[count] = patients.idOf(record[2]);
            values[count++] = record[3];
          }
        } catch (error) {
          return faultOf(error, index, line - starts[index]);
        }
        line = lineEnd + 1;
      }
    }
    const records: Records = {
      genes: genes.all,
      patients: patients.all,
      gene: gene.slice(0, count),
      patient: patient.slice(0, count),
      values: values.slice(0, count),
      references: references | exports.referencesSeen.value,
    };
    return moved(records, records.gene, records.patient, records.values);
  });
}
