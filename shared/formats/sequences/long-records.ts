// Reads FASTA from any byte onward, so that tasks can share a chromosome, however its lines are wrapped.
//
// The two splits that meet at a byte must move their border to the same place, and the later one cannot see what
// came before. So the place follows from the text ahead alone: see `findBorder`.
import { InputError } from "../../base/errors.ts";
import { LIMITS } from "../../base/limits.ts";
import { formatBytes, KIB } from "../../base/units.ts";
import { asBuffer, copyBytes } from "../../storage/bytes.ts";
import { borrow } from "../../threads/shared-memory.ts";
import { excerpt, hasUtf8Mark } from "../text.ts";
import { BLOCK_BYTES, type Block, placeOf, releaseBlock } from "./blocks.ts";
import { lastCut } from "./boundaries.ts";
import type { Split } from "./splits.ts";

/** A stretch of a split's text or, if it is `beyond`, of what follows. `before` is the byte before it. */
type Text = Pick<Block, "bytes" | "share"> & { before: number; beyond: boolean };

/** The two ways of reading a split that a task's reader offers. */
export interface BlocksOrText<S extends Split> {
  blocks(split: S, blockBytes?: number): AsyncGenerator<Block>;
  text(split: S, textBytes?: number): AsyncGenerator<Text>;
}

export interface CutOptions {
  /** After the split's own blocks come those of the rest of its last record, marked `beyond`. Stop when you have enough. */
  readOn?: boolean;
  blockBytes?: number;
  /** All splits of a file must be given the same. */
  lookahead?: number;
}

/** A record is cut only if it has this many bytes left. The first request for a split brings more than that. */
export const UNCUT_BYTES = 16 * KIB;

const [LF, GREATER] = Buffer.from("\n>");
const NOT_SEQUENCE = /[^A-Za-z.*\t\r -]/;

/** The text that has been read and not yet handed on. */
class Window {
  bytes: Buffer;
  before = LF;
  /** The index of the first byte beyond the split, once that has been read. */
  limit = Number.POSITIVE_INFINITY;
  /** How much of the split's text lies before the window. */
  passed = 0;
  share = 0;
  atEnd = false;
  readonly #uri: string;
  readonly #texts: AsyncGenerator<Text>;
  readonly #room: number;

  constructor(uri: string, texts: AsyncGenerator<Text>, room: number) {
    this.#uri = uri;
    this.#texts = texts;
    this.#room = room;
    this.bytes = asBuffer(borrow(room)).subarray(0, 0);
  }

  /** Reads until it holds `length` bytes, or the file ends. */
  async fill(length: number): Promise<void> {
    while (this.bytes.length < length && !this.atEnd) {
      const { value, done } = await this.#texts.next();
      if (done) this.atEnd = true;
      else this.#append(value);
    }
  }

  /** As `fill`, but it stops at the split's end, since what lies far beyond costs another request. */
  async fillOwn(length: number): Promise<void> {
    while (this.bytes.length < Math.min(length, this.limit) && !this.atEnd) await this.fill(this.bytes.length + 1);
  }

  /** Reads more of a line that cannot be cut. */
  async extend(): Promise<void> {
    if (this.bytes.length > LIMITS.recordBytes)
      throw new InputError(
        `${this.#uri}: a line that is no sequence is longer than ${formatBytes(LIMITS.recordBytes)}.`,
      );
    await this.fill(this.bytes.length + 1);
  }

  /** Hands over the bytes from `start` up to `end` with their memory, and keeps those after them. */
  take(start: number, end: number): Buffer {
    const all = this.bytes;
    this.#moveTo(Math.max(this.#room, all.length - end), all.subarray(end));
    this.before = all[end - 1] ?? this.before;
    this.limit -= end;
    this.passed += end;
    return all.subarray(start, end);
  }

  #moveTo(room: number, kept: Buffer): void {
    this.bytes = asBuffer(borrow(room)).subarray(0, kept.length);
    copyBytes(kept, this.bytes);
  }

  #append(text: Text): void {
    const held = this.bytes;
    const length = held.length + text.bytes.length;
    if (this.passed + held.length === 0) this.before = text.before;
    if (text.beyond) this.limit = Math.min(this.limit, held.length);
    if (length > held.buffer.byteLength) {
      this.#moveTo(2 * length, held);
      releaseBlock({ bytes: held });
    }
    this.bytes = Buffer.from(this.bytes.buffer, 0, length);
    copyBytes(text.bytes, this.bytes.subarray(held.length));
    this.share = text.share;
    releaseBlock(text);
  }
}

/**
 * Where a border that falls at `from` comes to lie: at the next record if that is near, or else at the next line.
 * A line that goes on with nothing but sequence for the whole lookahead is cut at `from` itself.
 */
async function findBorder(window: Window, from: number, lookahead: number): Promise<number> {
  await window.fill(from + lookahead);
  const ahead = window.bytes.subarray(from, from + lookahead);
  const beginsLine = (window.bytes[from - 1] ?? window.before) === LF;
  if (beginsLine && ahead[0] === GREATER) return from;
  const record = ahead.indexOf("\n>");
  if (record >= 0) return from + record + 1;
  if (ahead.length < lookahead) return window.bytes.length;
  if (beginsLine || !NOT_SEQUENCE.test(ahead.toString("latin1"))) return from;
  for (let searched = from; ; await window.extend()) {
    const lineEnd = window.bytes.indexOf(LF, searched);
    searched = window.bytes.length;
    if (lineEnd >= 0 || window.atEnd) return lineEnd + 1 || searched;
  }
}

/** A later split would take such a header or comment for sequence. Only the split in which it begins can tell. */
function refuseHeaderLikeSequence(uri: string, text: Buffer, limit: number, lookahead: number): void {
  const line = text.subarray(text.subarray(0, limit).lastIndexOf(LF) + 1);
  if (!/^[>#;]/.test(line.toString("latin1", 0, 1))) return;
  const [rest] = text.toString("latin1", limit).split("\n", 1);
  if (rest.split(NOT_SEQUENCE).every(({ length }) => length < lookahead)) return;
  throw new InputError(
    `${uri}: the line ${excerpt(line.toString("utf8", 0, 200))} has over ${formatBytes(lookahead)} of nothing but ` +
      "letters, which cannot be told from a sequence. Check that a line end follows each name, or shorten the names.",
  );
}

/**
 * The blocks of a split, as `reader.blocks` gives them, but that a long FASTA record is cut where splits meet.
 * So the first entry of the first block may go on with a record of an earlier split. Each letter is in one split's own blocks.
 */
export async function* readCutRecords<S extends Split>(
  reader: BlocksOrText<S>,
  split: S,
  { readOn = false, blockBytes = BLOCK_BYTES, lookahead = UNCUT_BYTES }: CutOptions = {},
): AsyncGenerator<Block & { beyond?: boolean }> {
  const { file, start, end } = split;
  const { format, uri, compression } = file;
  if (format !== "fasta" || (start === 0 && end >= file.size)) return yield* reader.blocks(split, blockBytes);
  const texts = reader.text(split, blockBytes);
  const window = new Window(uri, texts, 2 * blockBytes);
  const { blockOrigin, offset: splitOffset } = placeOf(split);
  const take = (from: number, to: number): Block => {
    const offset = splitOffset + window.passed + from;
    return { offset, bytes: window.take(from, to), format, uri, compression, blockOrigin, share: window.share };
  };

  try {
    await window.fill(3);
    let first = start > 0 ? await findBorder(window, 0, lookahead) : hasUtf8Mark(window.bytes) ? 3 : 0;
    for (await window.fillOwn(first + blockBytes / 2); window.limit > window.bytes.length && !window.atEnd; ) {
      const cut = lastCut(format, window.bytes.subarray(first), false);
      if (cut > 0) yield take(first, first + cut);
      if (cut > 0) first = 0;
      await (cut > 0 ? window.fillOwn(blockBytes / 2) : window.extend());
    }
    const limit = Math.min(window.limit, window.bytes.length);
    const last = await findBorder(window, limit, lookahead);
    if (first < limit) refuseHeaderLikeSequence(uri, window.bytes.subarray(first), limit - first, lookahead);
    if (last <= first) return;
    yield take(first, last);

    for (; readOn && window.bytes[0] !== GREATER; await window.extend()) {
      const { bytes, atEnd } = window;
      const recordEnd = bytes.indexOf("\n>") + 1 || (atEnd ? bytes.length : undefined);
      const cut = recordEnd ?? lastCut(format, bytes, false);
      if (cut > 0) yield { ...take(0, cut), beyond: true };
      if (recordEnd !== undefined) return;
    }
  } finally {
    releaseBlock(window);
    await texts.return(undefined);
  }
}
