// A table of any size, however it was saved, as blocks of lines: all of them, or a sample from all through it.
import { mapInOrder } from "../../base/in-order.ts";
import { KIB } from "../../base/units.ts";
import { asBuffer, readRange } from "../../storage/bytes.ts";
import type { ByteSource, ObjectStore, StoredFile } from "../../storage/stores.ts";
import { inflateHead, isGzip } from "../compression/gzip.ts";
import { HEAD_BYTES, sniffText } from "../compression/text-file.ts";
import { refuseOtherFormats } from "../other-formats.ts";
import { readBlocks, releaseBlock } from "../sequences/blocks.ts";
import { type RecordFile, type Split, wholeFile } from "../sequences/splits.ts";
import { detectEncoding, hasBareReturns, hasUtf8Mark } from "../text.ts";
import { LF } from "./rows.ts";
import { isZip, readContent } from "./table.ts";

export interface LargeTable {
  file: RecordFile;
  /** Spares reading the file's first bytes again. For a zip file or a workbook, it holds the text that `file` describes. */
  objects: ObjectStore;
  /** All the text of a small plain file. */
  text?: Buffer;
}

const PLACES = 12;

/** A store for one file, whose first bytes are known. */
function withFirstBytes(objects: ObjectStore, first: Buffer): ObjectStore {
  return {
    ...objects,
    open(file, start, end) {
      let known = first.subarray(start, end);
      let rest: ByteSource | undefined;
      return {
        async read(target) {
          const count = known.copy(target);
          known = known.subarray(count);
          if (count > 0 || end <= first.length) return count;
          rest ??= objects.open(file, Math.max(start, first.length), end);
          return rest.read(target);
        },
        close: async () => rest?.close(),
      };
    },
  };
}

/** Undefined for a zip file or a workbook, which has no lines to be read in place. */
export async function openInPlace(store: ObjectStore, stored: StoredFile): Promise<LargeTable | undefined> {
  const first = await readRange(store, stored, 0, HEAD_BYTES);
  if (isZip(isGzip(first) ? inflateHead(stored.uri, first.subarray(0, KIB)) : first)) return undefined;
  const objects = withFirstBytes(store, first);
  const isPlain = !isGzip(first) && detectEncoding(first) === "utf-8" && !hasUtf8Mark(first) && !hasBareReturns(first);
  if (first.length < stored.size || !isPlain)
    return { file: { ...(await sniffText(objects, stored)).file, format: "lines" }, objects };
  refuseOtherFormats(stored.uri, first);
  return { file: { ...stored, compression: "none", format: "lines" }, objects, text: first };
}

export async function openLargeTable(
  store: ObjectStore,
  stored: StoredFile,
  warn: (message: string) => void,
): Promise<LargeTable> {
  const table = await openInPlace(store, stored);
  if (table) return table;
  const content = await readContent(store, stored);
  for (const warning of content.warnings) warn(warning);
  const text = Buffer.from(content.text);
  const file: RecordFile = { ...stored, size: text.length, compression: "none", format: "lines" };
  return { file, objects: withFirstBytes(store, text) };
}

/** Blocks of whole lines, each valid until the next is asked for. */
export async function* blocksOf(
  { file, objects, text }: LargeTable,
  split: Split = wholeFile(file),
): AsyncGenerator<{ bytes: Buffer; offset: number }> {
  if (text) return yield { bytes: text, offset: 0 };
  for await (const block of readBlocks(objects, split, HEAD_BYTES)) {
    try {
      yield { bytes: asBuffer(block.bytes), offset: block.offset };
    } finally {
      releaseBlock(block);
    }
  }
}

export function canBeProbed({ file }: LargeTable): boolean {
  return file.compression !== "gzip" && !file.convertFrom;
}

/**
 * About `bytes` of whole lines after the byte `from` of the text, from a dozen places all through the file. One that
 * cannot be probed gives as much from each block, up to `reach` bytes on.
 */
export async function sampleText(
  table: LargeTable,
  from: number,
  bytes: number,
  reach = bytes,
): Promise<{ texts: Buffer[]; isAll: boolean }> {
  const { file } = table;
  if (!table.text && canBeProbed(table) && 4 * from < file.size) {
    // In BGZF, the text up to `from` is stored in no more than twice its size, and lines are found by whole blocks.
    const [first, least] = file.compression === "bgzf" ? [2 * from, 64 * KIB] : [from, 1];
    const length = Math.floor(Math.min((file.size - first) / PLACES, Math.max(bytes / PLACES, least)));
    const probed = await mapInOrder(new Array(PLACES).keys(), PLACES, async (place) => {
      const start = first + Math.floor((place * (file.size - first - length)) / (PLACES - 1));
      const found: Buffer[] = [];
      for await (const block of blocksOf(table, { file, start, end: start + length }))
        found.push(Buffer.from(block.bytes));
      return found;
    });
    if (probed.flat().length > 1) return { texts: probed.flat(), isAll: false };
  }
  const texts: Buffer[] = [];
  for await (const { bytes: block, offset } of blocksOf(table)) {
    if (offset > from + reach) return { texts, isAll: false };
    const start = Math.max(0, from - offset);
    const end = reach > bytes ? block.indexOf(LF, start + Math.ceil(bytes / PLACES)) + 1 : 0;
    if (start < block.length) texts.push(Buffer.from(block.subarray(start, end || block.length)));
  }
  return { texts, isAll: reach === bytes };
}

/** The number of the first line from the byte `from` on that is `line`. Only a fault asks, so it reads the file again. */
export async function lineNumberOf(table: LargeTable, line: Uint8Array, from: number): Promise<number> {
  let number = 0;
  for await (const { bytes, offset } of blocksOf(table)) {
    for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
      end = start;
      while (end < bytes.length && bytes[end] !== LF) end++;
      number++;
      if (end - start === line.length && offset + start >= from && bytes.subarray(start, end).equals(line))
        return number;
    }
  }
  return number;
}
