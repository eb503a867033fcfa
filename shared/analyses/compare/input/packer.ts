// Packs a stream of records into chunks of bit planes.

import { InputError } from "../../../base/errors.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatCount } from "../../../base/units.ts";
import { ENTRY_WORDS, parseBlock } from "../../../formats/sequences/block-parser.ts";
import type { Block } from "../../../formats/sequences/blocks.ts";
import { RecordBatch } from "../../../formats/sequences/records.ts";
import { Kernel } from "../../../threads/kernel.ts";
import type { CompareExports } from "../seeding/kernel-exports.ts";
import { type Axis, type Catalogue, chunkCount, type Layout, lettersOf, planesOf } from "./axis.ts";
import { ChunkWriter } from "./chunk-writer.ts";

/** The kernel packs into a window of this many positions. */
const WINDOW = 1 << 18;
const WINDOW_STRIDE = WINDOW / 8 + 32;

export class Packer {
  readonly chunks: ChunkWriter;
  readonly names: string[] = [];
  readonly #kernel = new Kernel<CompareExports>("compare");
  readonly #starts: number[] = [];
  readonly #uri: string;
  readonly layout: Layout;
  readonly #planes: number;
  #windowStart = 0;
  #position = 0;
  #known = 0;

  constructor(uri: string, layout: Layout, mostPositions?: number) {
    this.chunks = new ChunkWriter(layout, mostPositions);
    this.#uri = uri;
    this.layout = layout;
    this.#planes = this.#kernel.allocate(planesOf(layout) * WINDOW_STRIDE);
    this.#kernel.exports.setPlanes(this.#planes, WINDOW_STRIDE, layout.protein);
  }

  /** Adds the records of a block of a sequence file. */
  addBlock(block: Block): void {
    parseBlock(this.#kernel, block, (table, count) => {
      const { buffer } = this.#kernel.view(Uint32Array, table, count * ENTRY_WORDS);
      const batch = new RecordBatch(buffer, table, count, block.format !== "lines");
      for (let i = 0; i < count; i++) {
        if (!batch.continues(i)) this.#begin(batch.name(i) || `sequence${this.names.length + 1}`);
        this.#append(batch.sequenceStart(i), batch.length(i));
      }
    });
  }

  addRecord(name: string, letters: string): void {
    const { top } = this.#kernel;
    this.#begin(name);
    this.#append(this.#kernel.store(Buffer.from(letters, "latin1")), letters.length);
    this.#kernel.top = top;
  }

  finish(): { axis: Axis; catalogue: Catalogue } {
    this.#append(0, 1);
    const axis = { length: this.#position, records: this.names.length, known: this.#known };
    if (lettersOf(axis) === 0) throw new InputError(`${this.#uri} holds no sequences. Check that it was copied whole.`);
    this.#emptyWindow();
    while (this.chunks.index < chunkCount(axis, this.layout)) this.chunks.cut(axis.length);
    const nameStarts = new Uint32Array(axis.records + 1);
    this.names.forEach((name, i) => {
      nameStarts[i + 1] = nameStarts[i] + Buffer.byteLength(name);
    });
    const starts = Float64Array.from(this.#starts.concat(axis.length));
    return { axis, catalogue: { starts, names: Buffer.concat(this.#nameBytes()), nameStarts } };
  }

  #nameBytes(): Buffer[] {
    const group = 65_536;
    return Array.from({ length: Math.ceil(this.names.length / group) }, (_, i) =>
      Buffer.from(this.names.slice(i * group, (i + 1) * group).join("")),
    );
  }

  #begin(name: string): void {
    if (this.names.length === LIMITS.comparedRecords) {
      throw new InputError(
        `${this.#uri} has more than ${formatCount(LIMITS.comparedRecords)} sequences, the limit for compare. Divide the file.`,
      );
    }
    if (name.length > LIMITS.comparedNameLength) {
      throw new InputError(
        `${this.#uri}: the name of record ${formatCount(this.names.length + 1)} has more than ${formatCount(LIMITS.comparedNameLength)} characters. Is a line end missing after it?`,
      );
    }
    this.#append(0, 1);
    this.names.push(name);
    this.#starts.push(this.#position);
  }

  /** The address 0 stands for a wall. */
  #append(text: number, count: number): void {
    for (let done = 0; done < count; ) {
      const end = Math.min(this.chunks.end, this.#windowStart + WINDOW);
      const taken = Math.min(end - this.#position, count - done);
      this.#known += this.#kernel.exports.pack(text && text + done, taken, this.#position - this.#windowStart);
      this.#position += taken;
      done += taken;
      if (this.#position === end) this.#emptyWindow();
      if (this.#position === this.chunks.end) this.chunks.cut(this.#position);
    }
  }

  /** A byte that is only partly filled is handed on, and stays in the window too. */
  #emptyWindow(): void {
    const filled = (this.#position - this.#windowStart) / 8;
    for (let plane = 0; plane < planesOf(this.layout); plane++) {
      const bits = this.#kernel.view(Uint8Array, this.#planes + plane * WINDOW_STRIDE, Math.ceil(filled));
      this.chunks.write(plane, this.#windowStart, bits);
      bits.copyWithin(0, Math.floor(filled));
    }
    this.#windowStart += 8 * Math.floor(filled);
  }
}
