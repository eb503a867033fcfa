// A run is values of one split, sorted by gene and stored in chunks, so that the task which builds a band reads only
// the chunks with its genes, however those lie in the files. A gene's values keep the order of the input.
//
// A chunk is its values as doubles, then the patient of each in 32 bits unless the run is regular, then its label, and
// last the size of the label in 32 bits.
import { deserialize, serialize } from "node:v8";
import { mapInOrder } from "../../../base/in-order.ts";
import { KIB } from "../../../base/units.ts";
import { asBuffer } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { Names } from "../input/names.ts";
import type { Records } from "../input/parse-records.ts";
import type { Matrix, Sheet } from "../input/sheets.ts";

export interface Run {
  key: string;
  genes: string[];
  patients: string[];
  /** 1 for a patient that has a value. */
  observed: Uint8Array;
  /** Where each chunk starts, among the genes, and then where the last ends. */
  chunks: number[];
}

interface Label extends Pick<Run, "genes" | "patients"> {
  /** Where each gene's values start, and then where the last ends. */
  starts: Uint32Array;
  /** Every gene goes through the patients in order, once for each of its rows. */
  regular: boolean;
}

export interface Chunk extends Label {
  values: Float64Array;
  /** By value, its place among `patients`. Empty if the chunk is regular. */
  patient: Uint32Array;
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

function viewOf(label: Label, bytes: Uint8Array): Chunk {
  const { buffer, byteOffset } = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const count = label.starts[label.genes.length];
  return {
    ...label,
    values: new Float64Array(buffer, byteOffset, count),
    patient: new Uint32Array(buffer, byteOffset + 8 * count, label.regular ? 0 : count),
  };
}

export function chunkOf(bytes: Uint8Array): Chunk {
  const end = bytes.length - 4;
  return viewOf(deserialize(bytes.subarray(end - asBuffer(bytes).readUInt32LE(end), end)), bytes);
}

function emptyChunk(label: Label): { bytes: Uint8Array; chunk: Chunk } {
  const [size, text] = [label.starts[label.genes.length] * bytesPerValue(label.regular), serialize(label)];
  const bytes = new Uint8Array(size + text.length + 4);
  bytes.set(text, size);
  asBuffer(bytes).writeUInt32LE(text.length, bytes.length - 4);
  return { bytes, chunk: viewOf(label, bytes) };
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

  constructor({ genes, patients, chunks, observed }: Run, starts: Uint32Array, regular: boolean) {
    this.#next = starts.slice();
    this.#observed = observed;
    this.bytes = chunks.slice(1).map((end, i) => {
      const base = starts[chunks[i]];
      const within = starts.subarray(chunks[i], end + 1).map((start) => start - base);
      const { bytes, chunk } = emptyChunk({ genes: genes.slice(chunks[i], end), patients, starts: within, regular });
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
    this.#chunks[gene].patient[at] = patient;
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
    patients,
    observed: new Uint8Array(patients.length),
    chunks: cutChunks(starts, chunkCount(starts[names.length] * bytesPerValue(regular))),
  };
  const filler = new Filler(run, starts, regular);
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
