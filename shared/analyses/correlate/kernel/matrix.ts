// Reads the rows of a matrix, and stops at the first that is not a plain name, any cells of text, and plain numbers.
import { CR, LF, QUOTE, readNumber, startsName, stopAt } from "./numbers";

/** After the last name that was stored. Each is followed by LF. */
export let namesEnd: usize = 0;

/** The delimiter after the cell at `start`, or 0 if the line ends first or the cell is quoted in an unusual way. */
function cellEnd(start: usize, delimiter: u8): usize {
  const quoted = load<u8>(start) == QUOTE;
  if (load<u8>(start) == 32) return 0;
  let at = start + <usize>quoted;
  for (const last = quoted ? QUOTE : delimiter; load<u8>(at) != last; at++) if (load<u8>(at) == LF) return 0;
  at += <usize>quoted;
  return load<u8>(at) == delimiter ? at : 0;
}

/** Copies a name that needs no trimming or decoding, and gives the address after it and its LF, or 0. */
function copyName(cell: usize, cellEnd: usize, delimiter: u8, names: usize): usize {
  const quotes = <usize>(load<u8>(cell) == QUOTE);
  const end = cellEnd - quotes;
  if (!startsName(cell + quotes, delimiter) || load<i8>(end - 1) <= 32) return 0;
  let to = names;
  for (let at = cell + quotes; at < end; at++, to++) {
    if (load<i8>(at) < 0) return 0;
    store<u8>(to, load<u8>(at));
  }
  store<u8>(to, LF);
  return to + 1;
}

/** Gives the start of the next line, or 0. */
function readValues(start: usize, delimiter: u8, decimal: u8, values: usize, columns: i32): usize {
  let at = start;
  for (let to = values, end = values + <usize>columns * 8; to < end; to += 8) {
    if (load<u8>(at) != delimiter) return 0;
    at = readNumber(at + 1, decimal, to);
    if (!at) return 0;
  }
  if (load<u8>(at) == CR) at++;
  return load<u8>(at) == LF ? at + 1 : 0;
}

/** Reads the rows that begin before `end`, and says how many. `firstValue` cells come before a row's values. */
export function parseRows(
  start: usize,
  end: usize,
  delimiter: u8,
  decimal: u8,
  firstValue: i32,
  columns: i32,
  values: usize,
  names: usize,
): i32 {
  let line = start;
  let rows = 0;
  for (namesEnd = names; line < end; rows++) {
    let at = cellEnd(line, delimiter);
    const nextName = at ? copyName(line, at, delimiter, namesEnd) : 0;
    for (let cell = 1; cell < firstValue && at; cell++) at = cellEnd(at + 1, delimiter);
    const next = at && nextName ? readValues(at, delimiter, decimal, values + <usize>(rows * columns) * 8, columns) : 0;
    if (!next) break;
    line = next;
    namesEnd = nextName;
  }
  stopAt(line);
  return rows;
}
