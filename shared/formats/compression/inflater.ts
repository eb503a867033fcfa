// Reads the members of a gzip stream (RFC 1952) with the kernel in ./kernel.
import { crc32 } from "node:zlib";
import { InputError } from "../../base/errors.ts";
import { KIB, MIB } from "../../base/units.ts";
import { copyBytes } from "../../storage/bytes.ts";
import { Kernel } from "../../threads/kernel.ts";

interface Exports {
  beginStream(): void;
  setPositions(bit: number, output: number, history: number): void;
  inflate(inputLimit: number, outputLimit: number): number;
  foldForCrc(data: number, count: number, crc: number, scratch: number): void;
  bitPosition: { value: number };
  output: { value: number };
}

const [PAUSED, DAMAGED] = [0, 2];

/** The most that `feed` takes at a time. */
export const FEED_BYTES = MIB;
/** With this much at hand, no member's header and no block's codes can be cut off. */
export const LOW_INPUT_BYTES = 128 * KIB;
const HISTORY_BYTES = 32 * KIB;
/** With its history and the scratch for its checksum, this much output stays in the cache. */
const OUTPUT_BYTES = 128 * KIB;
const OVERRUN_BYTES = 2 * KIB;
const CRC_TAIL_BYTES = 4800;
const TRAILER_BYTES = 8;
const FLAGS = { headerCrc: 2, extra: 4, name: 8, comment: 16 };

export function truncatedFault(uri: string): InputError {
  return new InputError(`${uri} is truncated: the compressed data stops in the middle. Copy or download it again.`);
}

export function damagedFault(uri: string, cause: string): InputError {
  return new InputError(`${uri} is damaged: ${cause}. Copy or download it again.`);
}

export class Inflater {
  /** The file that faults name. */
  uri: string;
  readonly #kernel = new Kernel<Exports>("compression");
  readonly #input = this.#kernel.allocate(2 * FEED_BYTES + LOW_INPUT_BYTES + OVERRUN_BYTES);
  readonly #output = this.#kernel.allocate(HISTORY_BYTES + OUTPUT_BYTES + OVERRUN_BYTES) + HISTORY_BYTES;
  readonly #scratch = this.#kernel.allocate(CRC_TAIL_BYTES + OUTPUT_BYTES + OVERRUN_BYTES) + CRC_TAIL_BYTES;
  readonly #memory = Buffer.from(this.#kernel.view(Uint8Array, 0, 0).buffer);
  #bit = 8 * this.#input;
  #inputEnd = this.#input;
  #isLast = false;
  /** Output lies between these, and has not been handed on. */
  #pending = this.#output;
  #outputEnd = this.#output;
  /** The member that is being read. */
  #member: { crc: number; size: number; ended: boolean } | undefined;
  #sawPadding = false;

  constructor(uri: string) {
    this.uri = uri;
  }

  /** The bytes that have been fed and not yet used. */
  get unread(): number {
    return this.#inputEnd - (this.#bit >>> 3);
  }

  /** Call it only while fewer than FEED_BYTES + LOW_INPUT_BYTES are unread. Fewer bytes than FEED_BYTES end the input. */
  feed(bytes: Uint8Array): void {
    this.#inputEnd = this.#input + this.#memory.copy(this.#memory, this.#input, this.#bit >>> 3, this.#inputEnd);
    this.#bit = 8 * this.#input + (this.#bit & 7);
    this.#kernel.write(this.#inputEnd, bytes);
    this.#inputEnd += bytes.length;
    this.#isLast = bytes.length < FEED_BYTES;
  }

  /** Fills as much of `target` as the input allows. 0 means that more must be fed or, after the last, the end. */
  read(target: Uint8Array): number {
    let filled = 0;
    while (filled < target.length && (this.#pending < this.#outputEnd || this.#advance())) {
      const count = Math.min(target.length - filled, this.#outputEnd - this.#pending);
      copyBytes(this.#memory.subarray(this.#pending, this.#pending + count), target.subarray(filled));
      this.#pending += count;
      filled += count;
    }
    return filled;
  }

  /** False if nothing can be done with the input at hand. */
  #advance(): boolean {
    if (!this.#isLast && this.unread < LOW_INPUT_BYTES) return false;
    if (this.#member?.ended) this.#readTrailer(this.#member);
    else if (this.#member) this.#inflateSome(this.#member);
    else if (this.unread > 0) this.#readHeader();
    else return false;
    return true;
  }

  #readHeader(): void {
    const bytes = this.#memory.subarray(this.#bit >>> 3, this.#inputEnd);
    // Zeros after a member are padding only if nothing else follows.
    this.#sawPadding ||= bytes[0] === 0;
    if (
      this.#sawPadding
        ? bytes.some((byte) => byte !== 0)
        : Buffer.of(0x1f, 0x8b, 8).compare(bytes, 0, Math.min(3, bytes.length), 0, Math.min(3, bytes.length)) !== 0
    ) {
      throw damagedFault(this.uri, "something other than gzip follows the end of the compressed data");
    }
    let end = this.#sawPadding ? bytes.length : 10;
    if (bytes[3] & FLAGS.extra) end += 2 + (bytes[end] | (bytes[end + 1] << 8));
    for (const text of [FLAGS.name, FLAGS.comment])
      if (bytes[3] & text) end = bytes.indexOf(0, end) + 1 || Number.POSITIVE_INFINITY;
    if (bytes[3] & FLAGS.headerCrc) end += 2;
    if (end > bytes.length) throw truncatedFault(this.uri);
    this.#bit += 8 * end;
    if (this.#sawPadding) return;
    this.#member = { crc: 0, size: 0, ended: false };
    this.#kernel.exports.beginStream();
  }

  #inflateSome(member: { crc: number; size: number; ended: boolean }): void {
    const { exports } = this.#kernel;
    const kept = Math.min(HISTORY_BYTES, member.size);
    this.#memory.copy(this.#memory, this.#output - kept, this.#outputEnd - kept, this.#outputEnd);
    exports.setPositions(this.#bit, this.#output, this.#output - kept);
    const status = exports.inflate(this.#inputEnd - (this.#isLast ? 0 : OVERRUN_BYTES), this.#output + OUTPUT_BYTES);
    this.#bit = exports.bitPosition.value;
    if (this.unread < TRAILER_BYTES) throw truncatedFault(this.uri);
    if (status === DAMAGED) throw damagedFault(this.uri, "the compressed data is not valid");
    this.#pending = this.#output;
    this.#outputEnd = exports.output.value;
    member.crc = this.#checksum(member.crc);
    member.size += this.#outputEnd - this.#output;
    member.ended = status !== PAUSED;
  }

  #checksum(before: number): number {
    const count = this.#outputEnd - this.#output;
    if (count < 2 * CRC_TAIL_BYTES) return crc32(this.#memory.subarray(this.#output, this.#outputEnd), before);
    const vectors = count - (count % 16);
    this.#kernel.exports.foldForCrc(this.#output, vectors, before, this.#scratch);
    const end =
      this.#scratch +
      vectors +
      this.#memory.copy(this.#memory, this.#scratch + vectors, this.#output + vectors, this.#outputEnd);
    return crc32(this.#memory.subarray(this.#scratch + vectors - CRC_TAIL_BYTES, end), 0xffffffff);
  }

  #readTrailer({ crc, size }: { crc: number; size: number }): void {
    const at = (this.#bit + 7) >>> 3;
    if (at + TRAILER_BYTES > this.#inputEnd) throw truncatedFault(this.uri);
    if (this.#memory.readUInt32LE(at) !== crc || this.#memory.readUInt32LE(at + 4) !== size % 2 ** 32) {
      throw damagedFault(this.uri, "its content does not match its checksum");
    }
    this.#bit = 8 * (at + TRAILER_BYTES);
    this.#member = undefined;
  }
}
