// The cells of a plain line. Text must end with LF.
import { CR, LF, QUOTE } from "./numbers";

/** What a cell holds. Parsers are given a byte for each cell of a line. Mirrored in ../input/lines.ts. */
export const VALUE: u8 = 1;
export const NAME: u8 = 2;
export const PATIENT: u8 = 3;
export const REFERENCE: u8 = 4;

const NA_LETTERS: u16 = 0x414e;

/** The first line that was not read. */
export let resumeAt: usize = 0;
/** The text of the last cell that was read, without its quotation marks. */
export let textStart: usize = 0;
export let textEnd: usize = 0;

export function stopAt(at: usize): void {
  resumeAt = at;
}

/** Gives the address after the cell, or 0 if it is written in an unusual way. */
// @inline
export function readText(start: usize, delimiter: u8): usize {
  const quoted = load<u8>(start) == QUOTE;
  if (load<u8>(start) == 32) return 0;
  let at = start + <usize>quoted;
  textStart = at;
  const last = quoted ? QUOTE : delimiter;
  for (let byte = load<u8>(at); byte != last && byte != LF && byte != CR; ) byte = load<u8>(++at);
  textEnd = at;
  return quoted ? (load<u8>(at) == QUOTE ? at + 1 : 0) : at;
}

/** Whether the last text is a name as it stands. One that the caller might trim, or find missing, is left to it. */
// @inline
export function isPlainName(): bool {
  const length = textEnd - textStart;
  const isMissing = length == 0 || (length == 2 && load<u16>(textStart) == NA_LETTERS);
  return !isMissing && load<i8>(textStart) > 32 && load<i8>(textEnd - 1) > 32;
}

/** Comments begin with # or !. */
// @inline
export function mayBeComment(line: usize): bool {
  return (load<u8>(line + <usize>(load<u8>(line) == QUOTE)) | 2) == 35;
}

/** The start of the next line, if this one ends here, or 0. */
// @inline
export function nextLine(at: usize): usize {
  const end = at + <usize>(load<u8>(at) == CR);
  return load<u8>(end) == LF ? end + 1 : 0;
}
