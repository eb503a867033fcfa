// The index of an ordinary gzip file: places at which it can be entered, and the window that each needs.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { MIB } from "../../base/units.ts";
import { resolveWindow, type Scan, type Seam } from "../../formats/compression/scanner.ts";
import { scanRange } from "../../formats/compression/split-stream.ts";
import type { ObjectStore, PartialStore, StoredFile } from "../../storage/stores.ts";
import { keep, keyOf, recall } from "./kept.ts";

export interface Entry {
  bit: number;
  textOffset: number;
  /** Deflated. A member's start needs none. */
  window?: Uint8Array;
}

export interface GzipIndex {
  /** The size of the ranges that were scanned. Each gave one entry at most. */
  pieceBytes: number;
  entries: Entry[];
}

/** A scan as it travels, with its window deflated. */
export type PackedScan = Omit<Scan, "window"> & { window: Uint8Array };

export interface Range {
  start: number;
  end: number;
}

/** Change it with the layout of an index. */
const KIND = "gzip-1";
const FILE_START: Seam = { bit: 0, inMember: false, foundAt: 0 };
/** A scan that finds no seam this far beyond its range leaves the rest of the file in one piece. */
const RUN_ON_BYTES = 64 * MIB;
const FASTEST = { level: 1 };

export function keepIndex(indexes: PartialStore, file: StoredFile, index: GzipIndex): Promise<void> {
  return keep(indexes, keyOf(KIND, file), index);
}

export function recallIndex(indexes: PartialStore, file: StoredFile): Promise<GzipIndex | undefined> {
  return recall(indexes, keyOf(KIND, file));
}

/** Scans a range from a seam in it or, if none is known, from the first that it finds. */
export async function scanPiece(
  objects: ObjectStore,
  file: StoredFile,
  { start, end }: Range,
  from: Seam | number = start === 0 ? FILE_START : 8 * start,
): Promise<PackedScan | undefined> {
  const scan = await scanRange(objects, file, { from, endBit: 8 * end, lastBit: 8 * (end + RUN_ON_BYTES) });
  return scan && { ...scan, window: deflateRawSync(scan.window, FASTEST) };
}

/** Follows a file's scans from its start. One is believed only if it began at the very bit at which the last ended. */
export class ScanChain {
  readonly entries: Entry[] = [];
  readonly #objects: ObjectStore;
  readonly #file: StoredFile;
  #seam: Seam | undefined = FILE_START;
  #window: Uint8Array = new Uint8Array(0);
  #textOffset = 0;

  constructor(objects: ObjectStore, file: StoredFile) {
    this.#objects = objects;
    this.#file = file;
  }

  /** Call it for each range in turn. A false start is mended by a second scan, which also raises any damage. */
  async add(range: Range, found: PackedScan | undefined): Promise<void> {
    const seam = this.#seam;
    if (!seam || seam.foundAt >= 8 * range.end) return;
    const scan =
      found?.foundAt === seam.foundAt
        ? found
        : ((await scanPiece(this.#objects, this.#file, range, seam)) as PackedScan);
    const window = seam.inMember ? deflateRawSync(this.#window, FASTEST) : undefined;
    this.entries.push({ bit: seam.bit, textOffset: this.#textOffset, window });
    const marked = new Uint16Array(new Uint8Array(inflateRawSync(scan.window)).buffer);
    this.#window = resolveWindow({ window: marked, textBytes: scan.textBytes }, this.#window);
    this.#textOffset += scan.textBytes;
    this.#seam = scan.end;
  }
}
