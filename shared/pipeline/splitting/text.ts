// A split as plain text, for an analysis that cuts inside a record.
import type { SplitStream } from "../../formats/compression/split-stream.ts";
import { hasUtf8Mark } from "../../formats/text.ts";
import { copyBytes } from "../../storage/bytes.ts";
import { borrow, giveBack } from "../../threads/shared-memory.ts";

/** A stretch of a split's text, or of what follows it. */
export interface Text {
  /** In shared memory. Call `releaseBlock` once no thread reads them. */
  bytes: Uint8Array;
  /** The byte before them, or a line feed at the start of the file. */
  before: number;
  /** True if they lie past the split's end. No stretch lies on both sides. */
  beyond: boolean;
  /** How much of the split has been read, from 0 to 1. */
  share: number;
}

const LF = 10;
const MARK_BYTES = 3;

export async function* cutText(stream: SplitStream, startsFile: boolean, textBytes: number): AsyncGenerator<Text> {
  const roomBytes = Math.max(MARK_BYTES + 1, textBytes);
  let room = borrow(roomBytes);
  /** The offset in the stream of the room's first byte. */
  let base = 0;
  let filled = 0;
  let before = LF;
  try {
    for (let atEnd = false; !atEnd || filled > 0; ) {
      // Reading stops at the split's end, and goes beyond only as far as one read brings it.
      while (!atEnd && filled < room.length && (filled === 0 || base + filled <= stream.limit)) {
        const count = await stream.read(room.subarray(filled));
        filled += count;
        atEnd = count === 0;
      }
      const beyond = base >= stream.limit;
      const end = beyond ? filled : Math.min(filled, stream.limit - base);
      const opening = startsFile ? Number(hasUtf8Mark(room.subarray(0, filled))) * MARK_BYTES : 1;
      const bytes = room.subarray(base === 0 ? opening : 0, end);
      const text = { bytes, before: base === 0 && !startsFile ? room[0] : before, beyond, share: stream.share };
      before = bytes.at(-1) ?? text.before;
      const rest = room.subarray(end, filled);
      room = borrow(roomBytes);
      copyBytes(rest, room);
      [base, filled] = [base + end, rest.length];
      if (bytes.length > 0) yield text;
      else giveBack(bytes);
    }
  } finally {
    giveBack(room);
    await stream.close();
  }
}
