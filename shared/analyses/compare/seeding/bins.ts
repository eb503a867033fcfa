// Records of eight bytes, sorted into bins, as they pass from one round to the next.
// A parcel holds a run of bins: their number, where each begins and the last ends, all as u32, and then the records.
import type { CompareKernel } from "../packing/kernel-exports.ts";
import { SEED_BYTES } from "./minimizers.ts";

export const parcelBytes = (bins: number, records: number): number => 4 * (bins + 2) + SEED_BYTES * records;

/** Makes room in the kernel for so many records. Memory that is never touched costs nothing. */
export function openBins(kernel: CompareKernel, room: number): void {
  kernel.exports.setBins(kernel.allocate(4 * room), kernel.allocate(SEED_BYTES * room));
}

/** Sorts what the kernel has collected. Gives the addresses of the bins' starts and of the records. */
export function sortBins(kernel: CompareKernel, bins: number): { table: number; records: number } {
  const [table, records] = [kernel.allocate(4 * (bins + 2)), kernel.allocate(SEED_BYTES * kernel.exports.binned.value)];
  kernel.exports.sortBins(bins, table, records);
  return { table, records };
}

/** As `sortBins`, but gives the function that makes a parcel of some bins. */
export function closeBins(kernel: CompareKernel, bins: number): (first: number, count: number) => Uint8Array {
  const { table, records } = sortBins(kernel, bins);
  return (first, count) => {
    const starts = kernel.view(Uint32Array, table + 4 * first, count + 1);
    const held = starts[count] - starts[0];
    const parcel = new Uint8Array(parcelBytes(count, held));
    new Uint32Array(parcel.buffer, 0, count + 2).set([count, ...starts.map((start) => start - starts[0])]);
    parcel.set(kernel.view(Uint8Array, records + SEED_BYTES * starts[0], SEED_BYTES * held), parcelBytes(count, 0));
    return parcel;
  };
}

/** Reads a parcel, wherever in memory it lies. */
export class Parcel {
  readonly bins: number;
  readonly #bytes: Uint8Array;
  readonly #words: DataView;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#words = new DataView(bytes.buffer, bytes.byteOffset);
    this.bins = this.#words.getUint32(0, true);
  }

  /** The records of one bin, or of all. */
  count(bin?: number): number {
    return bin === undefined ? this.#start(this.bins) : this.#start(bin + 1) - this.#start(bin);
  }

  records(bin: number): Uint8Array {
    return this.#bytes.subarray(parcelBytes(this.bins, this.#start(bin)), parcelBytes(this.bins, this.#start(bin + 1)));
  }

  #start(bin: number): number {
    return this.#words.getUint32(4 + 4 * bin, true);
  }
}
