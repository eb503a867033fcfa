// The TypeScript side of the matcher in ../kernel.
import { ENTRY_WORDS, type ParserExports, parseBlock } from "../../../formats/sequences/block-parser.ts";
import type { Block } from "../../../formats/sequences/blocks.ts";
import { Kernel } from "../../../threads/kernel.ts";
import { BestExcerpts, EXCERPT_BYTES, EXCERPTS_PER_READ, excerptOffsets, packAnchors } from "./anchors.ts";
import { MAX_EDITS, type Orientation, type Place, type Site } from "./layout.ts";
import { lengthsOf, type PackedGuides, reverseGuides, trimGuides } from "./packed-guides.ts";

/** What to look for in each read of a block. */
export interface Search extends Pick<Site, "places" | "titleRun"> {
  guides: PackedGuides;
  maxEdits: number;
  /** Barcodes allow substitutions alone. Their index is small, and is not kept. */
  areBarcodes?: boolean;
}

export interface Found {
  /** For each search, its words for each read. */
  columns: Int32Array[];
  badRecords: number;
}

interface Exports extends ParserExports {
  buildExactIndex(index: number, guides: number, count: number, space: number): number;
  buildRescueIndex(index: number, space: number): number;
  setPlaces(places: number, count: number): void;
  matchReads(table: number, count: number, maxEdits: number, outcomes: number, space: number): void;
  matchBarcodes(table: number, count: number, mismatches: number, outcomes: number, ranks: number): void;
  locateReads(table: number, count: number, slots: number, hits: number, space: number): void;
  pointAtTitles(table: number, count: number, run: number, titles: number): void;
  cutExcerpts(table: number, count: number, anchors: number, excerpts: number, text: number, origins: number): number;
}

/** Makes a search's column from a table of records. Whatever it allocates is freed. */
type Pass = (search: Search, table: number, count: number) => Int32Array;

/** The kernel fetches each part of the rescue index once per batch, so a batch should be a whole block. */
const BATCH_READS = 65_536;
/** A seed has up to 20 bases. With its edits, it must lie within the first 32 of a window. */
const WINDOW_OFFSETS = 32 - 20 - MAX_EDITS;
const ENTRY_BYTES = 4 * ENTRY_WORDS;
const INDEX_BYTES = 12;
const PLACE_BYTES = 32;

/** Groups offsets into windows. A window is its start, the bases that it needs, and its offsets as bits. */
function windowsOf(offsets: number[], longestGuide: number): Uint32Array {
  const words: number[] = [];
  for (const offset of offsets) {
    if (words.length === 0 || offset - words[words.length - 3] >= WINDOW_OFFSETS) words.push(offset, 0, 0);
    const at = words.length - 3;
    words[at + 1] = offset - words[at] + longestGuide + MAX_EDITS;
    words[at + 2] |= 1 << (offset - words[at]);
  }
  return Uint32Array.from(words);
}

function joinBatches(batches: Int32Array[]): Int32Array {
  if (batches.length === 1) return batches[0];
  const joined = new Int32Array(batches.reduce((sum, batch) => sum + batch.length, 0));
  let at = 0;
  for (const batch of batches) {
    joined.set(batch, at);
    at += batch.length;
  }
  return joined;
}

/** An instance of the kernel. It indexes guides when they are first needed, and keeps each index. */
export class Matcher {
  readonly #kernel = new Kernel<Exports>("screen");
  readonly #indexes = new Map<PackedGuides, Map<string, { address: number; canRescue: boolean }>>();

  /** Parses a block once, and gives each read an outcome in each search. */
  match(block: Block, searches: Search[]): Found {
    return this.#overBatches(block, searches, (search, table, count) => {
      const reads = search.titleRun === undefined ? table : this.#titlesOf(table, count, search.titleRun);
      return search.places[0].anchors ? this.#matchAnywhere(search, reads, count) : this.#matchAt(search, reads, count);
    });
  }

  /**
   * For each read, `slots` pairs for the guides that are exactly at an offset of the first place: the offset,
   * and the guide's length times 2^24 plus its number. Unused pairs hold -1.
   */
  locate(block: Block, search: Search, slots: number): Int32Array {
    const kernel = this.#kernel;
    return this.#overBatches(block, [search], (_, table, count) => {
      this.#setPlaces(search);
      const hits = kernel.store(new Int32Array(2 * slots * count).fill(-1));
      kernel.exports.locateReads(table, count, slots, hits, kernel.top);
      return kernel.view(Int32Array, hits, 2 * slots * count).slice();
    }).columns[0];
  }

  #overBatches(block: Block, searches: Search[], pass: Pass): Found {
    const kernel = this.#kernel;
    // The kernel's memory is a stack, so the indexes that are kept must lie below the block.
    for (const search of searches)
      if (!search.areBarcodes) for (const place of search.places) this.#index(search, place);
    const batches = searches.map((): Int32Array[] => []);
    const onBatch = (table: number, count: number): void => {
      // A block that opens inside a long FASTA record opens with no new read.
      const skipped = Number(count > 0 && kernel.view(Uint32Array, table, 1)[0] === 0);
      const { top } = kernel;
      searches.forEach((search, i) => {
        batches[i].push(pass(search, table + skipped * ENTRY_BYTES, count - skipped));
        kernel.top = top;
      });
    };
    const { badRecords } = parseBlock(kernel, block, onBatch, BATCH_READS);
    return { columns: batches.map(joinBatches), badRecords };
  }

  #index({ guides, maxEdits, areBarcodes }: Search, { strand, unread }: Orientation): number {
    const kernel = this.#kernel;
    const built = this.#indexes.get(guides) ?? new Map();
    if (!areBarcodes) this.#indexes.set(guides, built);
    let index = built.get(strand + unread);
    if (!index) {
      const trimmed = unread > 0 ? trimGuides(guides, unread) : guides;
      const stored = kernel.store(strand === "reverse" ? reverseGuides(trimmed) : trimmed);
      index = { address: kernel.allocate(INDEX_BYTES), canRescue: false };
      kernel.top = kernel.exports.buildExactIndex(index.address, stored, guides.length / 3, kernel.top);
      built.set(strand + unread, index);
    }
    if (maxEdits > 0 && !areBarcodes && !index.canRescue) {
      kernel.top = kernel.exports.buildRescueIndex(index.address, kernel.top);
      index.canRescue = true;
    }
    return index.address;
  }

  #setPlaces(search: Search): void {
    const kernel = this.#kernel;
    const { guides, places } = search;
    const packed = Buffer.alloc(PLACE_BYTES * places.length);
    places.forEach((place, i) => {
      const windows = windowsOf(place.offsets, lengthsOf(guides).longest - place.unread);
      const words = Uint32Array.of(this.#index(search, place), kernel.store(windows), windows.length / 3, 0);
      packed.set(new Uint8Array(words.buffer), i * PLACE_BYTES);
      packed.write(place.flanks.join(""), i * PLACE_BYTES + words.byteLength);
    });
    kernel.exports.setPlaces(kernel.store(packed), places.length);
  }

  #titlesOf(table: number, count: number, run: number): number {
    const titles = this.#kernel.allocate(count * ENTRY_BYTES);
    this.#kernel.exports.pointAtTitles(table, count, run, titles);
    return titles;
  }

  #matchAt(search: Search, table: number, count: number): Int32Array {
    const kernel = this.#kernel;
    this.#setPlaces(search);
    const outcomes = kernel.allocate(4 * count);
    if (search.areBarcodes)
      kernel.exports.matchBarcodes(table, count, search.maxEdits, outcomes, kernel.allocate(4 * count));
    else kernel.exports.matchReads(table, count, search.maxEdits, outcomes, kernel.top);
    return kernel.view(Int32Array, outcomes, count).slice();
  }

  #matchAnywhere(search: Search, table: number, count: number): Int32Array {
    const kernel = this.#kernel;
    const [excerpts, text, origins] = [ENTRY_BYTES, EXCERPT_BYTES, 8].map((bytes) =>
      kernel.allocate(bytes * EXCERPTS_PER_READ * count),
    );
    const best = new BestExcerpts(count);
    for (const place of search.places) {
      const anchors = kernel.store(packAnchors(place.anchors as Place["flanks"], search.guides));
      const found = kernel.exports.cutExcerpts(table, count, anchors, excerpts, text, origins);
      const places = [{ ...place, offsets: excerptOffsets(search.guides) }];
      best.add(this.#matchAt({ ...search, places }, excerpts, found), kernel.view(Int32Array, origins, 2 * found));
    }
    return best.outcomes;
  }
}
