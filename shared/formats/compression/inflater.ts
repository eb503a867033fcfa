// Inflates a gzip stream, from its start or from a block whose window is known, and checks its members.
import { MIB } from "../../base/units.ts";
import { copyBytes } from "../../storage/bytes.ts";
import { type LooseEnds, NO_TEXT, verifyMember } from "./checksums.ts";
import { Decoder } from "./decoder.ts";

/** A part of a gzip file that lies between two blocks or members. Bits are counted from the file's start. */
export interface Piece {
  bit: number;
  endBit: number;
  /** The member's text before the first block, as far as a match can reach. None if a member begins at `bit`. */
  window?: Uint8Array;
  /** With this, it ends sooner if it can: before the first block or member that follows so many bytes of text. */
  enoughText?: number;
}

/** What is known of a piece once all of it has been inflated. */
export interface Inflated extends LooseEnds {
  textBytes: number;
  /** What is left of a piece that had enough text before its end. */
  rest?: Piece;
}

const WHOLE_STREAM: Piece = { bit: 0, endBit: Number.POSITIVE_INFINITY };
/** A reader seldom needs much of what follows its piece, so this much of that is inflated only as it is asked for. */
const SPARING_BYTES = MIB;

export class Inflater {
  readonly decoder: Decoder;
  /** Set before any text beyond the piece is handed on. */
  inflated: Inflated | undefined;
  readonly #uri: string;
  readonly #endBit: number;
  readonly #enoughText: number;
  #pending: Uint8Array = new Uint8Array(0);
  #textBytes = 0;
  #member = NO_TEXT;
  #memberBeganEarlier: boolean;
  #closed: LooseEnds["closed"];

  constructor(uri: string, { bit, endBit, window, enoughText }: Piece = WHOLE_STREAM) {
    this.#uri = uri;
    this.#endBit = endBit;
    this.#enoughText = enoughText ?? Number.POSITIVE_INFINITY;
    this.#memberBeganEarlier = window !== undefined;
    this.decoder = Decoder.open(uri, 1, bit);
    if (window) this.decoder.enterMember(window);
  }

  /** Fills some of `target`. 0 means that the decoder is hungry, or has finished. */
  read(target: Uint8Array): number {
    let filled = 0;
    while (filled < target.length) {
      const isSparing = this.inflated && this.#textBytes < this.inflated.textBytes + SPARING_BYTES;
      if (this.#pending.length === 0 && ((isSparing && filled > 0) || !this.#advance())) break;
      const count = Math.min(target.length - filled, this.#pending.length);
      copyBytes(this.#pending.subarray(0, count), target.subarray(filled));
      this.#pending = this.#pending.subarray(count);
      filled += count;
    }
    return filled;
  }

  /** False if nothing can be done with the input at hand. */
  #advance(): boolean {
    const { decoder } = this;
    const stopBit = this.#textBytes < this.#enoughText ? this.#endBit : 0;
    if (!decoder.inMember && decoder.bit >= stopBit) this.#endPiece();
    if (decoder.isHungry || decoder.isFinished) return false;
    if (!decoder.inMember) {
      decoder.readHeader();
      return true;
    }
    const status = decoder.decode(this.inflated ? Number.POSITIVE_INFINITY : stopBit);
    this.#pending = decoder.text;
    this.#textBytes += this.#pending.length;
    this.#member = { crc: decoder.checksum(this.#member.crc), size: this.#member.size + this.#pending.length };
    if (status === "stopped") this.#endPiece();
    if (status === "ended") this.#endMember();
    return true;
  }

  #endMember(): void {
    const stated = this.decoder.readTrailer();
    if (this.#memberBeganEarlier) this.#closed = { part: this.#member, stated };
    else verifyMember(this.#uri, this.#member, stated);
    this.#memberBeganEarlier = false;
    this.#member = NO_TEXT;
  }

  #endPiece(): void {
    if (this.inflated) return;
    const { bit, inMember, window } = this.decoder;
    if (bit > this.#endBit) throw new Error(`The index of ${this.#uri} does not fit the file.`);
    this.inflated = { closed: this.#closed, open: this.#member, textBytes: this.#textBytes };
    if (bit < this.#endBit)
      this.inflated.rest = { bit, endBit: this.#endBit, window: inMember ? new Uint8Array(window) : undefined };
  }
}
