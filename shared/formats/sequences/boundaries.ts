// Finds where records begin in the middle of a file, without parsing what came before.
import { KIB } from "../../base/units.ts";

export type Format = "fastq" | "fasta" | "lines";

const LF = 10;
const SPACE = 32;
const PLUS = 43;
const GREATER = 62;
const AT = 64;

/** More bytes are needed to tell. */
const UNDECIDED = -2;
const NOT_A_RECORD = -1;
/** So many blank bytes end a FASTQ record as surely as the file's end does, so that no more of them need be held. */
const LONG_BLANK_BYTES = 64 * KIB;

/** The start of the line after the one at `at`. The end of the data ends a line only if it is the end of the file. */
function nextLine(bytes: Buffer, at: number, atEnd: boolean): number {
  if (at < 0) return at;
  const end = bytes.indexOf(LF, at);
  return end >= 0 ? end + 1 : atEnd ? bytes.length : UNDECIDED;
}

function lineLength(bytes: Buffer, start: number, next: number): number {
  let end = next;
  while (end > start && bytes[end - 1] <= SPACE) end--;
  return end - start;
}

function skipBlankLines(bytes: Buffer, from: number): number {
  let at = from;
  while (at < bytes.length && bytes[at] <= SPACE) at++;
  return at;
}

/** The start of whatever follows the four-line FASTQ record at `at`, or the end of the data if nothing does. */
function afterFourLines(bytes: Buffer, at: number, atEnd: boolean): number {
  if (bytes[at] !== AT) return NOT_A_RECORD;
  const sequence = nextLine(bytes, at, atEnd);
  const plus = nextLine(bytes, sequence, atEnd);
  const qualities = nextLine(bytes, plus, atEnd);
  const end = nextLine(bytes, qualities, atEnd);
  if (end < 0) return UNDECIDED;
  const fits = lineLength(bytes, sequence, plus) === lineLength(bytes, qualities, end);
  if (!fits || bytes[plus] !== PLUS || bytes[sequence] === AT || bytes[sequence] === PLUS) return NOT_A_RECORD;
  const next = skipBlankLines(bytes, end);
  if (next - end >= LONG_BLANK_BYTES) return bytes.length;
  return next === bytes.length && !atEnd ? UNDECIDED : next;
}

/**
 * A quality line may begin with @, but then the line after next is a sequence, which cannot begin with +.
 * Only wrapped qualities can imitate a record, so two in a row are asked for. A cut that is false all the same
 * leaves the block before it with half a record, and the parser refuses that: no count can be wrong.
 */
function checkFastqStart(bytes: Buffer, at: number, atEnd: boolean): number {
  const second = afterFourLines(bytes, at, atEnd);
  return second < 0 || second === bytes.length ? second : afterFourLines(bytes, second, atEnd);
}

export interface Boundary {
  at: number;
  /** False if a record may begin at `at` and more bytes are needed to tell. None begins before it. */
  certain: boolean;
}

/** The first record that begins at `from` or later. `from` is at least 1, since a record follows a line end. */
export function findRecordStart(format: Format, bytes: Buffer, from: number, atEnd: boolean): Boundary {
  const opening = { fastq: "\n@", fasta: "\n>", lines: "\n" }[format];
  for (let at = bytes.indexOf(opening, from - 1) + 1; at > 0; at = bytes.indexOf(opening, at) + 1) {
    const verdict = format === "fastq" ? checkFastqStart(bytes, at, atEnd) : at;
    if (verdict !== NOT_A_RECORD) return { at, certain: verdict !== UNDECIDED };
  }
  return { at: bytes.length, certain: atEnd };
}

/** Walks FASTQ records, wrapped or not, from the start of one. `end` is where the last whole one ends. */
export function walkFastq(bytes: Buffer): { end: number; wrapped: boolean } {
  let end = 0;
  let wrapped = false;
  for (;;) {
    let lines = 0;
    let missing = 0;
    let at = nextLine(bytes, skipBlankLines(bytes, end), false);
    for (let next = at; at >= 0 && bytes[at] !== PLUS; at = next, lines++) {
      next = nextLine(bytes, at, false);
      missing += lineLength(bytes, at, Math.max(at, next));
    }
    at = nextLine(bytes, at, false);
    for (let next = at; at >= 0 && missing > 0; at = next, lines++) {
      next = nextLine(bytes, at, false);
      missing -= lineLength(bytes, at, Math.max(at, next));
    }
    if (at < 0 || at >= bytes.length) return { end, wrapped: wrapped || lines > 3 };
    wrapped ||= lines > 2;
    end = at;
  }
}

function cutFastq(bytes: Buffer, wrapped: boolean, mayBeDamaged: boolean): number {
  const tail = bytes.length - LONG_BLANK_BYTES;
  if (tail >= 0 && skipBlankLines(bytes, tail) === bytes.length) return bytes.lastIndexOf(LF, -2) + 1;
  for (let at = bytes.lastIndexOf("\n@"); at >= 0 && !wrapped; at = at > 0 ? bytes.lastIndexOf("\n@", at - 1) : -1) {
    if (checkFastqStart(bytes, at + 1, false) >= 0) return at + 1;
  }
  // Damage would mislead a walk.
  return mayBeDamaged && !wrapped ? 0 : walkFastq(bytes).end;
}

/** A long record is cut before a line or, inside a line of sequence, before a letter, a gap or a space. */
function cutFasta(bytes: Buffer): number {
  const header = bytes.lastIndexOf("\n>");
  if (header >= 0) return header + 1;
  const line = bytes.lastIndexOf(LF, -2) + 1;
  if (line > 0) return line;
  if (bytes[0] === GREATER || "#;".includes(String.fromCharCode(bytes[0]))) return 0;
  const tail = Math.max(0, bytes.length - KIB);
  const last = bytes.toString("latin1", tail).search(/[A-Za-z.*\t -][^A-Za-z.*\t -]*$/);
  return last < 0 ? 0 : tail + last;
}

/** The last place, short of the end, at which bytes that begin with a record may be cut. 0 if there is none. */
export function lastCut(format: Format, bytes: Buffer, wrapped = false, mayBeDamaged = false): number {
  if (bytes.length < 2) return 0;
  if (format === "fastq") return cutFastq(bytes, wrapped, mayBeDamaged);
  return format === "fasta" ? cutFasta(bytes) : bytes.lastIndexOf(LF, -2) + 1;
}
