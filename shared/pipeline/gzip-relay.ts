// A stretch of ordinary gzip begins where the last one ended, so a split can keep only one thread busy in that way.
// That is quickest while other splits keep the other threads busy. Once they do not, the task must read the rest itself.
import { MIB } from "../base/units.ts";
import { byteOf } from "../formats/compression/decoder.ts";
import type { Inflated } from "../formats/compression/inflater.ts";
import { whyReadWhole } from "../formats/sequences/splits.ts";
import type { Read, Stretch } from "../formats/sequences/stretches.ts";
import type { Context } from "./context.ts";
import type { FileSplit } from "./splitting/inputs.ts";
import type { SplitReader } from "./splitting/reading.ts";

/** The first is short, since other tasks may not have begun by then. */
const TEXT_BYTES = { first: 4 * MIB, later: 32 * MIB };

function splitAfter({ file, end, textOffset = 0 }: FileSplit, { rest, textBytes }: Inflated): FileSplit | undefined {
  return rest && { file, start: byteOf(rest.bit), end, textOffset: textOffset + textBytes, gzip: rest };
}

/** What `read` makes of a split's blocks, a stretch at a time. Returns what is left of the split, which may be all. */
export async function* relay<T>(
  { objects, threads, progress }: Pick<Context, "objects" | "threads" | "progress">,
  reader: SplitReader,
  split: FileSplit,
  read: (stretch: Stretch) => Promise<Read<T>>,
  textBytes = TEXT_BYTES,
): AsyncGenerator<T[], FileSplit | undefined> {
  const { file, start, end } = split;
  if (file.compression !== "gzip" || whyReadWhole(file) || !objects.handOver?.(file, { start, end: start }))
    return split;
  let rest: FileSplit | undefined = { ...split, gzip: await reader.pieceOf(split) };
  const begin = ({ gzip, ...stretch }: FileSplit, enoughText: number): Promise<Read<T>> => {
    const reading = read({ ...stretch, piece: gzip && { ...gzip, enoughText } });
    // A failure is raised when it is awaited.
    reading.catch(() => {});
    return reading;
  };
  for (let next: Promise<Read<T>> | undefined = begin(rest, textBytes.first); rest && next; ) {
    const done: Read<T> = await next;
    if (!done.inflated) break;
    reader.noteInflated(rest, done.inflated);
    rest = splitAfter(rest, done.inflated);
    next = rest && !threads.hasSpare ? begin(rest, textBytes.later) : undefined;
    progress(rest ? (rest.start - start) / (end - start) : 1);
    yield done.values;
  }
  objects.handOver(file, { start, end: rest?.start ?? end });
  return rest;
}
