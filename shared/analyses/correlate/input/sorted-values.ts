// A run is values of one split, sorted by gene and stored in chunks. Gather merges the runs a chunk at a time,
// so that it never holds the matrix, however the genes lie in the files. A gene's values keep the order of the input.
//
// A chunk is its values as doubles and then, unless the run is regular, the patient of each in 32 bits.
import { mapInOrder } from "../../../base/in-order.ts";
import { KIB } from "../../../base/units.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { Names } from "./names.ts";
import type { Records } from "./parse-records.ts";

interface Matrix {
  genes: string[];
  patients: string[];
  /** Gene by gene or, if transposed, patient by patient. */
  values: Float64Array;
  transposed: boolean;
}

export type Sheet = Matrix | Records;

export interface Run {
  key: string;
  genes: string[];
  /** Where each gene's values start in the run, and then where the last ends. */
  starts: Uint32Array;
  patients: string[];
  /** 1 for a patient that has a value. */
  observed: Uint8Array;
  /** Every gene goes through the patients in order, once for each of its rows. */
  regular: boolean;
  /** Where each chunk starts, among the genes, and then where the last ends. */
  chunks: number[];
  references: number;
  hasMatrix: boolean;
}

export interface Chunk {
  values: Float64Array;
  patients: Uint32Array;
}

/** A split with more values than this, such as a file that cannot be cut, gives several runs. */
export const RUN_VALUES = 8_000_000;
const LEAST_CHUNK_BYTES = 256 * KIB;
const MOST_CHUNKS = 16;

export function chunkCount(bytes: number): number {
  return Math.min(MOST_CHUNKS, Math.ceil(bytes / LEAST_CHUNK_BYTES));
}

export function bytesPerValue(regular: boolean): number {
  return regular ? 8 : 12;
}

export function chunkOf(bytes: Uint8Array, regular: boolean): Chunk {
  const { buffer, byteOffset } = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const count = bytes.length / bytesPerValue(regular);
  return {
    values: new Float64Array(buffer, byteOffset, count),
    patients: new Uint32Array(buffer, byteOffset + 8 * count, regular ? 0 : count),
  };
}

export function chunkKey(run: string, chunk: number): string {
  return `values/${run}/${chunk}`;
}

function countValues(sheets: Sheet[], geneIds: Uint32Array[], places: Int32Array): Uint32Array {
  const starts = new Uint32Array(places.length + 1);
  sheets.forEach((sheet, i) => {
    const ids = geneIds[i];
    if ("gene" in sheet) for (let k = 0; k < sheet.gene.length; k++) starts[places[ids[sheet.gene[k]]] + 1]++;
    else for (const id of ids) starts[places[id] + 1] += sheet.patients.length;
  });
  for (let gene = 1; gene < starts.length; gene++) starts[gene] += starts[gene - 1];
  return starts;
}

/** Chunks end between genes, as near as may be to even shares of the values. */
function cutChunks(starts: Uint32Array, count: number): number[] {
  const genes = starts.length - 1;
  const cuts = [0];
  for (let gene = 1; gene < genes; gene++) if (starts[gene] * count >= cuts.length * starts[genes]) cuts.push(gene);
  return genes === 0 ? cuts : [...cuts, genes];
}

/** Appends values to genes, each in its own chunk. */
class Filler {
  readonly bytes: Uint8Array[];
  readonly #chunks: Chunk[] = [];
  readonly #next: Uint32Array;
  readonly #observed: Uint8Array;

  constructor({ starts, chunks, regular, observed }: Run) {
    this.#next = starts.slice();
    this.#observed = observed;
    this.bytes = chunks.slice(1).map((end, i) => {
      const base = starts[chunks[i]];
      const bytes = new Uint8Array((starts[end] - base) * bytesPerValue(regular));
      const chunk = chunkOf(bytes, regular);
      for (let gene = chunks[i]; gene < end; gene++) {
        this.#chunks.push(chunk);
        this.#next[gene] -= base;
      }
      return bytes;
    });
  }

  add(gene: number, patient: number, value: number): void {
    const at = this.#next[gene]++;
    this.#chunks[gene].values[at] = value;
    this.#chunks[gene].patients[at] = patient;
    if (!Number.isNaN(value)) this.#observed[patient] = 1;
  }

  addRecords({ gene, patient, values }: Records, genes: Uint32Array, patients: Uint32Array): void {
    for (let k = 0; k < values.length; k++) this.add(genes[gene[k]], patients[patient[k]], values[k]);
  }

  addMatrix({ values, transposed }: Matrix, genes: Uint32Array, patients: Uint32Array): void {
    const [geneStep, patientStep] = transposed ? [1, genes.length] : [patients.length, 1];
    for (let i = 0; i < genes.length; i++) {
      for (let k = 0; k < patients.length; k++) this.add(genes[i], patients[k], values[i * geneStep + k * patientStep]);
    }
  }

  addRegular({ values, patients: { length } }: Matrix, genes: Uint32Array): void {
    genes.forEach((gene, i) => {
      this.#chunks[gene].values.set(values.subarray(i * length, (i + 1) * length), this.#next[gene]);
      this.#next[gene] += length;
    });
    for (let k = 0; k < length; k++) {
      for (let at = k; at < values.length && !this.#observed[k]; at += length) {
        this.#observed[k] = Number(!Number.isNaN(values[at]));
      }
    }
  }
}

/** The numbers of each sheet's names. Sheets of one file share a list, which is looked up once. */
function numberNames(names: Names, lists: string[][]): Uint32Array[] {
  const known = new Map<string[], Uint32Array>();
  return lists.map((list) => known.get(list) ?? (known.set(list, names.idsOf(list)).get(list) as Uint32Array));
}

export function sortRun(all: Sheet[], key: string): { run: Run; chunks: Uint8Array[] } {
  const sheets = all.filter(({ values }) => values.length > 0);
  const regular = sheets.every(
    (sheet) => "transposed" in sheet && !sheet.transposed && sheet.patients === sheets[0].patients,
  );
  const [genes, patientNames] = [new Names(), new Names()];
  const geneIds = numberNames(
    genes,
    sheets.map((sheet) => sheet.genes),
  );
  const patientIds = numberNames(
    patientNames,
    sheets.map((sheet) => sheet.patients),
  );
  const patients = regular ? (sheets[0]?.patients ?? []) : patientNames.all;
  const { names, places } = genes.sorted();
  const starts = countValues(sheets, geneIds, places);
  const run: Run = {
    key,
    genes: names,
    starts,
    patients,
    observed: new Uint8Array(patients.length),
    regular,
    chunks: cutChunks(starts, chunkCount(starts[names.length] * bytesPerValue(regular))),
    references: all.reduce((bits, sheet) => bits | ("gene" in sheet ? sheet.references : 0), 0),
    hasMatrix: sheets.some((sheet) => "transposed" in sheet),
  };
  const filler = new Filler(run);
  sheets.forEach((sheet, i) => {
    const placed = geneIds[i].map((id) => places[id]);
    if ("gene" in sheet) filler.addRecords(sheet, placed, patientIds[i]);
    else if (regular) filler.addRegular(sheet, placed);
    else filler.addMatrix(sheet, placed, patientIds[i]);
  });
  return { run, chunks: filler.bytes };
}

export async function storeRun(sheets: Sheet[], key: string, partials: PartialStore): Promise<Run> {
  const { run, chunks } = sortRun(sheets, key);
  await mapInOrder(chunks, MOST_CHUNKS, (bytes, chunk) => partials.put(chunkKey(key, chunk), bytes));
  return run;
}
