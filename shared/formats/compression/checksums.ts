// Verifies the members of a gzip file whose pieces are inflated apart, by joining the CRCs of their parts.
import { damagedFault } from "./decoder.ts";

/** The CRC-32 of a stretch of text, and its length. */
export interface Checksum {
  crc: number;
  size: number;
}

/** What a piece cannot verify alone. The members that lie wholly within it, it has verified. */
export interface LooseEnds {
  /** If a member that began earlier ends in the piece: the piece's part of it, and what its trailer states. */
  closed?: { part: Checksum; stated: Checksum };
  /** The piece's part of the member that goes on after it. */
  open: Checksum;
}

export const NO_TEXT: Checksum = { crc: 0, size: 0 };

/** Polynomials are held as the CRC holds them, with x^0 in the highest bit. */
const POLYNOMIAL = 0xedb88320;
const X_TO_THE_8 = 0x00800000;

function multiply(a: number, b: number): number {
  let product = 0;
  for (let [rest, term] = [a | 0, b]; rest !== 0; rest <<= 1) {
    if (rest < 0) product ^= term;
    term = (term >>> 1) ^ (term & 1 ? POLYNOMIAL : 0);
  }
  return product;
}

/** A CRC is linear, and each byte that follows a text multiplies the text's share by x^8. */
export function joinChecksums(first: Checksum, second: Checksum): Checksum {
  let { crc } = first;
  for (let [rest, power] = [second.size, X_TO_THE_8]; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) crc = multiply(crc, power);
    power = multiply(power, power);
  }
  return { crc: (crc ^ second.crc) >>> 0, size: first.size + second.size };
}

export function verifyMember(uri: string, text: Checksum, stated: Checksum): void {
  if (text.crc !== stated.crc || text.size % 2 ** 32 !== stated.size)
    throw damagedFault(uri, "its content does not match its checksum");
}

/** `pieces` are all of a file's, in order. */
export function verifyPieces(uri: string, pieces: Iterable<LooseEnds>): void {
  let member = NO_TEXT;
  for (const { closed, open } of pieces) {
    if (closed) verifyMember(uri, joinChecksums(member, closed.part), closed.stated);
    member = closed ? open : joinChecksums(member, open);
  }
}
