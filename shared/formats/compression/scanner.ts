// Finds a block in a range of a gzip file and decodes from there, without the 32 KiB of text that came before.
// In their place stand markers, which matches copy like any byte. So the window at the range's end is known but for
// its markers, and those can be looked up once the window at its start is.
// The method is that of pugz (Kerbiriou and Chikhi, 2019) and rapidgzip (Knespel and Brunst, 2023).
import { InputError } from "../../base/errors.ts";
import { Decoder, REWIND_BYTES, WINDOW_LENGTH } from "./decoder.ts";

/** A place between two blocks or two members. */
export interface Seam {
  bit: number;
  inMember: boolean;
  /** Where a search finds it, which for a stored block is a few bits later. */
  foundAt: number;
}

export interface ScanRequest {
  /** A seam that is known, or the bit at which to begin the search for one. */
  from: Seam | number;
  /** The scan ends at the first seam that a search from here can find, or at the file's end. */
  endBit: number;
  /** It gives up if there is none by here. */
  lastBit: number;
}

export interface Scan {
  /** As a seam's. It may be false, unless another scan has ended there. */
  foundAt: number;
  /** Left out if the scan gave up. */
  end?: Seam;
  textBytes: number;
  /** At the end. A unit is a byte or, from FIRST_MARKER on, a place in the window at the start. */
  window: Uint16Array;
}

const FIRST_MARKER = 0x8000;
/** A stored block is found at most this many bits after it begins. */
const PADDING_BITS = 7;

let markers: Uint16Array | undefined;

/** The window at the end of a scan, from the one at its start. A window is short near the start of a member. */
export function resolveWindow({ window, textBytes }: Pick<Scan, "window" | "textBytes">, before: Uint8Array): Buffer {
  const values = new Uint8Array(FIRST_MARKER + WINDOW_LENGTH);
  for (let byte = 0; byte < 256; byte++) values[byte] = byte;
  values.set(before, values.length - before.length);
  const resolved = Buffer.alloc(Math.min(window.length, before.length + textBytes));
  const skipped = window.length - resolved.length;
  for (let i = 0; i < resolved.length; i++) resolved[i] = values[window[skipped + i]];
  return resolved;
}

export class Scanner {
  readonly decoder: Decoder;
  isDone = false;
  /** Once it is done: undefined if the range has no start from which it can be decoded. */
  scan: Scan | undefined;
  readonly #request: ScanRequest;
  #foundAt: number | undefined;
  #stopBit = 0;
  #textBytes = 0;

  constructor(uri: string, request: ScanRequest) {
    const { from } = request;
    this.#request = request;
    this.decoder = Decoder.open(uri, 2, typeof from === "number" ? from : from.bit);
    if (typeof from !== "number") this.#begin(from.foundAt, from.inMember);
  }

  /** Goes on until it is done, or the decoder is hungry. */
  advance(): void {
    while (!this.isDone && !this.decoder.isHungry) {
      if (this.#foundAt === undefined) this.#search();
      else if (typeof this.#request.from === "number") this.#tryOn(this.#foundAt);
      else this.#step();
    }
  }

  #search(): void {
    const { decoder } = this;
    if (decoder.search(this.#request.endBit)) this.#begin(decoder.bit, !decoder.foundMember);
    else this.isDone = decoder.bit >= this.#request.endBit || decoder.isFinished;
  }

  #begin(foundAt: number, inMember: boolean): void {
    this.#foundAt = foundAt;
    this.#stopBit = this.#request.endBit - PADDING_BITS;
    this.#textBytes = 0;
    markers ??= new Uint16Array(WINDOW_LENGTH).map((_, place) => FIRST_MARKER + place);
    if (inMember) this.decoder.enterMember(markers);
  }

  /** A false start nearly always fails soon. A late fault is left to a scan from a known seam, which can be sure of it. */
  #tryOn(foundAt: number): void {
    try {
      this.#step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.isDone = this.decoder.bit - foundAt > 8 * REWIND_BYTES;
      this.decoder.seek(foundAt + 1);
      this.#foundAt = undefined;
    }
  }

  #step(): void {
    const { decoder } = this;
    if (decoder.isFinished) this.#finish(decoder.bit);
    else if (decoder.bit > this.#request.lastBit) this.#finish(undefined);
    else if (decoder.inMember) this.#decode();
    else if (!this.#endsHere()) decoder.readHeader();
  }

  #decode(): void {
    const status = this.decoder.decode(this.#stopBit);
    this.#textBytes += this.decoder.text.length / 2;
    if (status === "ended") this.decoder.readTrailer();
    if (status === "stopped" && !this.#endsHere()) this.#stopBit = this.decoder.bit + 1;
  }

  #endsHere(): boolean {
    const foundAt = this.decoder.bit >= this.#stopBit ? this.decoder.foundAt : undefined;
    if (foundAt !== undefined && foundAt >= this.#request.endBit) this.#finish(foundAt);
    return this.isDone;
  }

  #finish(foundAt: number | undefined): void {
    const { bit, inMember, window } = this.decoder;
    this.isDone = true;
    this.scan = {
      foundAt: this.#foundAt as number,
      end: foundAt === undefined ? undefined : { bit, inMember, foundAt },
      textBytes: this.#textBytes,
      window: new Uint16Array(window.buffer, window.byteOffset, inMember ? window.length / 2 : 0).slice(),
    };
  }
}
