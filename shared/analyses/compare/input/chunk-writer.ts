// Cuts a stream of bit planes into overlapping chunks.
import { chunkOrigin, chunkStart, type Layout, planesOf } from "./axis.ts";

/** A last chunk that fills less of its room than this is made smaller. */
const LEAST_FILL = 0.9;

/** Fresh memory costs more than packing does, so letters go straight to the place where all threads will read them. */
export class ChunkWriter {
  /** Finished chunks, for the caller to take away. Each is its planes, all of one length, end to end. */
  readonly ready: { index: number; bytes: Buffer }[] = [];
  index = 0;
  readonly #layout: Layout;
  readonly #mostPositions: number;
  #planes: Buffer[];

  /** `mostPositions` is a bound on the length of the axis, if one is known. */
  constructor(layout: Layout, mostPositions = Number.POSITIVE_INFINITY) {
    this.#layout = layout;
    this.#mostPositions = mostPositions;
    this.#planes = this.#allocate(this.#bytesUpTo(Math.min(this.end, mostPositions)));
  }

  /** The first position that the current chunk does not hold. */
  get end(): number {
    return chunkStart(this.index + 1, this.#layout) + this.#layout.halo;
  }

  /** `position` begins a byte. */
  write(plane: number, position: number, bits: Uint8Array): void {
    const at = this.#bytesUpTo(position);
    // Unlike set(), Buffer.fill stays a plain memcpy when memory is shared between threads.
    if (bits.length > 0) this.#planes[plane].fill(bits, at, at + bits.length);
  }

  /** Ends the current chunk, and begins the next with the bytes that they share. */
  cut(position: number): void {
    const used = this.#bytesUpTo(position);
    const origin = chunkOrigin(this.index, this.#layout);
    const held = this.#planes.map((plane) => plane.subarray(0, used));
    if (used < LEAST_FILL * this.#planes[0].length) {
      this.#planes = this.#allocate(used);
      for (const [plane, bits] of held.entries()) this.write(plane, origin, bits);
    }
    this.ready.push({ index: this.index++, bytes: Buffer.from(this.#planes[0].buffer) });
    const nextOrigin = chunkOrigin(this.index, this.#layout);
    this.#planes = this.#allocate(this.#bytesUpTo(Math.min(this.end, this.#mostPositions)));
    for (const [plane, bits] of held.entries()) this.write(plane, nextOrigin, bits.subarray((nextOrigin - origin) / 8));
  }

  #bytesUpTo(position: number): number {
    return Math.max(0, Math.ceil((position - chunkOrigin(this.index, this.#layout)) / 8));
  }

  #allocate(planeBytes: number): Buffer[] {
    const length = planesOf(this.#layout);
    const memory = new SharedArrayBuffer(length * planeBytes);
    return Array.from({ length }, (_, plane) => Buffer.from(memory, plane * planeBytes, planeBytes));
  }
}
