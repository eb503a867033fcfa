import { LF, LineFault, skipNotes } from "../../../formats/tables/rows.ts";
import { decodeText, excerpt } from "../../../formats/text.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { REFERENCES } from "../job.ts";
import type { Grid } from "../layout/grid.ts";
import { withKernel } from "../tiles/kernel-exports.ts";
import {
  cellsOf,
  type Fault,
  faultOf,
  memoryOf,
  nameIn,
  parseValue,
  storeRoles,
  storeText,
  type Text,
} from "./lines.ts";
import { Names } from "./names.ts";

export interface Records {
  genes: string[];
  patients: string[];
  /** By record. */
  gene: Uint32Array;
  patient: Uint32Array;
  values: Float64Array;
  /** Bit k stands for the reference rk, and bit 0 for none, whether its records were wanted or not. */
  references: number;
}

/** Few enough that the engine soon swaps in the optimised kernel. */
const RECORDS_AT_ONCE = 2048;

function textAt(memory: Buffer, start: number, end: number): string {
  const name = memory.toString("utf8", start, end);
  return (name.includes("\ufffd") ? decodeText(memory.subarray(start, end)) : name).trim();
}

/** None is shorter than "G,P," or "G,r1,P," with its line end. */
function mostRecords({ bytes, grid }: Text): number {
  return Math.ceil((bytes.length + 4) / (grid.reference === undefined ? 5 : 8));
}

function referenceBit(reference: string): number {
  const index = (REFERENCES as readonly string[]).indexOf(reference.toLowerCase());
  if (index < 0) throw new LineFault(`the reference is ${excerpt(reference)}. It must be r1, r2, r3 or r4.`);
  return 2 << index;
}

function parseOddRecord(
  line: Uint8Array,
  grid: Grid,
): [gene: string, bit: number, patient: string, value: number] | undefined {
  const cells = cellsOf(line, grid);
  const reference = cells?.[grid.reference as number];
  // Files that were joined end to end repeat their header.
  if (cells === undefined || /^ref(erence)?$/i.test(reference ?? "")) return undefined;
  const bit = reference === undefined ? 1 : referenceBit(reference);
  const [gene, patient] = [nameIn(cells, grid), cells[grid.patient as number]];
  if (!gene || !patient)
    throw new LineFault(`the ${gene ? "patient" : "gene"} has no name. Name it, or remove the line.`);
  return [gene, bit, patient, parseValue(cells[grid.values[0]], grid.decimal)];
}

/** The records of several texts together. `wanted` has bit k set if those of the reference rk are. */
export function parseRecords(texts: Text[], wanted: number): Records | Fault {
  return withKernel((kernel) => {
    const { exports } = kernel;
    const starts = texts.map(({ bytes }) => storeText(kernel, bytes));
    const roles = texts.map(({ grid }) => storeRoles(kernel, grid));
    const most = texts.reduce((sum, text) => sum + mostRecords(text), 0);
    const slots = 2 ** (32 - Math.clz32(3 * most));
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
      textAt(memory, places[2 * number], places[2 * number] + places[2 * number + 1]);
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
      const isPlain = delimiter !== 32 && delimiter !== decimal;
      const end = starts[index] + bytes.length;
      for (let line = starts[index]; line < end; ) {
        if (isPlain) {
          const size = exports.parseRecords(
            line,
            end,
            delimiter,
            decimal,
            roles[index],
            grid.width,
            wanted,
            batch,
            RECORDS_AT_ONCE,
          );
          takeBatch(size);
          line = exports.resumeAt.value;
          if (size === RECORDS_AT_ONCE || line >= end) continue;
        }
        const next = skipNotes(memory, line, end);
        if (next > line) {
          line = next;
          continue;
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
          return faultOf(error, index, memory.subarray(line, lineEnd));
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
