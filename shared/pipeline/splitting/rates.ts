// How fast files are read, from a sample of each.
import { KIB, MIB } from "../../base/units.ts";
import { Inflater } from "../../formats/compression/inflater.ts";
import { type Scan, Scanner } from "../../formats/compression/scanner.ts";
import type { RecordFile } from "../../formats/sequences/splits.ts";
import { readRange } from "../../storage/bytes.ts";
import type { ObjectStore } from "../../storage/stores.ts";
import type { Context } from "../context.ts";
import { recallIndex, scanPiece } from "./gzip-index.ts";

/** What a sample says about reading a file. It is plain data: multiply `file.size` to model a larger one. */
export interface FileRates {
  file: RecordFile;
  /** Each for one stored byte. */
  textPerByte: number;
  inflateSeconds: number;
  scanSeconds: number;
  /** In gzip, the distance to the first place at which it can be cut. Infinite if a scan would give up before that. */
  firstSeamBytes: number;
  /** The pieces of the index that an earlier run has kept. */
  indexedPieceBytes?: number;
}

const SAMPLE_BYTES = 256 * KIB;
/** A file's first block begins within this, and is no place at which to cut. */
const HEADER_BYTES = 512;
const SAMPLE_TEXT_BYTES = 4 * MIB;
/** The kernel reaches its full speed only after some use, so the first files are timed over and over for this long. */
const TIMING_SECONDS = 0.03;
const TIMED_FILES = 2;

function leastSeconds(action: () => void, duration: number): number {
  let least = Number.POSITIVE_INFINITY;
  for (let spent = 0; spent <= duration; ) {
    const start = performance.now();
    action();
    const seconds = (performance.now() - start) / 1000;
    least = Math.min(least, seconds);
    spent += seconds + Number.EPSILON;
  }
  return least;
}

function inflateSample(file: RecordFile, sample: Uint8Array, room: Uint8Array): { bit: number; textBytes: number } {
  const inflater = new Inflater(file.uri);
  try {
    inflater.decoder.feed(sample, sample.length === file.size);
    const textBytes = inflater.read(room);
    return { bit: inflater.decoder.bit, textBytes };
  } finally {
    inflater.decoder.release();
  }
}

function scanSample(file: RecordFile, sample: Uint8Array, endBit: number, lastBit = endBit): Scan | undefined {
  const scanner = new Scanner(file.uri, { from: 0, endBit, lastBit });
  scanner.decoder.feed(sample, sample.length === file.size);
  scanner.advance();
  scanner.decoder.release();
  return scanner.scan;
}

/** Nearly every compressor begins a new block within the sample. One that does not is followed further. */
async function findFirstSeam(objects: ObjectStore, file: RecordFile, sample: Uint8Array): Promise<number> {
  const end = Math.min(sample.length, HEADER_BYTES);
  const scan =
    scanSample(file, sample, 8 * end, 8 * sample.length) ?? (await scanPiece(objects, file, { start: 0, end }));
  return scan?.end ? scan.end.bit / 8 : Number.POSITIVE_INFINITY;
}

/** Reads the start of each compressed file. */
export async function measureFiles(
  { objects, indexes }: Pick<Context, "objects" | "indexes">,
  files: RecordFile[],
): Promise<FileRates[]> {
  const room = new Uint8Array(SAMPLE_TEXT_BYTES);
  const rates = new Map<string, Omit<FileRates, "file">>();
  for (const file of files) {
    if (file.compression === "none" || rates.has(file.uri)) continue;
    const sample = await readRange(objects, file, 0, SAMPLE_BYTES);
    const { bit, textBytes } = inflateSample(file, sample, room);
    const duration = rates.size < TIMED_FILES && sample.length < file.size ? TIMING_SECONDS : 0;
    const isGzip = file.compression === "gzip";
    rates.set(file.uri, {
      textPerByte: (8 * textBytes) / bit,
      inflateSeconds: (8 * leastSeconds(() => inflateSample(file, sample, room), duration)) / bit,
      scanSeconds: isGzip ? (8 * leastSeconds(() => scanSample(file, sample, bit), duration)) / bit : 0,
      firstSeamBytes: isGzip ? await findFirstSeam(objects, file, sample) : 0,
      indexedPieceBytes: isGzip ? (await recallIndex(indexes, file))?.pieceBytes : undefined,
    });
  }
  return files.map((file) => ({
    file,
    textPerByte: 1,
    inflateSeconds: 0,
    scanSeconds: 0,
    firstSeamBytes: 0,
    ...rates.get(file.uri),
  }));
}
