// The TypeScript side of the matcher in ../kernel.
import { type ParserExports, parseBlock } from "../../../formats/sequences/block-parser.ts";
import type { Block } from "../../../formats/sequences/blocks.ts";
import { Kernel } from "../../../threads/kernel.ts";

export const GUIDE_LENGTHS = { least: 4, most: 32 } as const;
export const MAX_EDITS = 3;
export const MAX_OFFSET = 999;
export const FLANK_BASES = 8;
/** The exact matches that `locate` reports for one read. */
export const HIT_SLOTS = 4;

/** The kernel fetches each part of the rescue index once per batch, so a batch should be a whole block. */
const BATCH_READS = 65_536;

const SEED_BASES = 20;

export type Strand = "forward" | "reverse";

/** Distinct sequences as three words each: two bit planes, then the length times 2^24 plus the guide's number. */
export type PackedGuides = Uint32Array;

/** Where the guides lie in the reads of one file. */
export interface Layout {
  strand: Strand;
  /** In rising order. */
  offsets: number[];
  /** The vector's bases before the guide and after it, as they stand in the read. N marks a place that varies. */
  flanks: [string, string];
}

interface Exports extends ParserExports {
  buildExactIndex(guides: number, count: number, space: number): number;
  buildRescueIndex(space: number): number;
  setWindows(windows: number, count: number): void;
  setFlanks(flanks: number): void;
  matchReads(table: number, count: number, maxEdits: number, outcomes: number, space: number): number;
  locateReads(table: number, count: number, slots: number, hits: number, space: number): void;
}

/** Packs distinct sequences of A, C, G and T, from long to short as the kernel wants them. */
export function packGuides(sequences: string[]): PackedGuides {
  const packed = new Uint32Array(3 * sequences.length);
  const starts = new Uint32Array(GUIDE_LENGTHS.most + 2);
  for (const { length } of sequences) starts[length - 1]++;
  for (let length = GUIDE_LENGTHS.most - 1; length >= 0; length--) starts[length] += starts[length + 1];
  sequences.forEach((sequence, number) => {
    const at = 3 * starts[sequence.length]++;
    for (let i = 0; i < sequence.length; i++) {
      packed[at] |= ((sequence.charCodeAt(i) >> 1) & 1) << i;
      packed[at + 1] |= ((sequence.charCodeAt(i) >> 2) & 1) << i;
    }
    packed[at + 2] = (sequence.length << 24) | number;
  });
  return packed;
}

function reverseBits(word: number, length: number): number {
  let bits = ((word >>> 1) & 0x55555555) | ((word & 0x55555555) << 1);
  bits = ((bits >>> 2) & 0x33333333) | ((bits & 0x33333333) << 2);
  bits = ((bits >>> 4) & 0x0f0f0f0f) | ((bits & 0x0f0f0f0f) << 4);
  bits = ((bits >>> 8) & 0x00ff00ff) | ((bits & 0x00ff00ff) << 8);
  return ((bits >>> 16) | (bits << 16)) >>> (32 - length);
}

/** Each guide's reverse complement. The complement of a base differs from it in the high plane alone. */
export function reverseGuides(guides: PackedGuides): PackedGuides {
  const reversed = guides.slice();
  for (let at = 0; at < guides.length; at += 3) {
    const length = guides[at + 2] >>> 24;
    reversed[at] = reverseBits(guides[at], length);
    reversed[at + 1] = reverseBits(~guides[at + 1], length);
  }
  return reversed;
}

/** Groups offsets so that their seeds lie within 32 bases. A window is its start, the bases that it needs, and its offsets as bits. */
function windowsOf(offsets: number[], longestGuide: number): Uint32Array {
  const span = 32 - Math.min(longestGuide, SEED_BASES) - MAX_EDITS;
  const words: number[] = [];
  for (const offset of offsets) {
    if (words.length === 0 || offset - words[words.length - 3] >= span) words.push(offset, 0, 0);
    const at = words.length - 3;
    words[at + 1] = offset - words[at] + longestGuide + MAX_EDITS;
    words[at + 2] |= 1 << (offset - words[at]);
  }
  return Uint32Array.from(words);
}

/** The guides of one strand, indexed. The part for rescue is built when it is first needed. */
export class GuideIndex {
  readonly #kernel = new Kernel<Exports>("screen");
  readonly #longestGuide: number;
  #canRescue = false;

  constructor(guides: PackedGuides) {
    const address = this.#kernel.store(guides);
    this.#longestGuide = guides[2] >>> 24;
    this.#kernel.top = this.#kernel.exports.buildExactIndex(address, guides.length / 3, this.#kernel.top);
  }

  /** An outcome for each read of the block. */
  match(block: Block, { offsets, flanks }: Omit<Layout, "strand">, maxEdits: number): Int32Array {
    const kernel = this.#kernel;
    if (maxEdits > 0 && !this.#canRescue) {
      kernel.top = kernel.exports.buildRescueIndex(kernel.top);
      this.#canRescue = true;
    }
    return this.#overBatches(block, offsets, 1, (table, count, out) => {
      kernel.exports.setFlanks(kernel.store(Buffer.from(flanks.join(""))));
      return kernel.exports.matchReads(table, count, maxEdits, out, kernel.top);
    });
  }

  /** For each read, HIT_SLOTS pairs of an offset and the guide that is exactly there. Unused pairs hold -1. */
  locate(block: Block, offsets: number[]): Int32Array {
    return this.#overBatches(block, offsets, 2 * HIT_SLOTS, (table, count, out) => {
      this.#kernel.view(Int32Array, out, 2 * HIT_SLOTS * count).fill(-1);
      this.#kernel.exports.locateReads(table, count, HIT_SLOTS, out, this.#kernel.top);
      return count;
    });
  }

  /** Joins the `width` words for each read that `run` leaves at `out`. */
  #overBatches(
    block: Block,
    offsets: number[],
    width: number,
    run: (table: number, count: number, out: number) => number,
  ): Int32Array {
    const kernel = this.#kernel;
    const { top } = kernel;
    const batches: Int32Array[] = [];
    try {
      const windows = windowsOf(offsets, this.#longestGuide);
      kernel.exports.setWindows(kernel.store(windows), windows.length / 3);
      const out = kernel.allocate(4 * width * BATCH_READS);
      parseBlock(
        kernel,
        block,
        (table, count) => {
          const reads = run(table, count, out);
          batches.push(kernel.view(Int32Array, out, width * reads).slice());
        },
        BATCH_READS,
      );
    } finally {
      kernel.top = top;
    }
    if (batches.length === 1) return batches[0];
    const joined = new Int32Array(batches.reduce((sum, batch) => sum + batch.length, 0));
    let at = 0;
    for (const batch of batches) {
      joined.set(batch, at);
      at += batch.length;
    }
    return joined;
  }
}
