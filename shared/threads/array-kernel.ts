import { Kernel } from "./kernel.ts";

/** Of an object in a kernel's memory. */
export type Address = number;

interface Allocators {
  newDoubles(length: number): Address;
  newWords(length: number): Address;
  newList(length: number): Address;
}

/**
 * An instance of a kernel that is written with typed arrays and allocates them itself. Arrays are copied in and out.
 * It frees nothing, so an instance serves one piece of work.
 */
export class ArrayKernel<Exports> {
  readonly exports: Exports;
  readonly #kernel: Kernel<Exports & Allocators>;

  constructor(name: string) {
    this.#kernel = new Kernel(name);
    this.exports = this.#kernel.exports;
  }

  putDoubles(values: ArrayLike<number>): Address {
    return this.#filled(Float64Array, this.#kernel.exports.newDoubles(values.length), values);
  }

  putWords(values: ArrayLike<number>): Address {
    return this.#filled(Uint32Array, this.#kernel.exports.newWords(values.length), values);
  }

  putColumns(columns: ArrayLike<number>[]): Address {
    const addresses = columns.map((values) => this.putDoubles(values));
    return this.#filled(Uint32Array, this.#kernel.exports.newList(columns.length), addresses);
  }

  doubles(array: Address): Float64Array {
    const [, start, bytes] = this.#fields(array);
    return this.#kernel.view(Float64Array, start, bytes / 8).slice();
  }

  words(array: Address): Uint32Array {
    const [, start, bytes] = this.#fields(array);
    return this.#kernel.view(Uint32Array, start, bytes / 4).slice();
  }

  columns(list: Address): Float64Array[] {
    const [, start, , length] = this.#fields(list);
    return Array.from(this.#kernel.view(Uint32Array, start, length), (array) => this.doubles(array));
  }

  /** As AssemblyScript lays an array out: its buffer, where its values start, their bytes and, in a list, its length. */
  #fields(array: Address): Uint32Array {
    return this.#kernel.view(Uint32Array, array >>> 0, 4);
  }

  #filled(type: typeof Float64Array | typeof Uint32Array, array: Address, values: ArrayLike<number>): Address {
    this.#kernel.view<Float64Array | Uint32Array>(type, this.#fields(array)[1], values.length).set(values);
    return array;
  }
}
