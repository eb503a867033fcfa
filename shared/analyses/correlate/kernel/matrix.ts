// Reads the rows of a matrix, and stops at the first that is not a plain name, plain numbers and any other cells.
import { isPlainName, mayBeComment, NAME, nextLine, readText, stopAt, textEnd, textStart, VALUE } from "./cells";
import { LF, readNumber } from "./numbers";

/** After the last name that was stored. Each is followed by LF. */
export let namesEnd: usize = 0;

/** Copies the last text if it needs no decoding, and gives the address after it and its LF, or 0. */
function copyName(names: usize): usize {
  if (!isPlainName()) return 0;
  let to = names;
  for (let at = textStart; at < textEnd; at++, to++) {
    if (load<i8>(at) < 0) return 0;
    store<u8>(to, load<u8>(at));
  }
  store<u8>(to, LF);
  return to + 1;
}

/** Gives the start of the next line, or 0. */
function readRow(line: usize, delimiter: u8, decimal: u8, roles: usize, rolesEnd: usize, values: usize): usize {
  let at = line;
  let nextName: usize = 0;
  for (let role = roles, to = values; ; at++) {
    if (load<u8>(role) == VALUE) {
      at = readNumber(at, decimal, to);
      to += 8;
    } else {
      at = readText(at, delimiter);
      if (at && load<u8>(role) == NAME) nextName = copyName(namesEnd);
    }
    if (!at) return 0;
    if (++role == rolesEnd) break;
    if (load<u8>(at) != delimiter) return 0;
  }
  const next = nextName ? nextLine(at) : 0;
  if (next) namesEnd = nextName;
  return next;
}

/** Reads the rows that begin before `end`, and says how many. Of a line's `width` cells, `columns` are values. */
export function parseRows(
  start: usize,
  end: usize,
  delimiter: u8,
  decimal: u8,
  roles: usize,
  width: usize,
  columns: i32,
  values: usize,
  names: usize,
): i32 {
  let line = start;
  let rows = 0;
  for (namesEnd = names; line < end && !mayBeComment(line); rows++) {
    const next = readRow(line, delimiter, decimal, roles, roles + width, values + <usize>(rows * columns) * 8);
    if (!next) break;
    line = next;
  }
  stopAt(line);
  return rows;
}
