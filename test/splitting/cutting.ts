// Cuts and reads files that are held in memory, as a run would.
import { Random } from "../../shared/base/random.ts";
import { releaseBlock } from "../../shared/formats/sequences/blocks.ts";
import { readInSplits } from "../../shared/pipeline/splitting/rounds.ts";
import { sourceOf } from "../../shared/storage/bytes.ts";

export function mapStore(stored = new Map()) {
  return { stored, put: async (key, bytes) => void stored.set(key, bytes), get: async (key) => stored.get(key) };
}

/** `opened` lists the start of each range that was asked for. */
export function contextFor(files: Record<string, Buffer>, more = {}) {
  const opened = [];
  const objects = {
    stat: async (uri) => ({ uri, size: files[uri].length, version: "1" }),
    open({ uri }, start, end) {
      opened.push(start);
      return sourceOf([files[uri].subarray(start, end)]);
    },
  };
  const capacity = { cores: Number.POSITIVE_INFINITY, unsplitBytes: 2 ** 40 };
  const stores = { objects, partials: mapStore(), indexes: mapStore() };
  return { job: {}, ...stores, threads: { count: 2 }, capacity, progress() {}, opened, ...more };
}

/** The text of each split of the file named "file", whatever it holds. */
export async function textsOf(context, splitBytes, compression = "gzip") {
  const file = { ...(await context.objects.stat("file")), compression, format: "lines" };
  return readInSplits(context, { file, splitBytes }, async (split, reader) => {
    const parts = [];
    for await (const text of reader.text(split, 1 << 16)) {
      if (!text.beyond) parts.push(Buffer.from(text.bytes));
      releaseBlock(text);
      if (text.beyond) break;
    }
    return Buffer.concat(parts);
  });
}

export function fastq(reads: number, seed = 1) {
  const random = new Random(seed);
  const record = (_, i) => `@M7:1:${i} 1:N:0\n${random.sequence(50)}\n+\n${random.sequence(50, "FFFFFF:,@")}\n`;
  return Buffer.from(Array.from({ length: reads }, record).join(""));
}
