// Takes the guides out of sequences that a library writes with vector around and between them.
import { GUIDE_LENGTHS } from "../matching/packed-guides.ts";

/** What joins the guides of a construct in one cell. */
export const JOINER = /\s*[;:|+_,/-]+\s*|\s+/;

/** Fewer shared bases than this, such as a first G, are part of the guides. */
const LEAST_FLANK = 4;
/** Few sequences share bases by chance. The bases that they share, times all of them but one, must come to this. */
const LEAST_EVIDENCE = 12;
const LEAST_REMAINDER = 8;
const LINKER_BASES = 10;
/** A guide with its PAM, which the vector does not have. */
const WITH_PAM = /^.{20,}GG$/;
const LEAST_PAM_ROWS = 10;

function sharedBases(sequences: string[], baseAt: (sequence: string, i: number) => string | undefined): number {
  let shared = 0;
  const isShared = (base?: string): boolean =>
    !!base && sequences.every((sequence) => baseAt(sequence, shared) === base);
  while (isShared(baseAt(sequences[0], shared))) shared++;
  return shared;
}

/** How many bases at either end are the vector's. */
function flankLengths(sequences: string[], isBesideVector: boolean): [number, number] {
  const before = sharedBases(sequences, (sequence, i) => sequence[i]);
  const after = sharedBases(sequences, (sequence, i) => sequence[sequence.length - 1 - i]);
  if (!sequences.every(({ length }) => length - before - after >= LEAST_REMAINDER)) return [0, 0];
  const isTooLong = isBesideVector || sequences.some(({ length }) => length > GUIDE_LENGTHS.most);
  const isFlank = (bases: number): boolean =>
    isTooLong || (bases >= LEAST_FLANK && bases * (sequences.length - 1) >= LEAST_EVIDENCE);
  const hasPam = after === 2 && sequences.length >= LEAST_PAM_ROWS && sequences.every((one) => WITH_PAM.test(one));
  return [isFlank(before) ? before : 0, hasPam ? 3 : isFlank(after) ? after : 0];
}

/** The first stretch inside the first sequence that all the others have too. */
function findLinker(sequences: string[]): string | undefined {
  const [first] = sequences;
  for (let at = LEAST_REMAINDER; at + LINKER_BASES + LEAST_REMAINDER <= first.length; at++) {
    const linker = first.slice(at, at + LINKER_BASES);
    if (sequences.every((sequence) => sequence.includes(linker, LEAST_REMAINDER))) return linker;
  }
  return undefined;
}

/**
 * A column of sequences as columns of guides: without the flanks that all share and, if they are still too long for
 * guides, cut where all have the same linker. Empty cells stay empty.
 */
export function guidesIn(column: string[], isBesideVector = false): string[][] {
  const filled = (cells: string[]): string[] => (cells.includes("") ? cells.filter(Boolean) : cells);
  if (filled(column).length < 2) return [column];
  const [before, after] = flankLengths(filled(column), isBesideVector);
  const stripped = before + after > 0 ? column.map((cell) => cell.slice(before, cell.length - after)) : column;
  const linker = filled(stripped).every(({ length }) => length > GUIDE_LENGTHS.most) && findLinker(filled(stripped));
  if (!linker) return [stripped];
  const cut = (cell: string): number => cell.indexOf(linker, LEAST_REMAINDER);
  const [left, right] = [
    stripped.map((cell) => cell.slice(0, cut(cell))),
    stripped.map((cell) => cell.slice(cut(cell))),
  ];
  return [...guidesIn(left, true), ...guidesIn(right, true)];
}
