import { isMainThread } from "node:worker_threads";
import { copyBytes } from "../storage/bytes.ts";
import { instantiate, readKernel, wideKernel } from "./wide-kernels.ts";

const PAGE_BYTES = 65_536;
/** A cache line. Blocks are aligned to it and followed by it, so that a vector load may run past a block's end. */
const MARGIN = 64;

const modules = new Map<string, WebAssembly.Module>();

/** Gives this thread the build of a kernel that was chosen when a pool's threads were started. */
export function useBuild(name: string, module: WebAssembly.Module): void {
  modules.set(name, module);
}

interface ArrayType<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

/** An instance of the kernel in NAME/kernel/, with a memory of its own that the caller lays out. */
export class Kernel<Exports> {
  readonly exports: Exports;
  readonly #memory: WebAssembly.Memory;
  /** The first free address. Setting it back frees all that was allocated since. */
  top: number;

  constructor(name: string) {
    const module =
      modules.get(name) ??
      (isMainThread ? wideKernel(name) : undefined) ??
      new WebAssembly.Module(readKernel(`${name}.wasm`));
    modules.set(name, module);
    const { exports } = instantiate(module);
    this.exports = exports as Exports;
    this.#memory = exports.memory as WebAssembly.Memory;
    // The kernel's own static data fills the pages that it starts with.
    this.top = this.#memory.buffer.byteLength + MARGIN;
  }

  /** The address of a new block. It holds zeros unless it was freed before. Views made earlier become invalid. */
  allocate(bytes: number): number {
    const address = this.top;
    this.top += Math.ceil(bytes / MARGIN) * MARGIN + MARGIN;
    const missing = this.top - this.#memory.buffer.byteLength;
    if (missing > 0) this.#memory.grow(Math.ceil(missing / PAGE_BYTES));
    return address;
  }

  /** The address of a new block that holds a copy of `array`. */
  store(array: ArrayBufferView): number {
    const address = this.allocate(array.byteLength);
    this.write(address, array);
    return address;
  }

  write(address: number, array: ArrayBufferView): void {
    copyBytes(array, this.view(Uint8Array, address, array.byteLength));
  }

  view<T>(type: ArrayType<T>, address: number, length: number): T {
    return new type(this.#memory.buffer, address, length);
  }
}
