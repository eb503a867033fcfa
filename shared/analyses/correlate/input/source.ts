// Opens an input, however it is packed, as text with a layout.

import { LIMITS } from "../../../base/limits.ts";
import { KIB } from "../../../base/units.ts";
import { inflateHead, isGzip, refuseOtherFormats } from "../../../formats/compression/gzip.ts";
import { sniffText, type TextFile } from "../../../formats/compression/text-file.ts";
import { readBlocks } from "../../../formats/sequences/blocks.ts";
import { isZip, readContent } from "../../../formats/tables/table.ts";
import { detectEncoding, hasBareReturns, hasUtf8Mark } from "../../../formats/text.ts";
import type { Context } from "../../../pipeline/context.ts";
import { readRange } from "../../../storage/bytes.ts";
import type { ByteSource, ObjectStore, StoredFile } from "../../../storage/stores.ts";
import { headEnd } from "./head.ts";
import { type Layout, readLayout } from "./layout.ts";

/** A file that is read in blocks. Its layout's `dataStart` counts as the blocks' offsets do. */
export interface Streamed {
  file: TextFile & { format: "lines" };
  layout: Layout;
}

/** A small file or a workbook is held whole. The store of any other spares reading its first bytes again. */
export type Source = { text: Buffer; layout: Layout } | (Streamed & { objects: ObjectStore });

export const FIRST_BYTES = 256 * KIB;
const HEAD_BLOCK_BYTES = 32 * KIB;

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

function asLine(cells: string[]): string {
  return cells
    .map((cell) => (/["\t\r\n]/.test(cell) ? `"${cell.replace(/\s+/g, " ").replaceAll('"', '""')}"` : cell))
    .join("\t");
}

async function unzip(objects: ObjectStore, file: StoredFile, warn: Context["warn"]): Promise<Buffer> {
  const content = await readContent(objects, file);
  for (const warning of content.warnings) warn(warning);
  return Buffer.from("text" in content ? content.text : content.cells.map(asLine).join("\n"));
}

async function readHead(objects: ObjectStore, file: Streamed["file"]): Promise<{ head: Buffer; offset: number }> {
  const blocks: Uint8Array[] = [];
  let offset: number | undefined;
  let size = 0;
  let checkAt = 0;
  for await (const block of readBlocks(objects, { file, start: 0, end: file.size }, HEAD_BLOCK_BYTES)) {
    offset ??= block.offset;
    blocks.push(block.bytes);
    size += block.bytes.length;
    if (size < checkAt) continue;
    if (size > LIMITS.recordBytes || headEnd(Buffer.concat(blocks)) >= 0) break;
    checkAt = 1.25 * size;
  }
  return { head: Buffer.concat(blocks), offset: offset ?? 0 };
}

/** Undefined if the file has no data. With `stream` it is to be cut, so a zip file, which cannot be, is not opened. */
export async function openSource(
  stored: StoredFile,
  context: Pick<Context, "objects" | "warn">,
  { stream = false } = {},
): Promise<Source | undefined> {
  const { uri } = stored;
  const held = (text: Buffer): Source | undefined => {
    const layout = readLayout(uri, text, context.warn);
    return layout && { text, layout };
  };
  const first = await readRange(context.objects, stored, 0, FIRST_BYTES);
  const objects = withFirstBytes(context.objects, first);
  if (isZip(isGzip(first) ? inflateHead(uri, first.subarray(0, KIB)) : first)) {
    return stream ? undefined : held(await unzip(objects, stored, context.warn));
  }
  const isPlain = !isGzip(first) && detectEncoding(first) === "utf-8" && !hasBareReturns(first);
  if (isPlain && first.length === stored.size && !stream) {
    refuseOtherFormats(uri, first);
    return held(first.subarray(hasUtf8Mark(first) ? 3 : 0));
  }
  const file = { ...(await sniffText(objects, stored)).file, format: "lines" as const };
  const { head, offset } = await readHead(objects, file);
  const layout = readLayout(uri, head, context.warn);
  return layout && { file, layout: { ...layout, dataStart: offset + layout.dataStart }, objects };
}
