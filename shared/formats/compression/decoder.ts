// Takes a gzip stream (RFC 1952) apart with the kernel in ./kernel, from any block on.
import { crc32 } from "node:zlib";
import { InputError } from "../../base/errors.ts";
import { KIB } from "../../base/units.ts";
import { Kernel } from "../../threads/kernel.ts";

interface Exports {
  setUnit(bytes: number): void;
  expectBlock(): void;
  setPositions(bit: number, output: number, history: number): void;
  inflate(unitBytes: number, inputLimit: number, outputLimit: number, stopBit: number): number;
  findStart(from: number, to: number): number;
  foldForCrc(data: number, count: number, crc: number, scratch: number): void;
  bitPosition: { value: number };
  output: { value: number };
}

/** Why `decode` came back, in the kernel's order. */
const STATUSES = ["paused", "ended", "damaged", "stopped"] as const;

/** How far back a match may reach. */
export const WINDOW_LENGTH = 32 * KIB;
/** The most that `feed` takes at a time. It may be called while less than this is unread. */
export const FEED_BYTES = 512 * KIB;
/** How far `seek` can go back. */
export const REWIND_BYTES = 128 * KIB;
/** With this much at hand, no member's header can be cut off. */
const HEADER_ROOM = 128 * KIB;
/** With its history and the scratch for its checksum, this much output stays in the cache. */
const OUTPUT_BYTES = 128 * KIB;
/** The kernel reads and writes less than this beyond its limits. */
const OVERRUN_BYTES = 2 * KIB;
const CRC_TAIL_BYTES = 4800;
const TRAILER_BYTES = 8;
const MAGIC = [0x1f, 0x8b, 8];
const FLAGS = { headerCrc: 2, extra: 4, name: 8, comment: 16 };

export function truncatedFault(uri: string): InputError {
  return new InputError(`${uri} is truncated: the compressed data stops in the middle. Copy or download it again.`);
}

export function damagedFault(uri: string, cause: string): InputError {
  return new InputError(`${uri} is damaged: ${cause}. Copy or download it again.`);
}

/** Offsets in bits pass 2^32 in a file of 512 MiB, so they cannot be shifted. */
export function byteOf(bit: number): number {
  return Math.floor(bit / 8);
}

/** Decoders that have been released, by their unit. A new one costs a kernel and fresh memory. */
const spare = { 1: [] as Decoder[], 2: [] as Decoder[] };

export class Decoder {
  /** False before a member's header, and after its trailer. */
  inMember = false;
  readonly #unit: 1 | 2;
  readonly #kernel = new Kernel<Exports>("compression");
  readonly #input = this.#kernel.allocate(REWIND_BYTES + 2 * FEED_BYTES + OVERRUN_BYTES);
  readonly #output = this.#kernel.allocate(2 * (WINDOW_LENGTH + OUTPUT_BYTES + OVERRUN_BYTES)) + 2 * WINDOW_LENGTH;
  readonly #scratch = this.#kernel.allocate(CRC_TAIL_BYTES + OUTPUT_BYTES + OVERRUN_BYTES) + CRC_TAIL_BYTES;
  readonly #memory = Buffer.from(this.#kernel.view(Uint8Array, 0, 0).buffer);
  #uri = "";
  /** What must be added to a bit's place in memory to give its place in the file. */
  #origin = 0;
  #bit = 0;
  #inputEnd = 0;
  #isLast = false;
  #sawPadding = false;
  /** The member's output that is still held, and where the latest of it begins. */
  #history = 0;
  #latest = 0;
  #outputEnd = 0;

  private constructor(unit: 1 | 2) {
    this.#unit = unit;
    this.#kernel.exports.setUnit(unit);
  }

  /** Output has `unit` bytes for each byte of text. The first feed must begin with the byte that holds `bit`. */
  static open(uri: string, unit: 1 | 2, bit: number): Decoder {
    const decoder = spare[unit].pop() ?? new Decoder(unit);
    decoder.#uri = uri;
    decoder.#origin = 8 * (byteOf(bit) - decoder.#input);
    decoder.#inputEnd = decoder.#input;
    decoder.#isLast = false;
    decoder.seek(bit);
    return decoder;
  }

  release(): void {
    spare[this.#unit].push(this);
  }

  /** The place in the file of the next bit. */
  get bit(): number {
    return this.#origin + this.#bit;
  }

  /** The bytes that have been fed and not yet used. */
  get unread(): number {
    return this.#inputEnd - (this.#bit >>> 3);
  }

  /** Nothing can be done until more is fed. */
  get isHungry(): boolean {
    return !this.#isLast && this.unread < (this.inMember ? 2 * OVERRUN_BYTES : HEADER_ROOM);
  }

  get isFinished(): boolean {
    return this.#isLast && !this.inMember && this.unread === 0;
  }

  /** What the last call of `decode` gave. */
  get text(): Buffer {
    return this.#memory.subarray(this.#latest, this.#outputEnd);
  }

  /** The end of the member's output so far: all that the next block can refer to. */
  get window(): Buffer {
    return this.#memory.subarray(
      Math.max(this.#history, this.#outputEnd - this.#unit * WINDOW_LENGTH),
      this.#outputEnd,
    );
  }

  feed(bytes: Uint8Array, isLast: boolean): void {
    const dropped = Math.max(0, (this.#bit >>> 3) - REWIND_BYTES - this.#input);
    this.#memory.copyWithin(this.#input, this.#input + dropped, this.#inputEnd);
    this.#origin += 8 * dropped;
    this.#bit -= 8 * dropped;
    this.#kernel.write(this.#inputEnd - dropped, bytes);
    this.#inputEnd += bytes.length - dropped;
    this.#isLast = isLast;
  }

  /** Leaves the member, if it is in one. */
  seek(bit: number): void {
    this.#bit = bit - this.#origin;
    this.inMember = this.#sawPadding = false;
  }

  /** Takes the next bit to begin a block, which follows `window`. */
  enterMember(window: ArrayBufferView): void {
    this.inMember = true;
    this.#history = this.#output - window.byteLength;
    this.#latest = this.#outputEnd = this.#output;
    this.#kernel.write(this.#history, window);
    this.#kernel.exports.expectBlock();
  }

  /** Enters the next member, or passes over padding. */
  readHeader(): void {
    const bytes = this.#memory.subarray(this.#bit >>> 3, this.#inputEnd);
    // Zeros after a member are padding only if nothing else follows.
    this.#sawPadding ||= bytes[0] === 0;
    const isGzip = MAGIC.every((byte, i) => i >= bytes.length || bytes[i] === byte);
    if (this.#sawPadding ? bytes.some((byte) => byte !== 0) : !isGzip)
      throw damagedFault(this.#uri, "something other than gzip follows the end of the compressed data");
    let end = this.#sawPadding ? bytes.length : 10;
    if (bytes[3] & FLAGS.extra) end += 2 + (bytes[end] | (bytes[end + 1] << 8));
    for (const text of [FLAGS.name, FLAGS.comment])
      if (bytes[3] & text) end = bytes.indexOf(0, end) + 1 || Number.POSITIVE_INFINITY;
    if (bytes[3] & FLAGS.headerCrc) end += 2;
    if (end > bytes.length) throw truncatedFault(this.#uri);
    this.#bit += 8 * end;
    if (!this.#sawPadding) this.enterMember(bytes.subarray(0, 0));
  }

  /** Decodes some of the member: until it has "ended", or has "stopped" before a block at `stopBit` or later. */
  decode(stopBit: number): "paused" | "ended" | "stopped" {
    const { exports } = this.#kernel;
    const outputLimit = this.#output + this.#unit * OUTPUT_BYTES;
    if (this.#outputEnd >= outputLimit) {
      this.#history = this.#output - this.#unit * WINDOW_LENGTH;
      this.#memory.copyWithin(this.#history, this.#outputEnd - this.#unit * WINDOW_LENGTH, this.#outputEnd);
      this.#outputEnd = this.#output;
    }
    this.#latest = this.#outputEnd;
    exports.setPositions(this.#bit, this.#outputEnd, this.#history);
    const stop = Math.max(0, Math.min(stopBit - this.#origin, 8 * this.#inputEnd));
    const status = STATUSES[exports.inflate(this.#unit, this.#inputLimit, outputLimit, stop)];
    this.#bit = exports.bitPosition.value;
    this.#outputEnd = exports.output.value;
    if (this.unread < TRAILER_BYTES) throw truncatedFault(this.#uri);
    if (status === "damaged")
      throw damagedFault(this.#uri, `the compressed data is not valid near byte ${byteOf(this.bit)}`);
    return status;
  }

  /** What a member that has ended states about its text. */
  readTrailer(): { crc: number; size: number } {
    const at = (this.#bit + 7) >>> 3;
    if (at + TRAILER_BYTES > this.#inputEnd) throw truncatedFault(this.#uri);
    this.#bit = 8 * (at + TRAILER_BYTES);
    this.inMember = false;
    return { crc: this.#memory.readUInt32LE(at), size: this.#memory.readUInt32LE(at + 4) };
  }

  /** The CRC of `text`, continued from that of what came before. */
  checksum(before: number): number {
    const count = this.#outputEnd - this.#latest;
    if (count < 2 * CRC_TAIL_BYTES) return crc32(this.text, before);
    const vectors = count - (count % 16);
    this.#kernel.exports.foldForCrc(this.#latest, vectors, before, this.#scratch);
    this.#memory.copyWithin(this.#scratch + vectors, this.#latest + vectors, this.#outputEnd);
    return crc32(this.#memory.subarray(this.#scratch + vectors - CRC_TAIL_BYTES, this.#scratch + count), 0xffffffff);
  }

  /** Moves to the next bit at which a member or a block seems to start. False if `endBit` or hunger comes first. */
  search(endBit: number): boolean {
    const limit = Math.max(this.#bit, Math.min(endBit - this.#origin, 8 * this.#inputLimit));
    this.#bit = this.#kernel.exports.findStart(this.#bit, limit);
    return this.#bit < limit;
  }

  /** Whether what `search` has found is a member. No block can begin with this byte. */
  get foundMember(): boolean {
    return this.#bit % 8 === 0 && this.#memory[this.#bit >>> 3] === MAGIC[0];
  }

  /** The bit at which `search` would find the member or the block that is next, if it would. */
  get foundAt(): number | undefined {
    const isStored = this.inMember && (this.#memory.readUInt16LE(this.#bit >>> 3) >> (this.#bit & 7)) % 8 === 0;
    const bit = isStored ? 8 * Math.ceil((this.#bit + 3) / 8) - 3 : this.#bit;
    const isFound = this.#kernel.exports.findStart(bit, bit + 1) === bit;
    this.#kernel.exports.expectBlock();
    return isFound ? this.#origin + bit : undefined;
  }

  get #inputLimit(): number {
    return this.#inputEnd - (this.#isLast ? 0 : OVERRUN_BYTES);
  }
}
