// Writes the cells of a table, row by row, from its columns. A column is four words:
//   0 its kind   4 the byte that follows each cell   8 the address of its values, as doubles
//   12 for text, that of where each of its lines starts, and its values are then numbers of lines

// These are mirrored in ../table-writer.ts.
const TEXT = 0;
const BRIEF = 2;
const COLUMN_BYTES: usize = 16;

const SIGNIFICANT_LEAST: f64 = 10_000;

/** The next cell, and where it goes. */
export let row: usize = 0;
export let column: usize = 0;
export let output: usize = 0;

/** Lists where each line of a text starts, and where one more would. */
export function findLines(text: usize, end: usize, starts: usize): void {
  let next = starts;
  store<usize>(next, text);
  for (let at = text; at < end; at++) {
    store<usize>(next, at + 1, 4);
    next += <usize>(load<u8>(at) == 10) * 4;
  }
  store<usize>(next, end + 1, 4);
}

function writeLine(to: usize, start: usize): usize {
  const from = load<usize>(start);
  const length = load<usize>(start, 4) - 1 - from;
  for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(from + at));
  return to + length;
}

/** With a point before the last `decimals` of the digits. */
function writeDigits(to: usize, digits: u64, decimals: usize): usize {
  let width: usize = 1;
  for (let power: u64 = 10; power <= digits; power *= 10) width++;
  const end = to + (decimals > 0 ? max(width, decimals + 1) + 1 : width);
  for (let at = end - 1, rest = digits; at >= to; at--, rest /= 10) {
    if (decimals > 0 && at == end - 1 - decimals) store<u8>(at--, 46);
    store<u8>(at, 48 + <u32>(rest % 10));
  }
  return end;
}

// Each of the next two gives 0 for a number that it leaves to the caller.

function writeWhole(to: usize, value: f64): usize {
  return value >= 0 && value < 1e15 && value == floor(value) ? writeDigits(to, <u64>value, 0) : 0;
}

function writeBrief(to: usize, value: f64): usize {
  const size = abs(value);
  if (size == 0) return writeDigits(to, 0, 0);
  if (!(size >= 1e-4 && size < 1e9)) return 0;
  let decimals: usize = 0;
  let scale: f64 = 1;
  for (; size * scale < SIGNIFICANT_LEAST; decimals++) scale *= 10;
  let digits = <u32>(size * scale + 0.5);
  for (; decimals > 0 && digits % 10 == 0; decimals--) digits /= 10;
  store<u8>(to, 45);
  return writeDigits(to + <usize>(value < 0), digits, decimals);
}

/** Goes on to the end of the rows, to a cell that would start beyond `limit`, or to a number that it cannot write. */
export function writeCells(columns: usize, columnCount: usize, rows: usize, limit: usize): void {
  for (; row < rows; row++, column = 0) {
    for (; column < columnCount; column++) {
      if (output > limit) return;
      const own = columns + column * COLUMN_BYTES;
      const value = load<f64>(load<usize>(own, 8) + row * 8);
      let end: usize;
      if (load<i32>(own) == TEXT) end = writeLine(output, load<usize>(own, 12) + <usize>value * 4);
      else end = load<i32>(own) == BRIEF ? writeBrief(output, value) : writeWhole(output, value);
      if (end == 0) return;
      store<u8>(end, load<u8>(own, 4));
      output = end + 1;
    }
  }
}
