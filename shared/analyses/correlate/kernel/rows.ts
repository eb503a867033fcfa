// Writes pairs as tab-separated text. Up to 32 bytes after the text may be overwritten.
import { writeCount, writeFraction } from "./digits";

const TAB: u8 = 9;
const LF: u8 = 10;

// @inline
function endCell(end: usize): usize {
  store<u8>(end, TAB);
  return end + 1;
}

/** `starts` has the offset in `names` of each gene's name, which ends with its tab. */
// @inline
function writeName(to: usize, names: usize, starts: usize, gene: u32): usize {
  const start = load<u32>(starts + <usize>gene * 4);
  const length = load<u32>(starts + <usize>gene * 4, 4) - start;
  for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(names + start + at));
  return to + length;
}

/** What the names of a column of genes take. */
export function nameBytes(starts: usize, genes: usize, count: usize): f64 {
  let bytes: u64 = 0;
  for (let at = genes; at < genes + count * 4; at += 4) {
    const start = starts + load<usize>(at) * 4;
    bytes += load<u32>(start, 4) - load<u32>(start);
  }
  return <f64>bytes;
}

/** Each column is an array, and `q` is 0 if there is none. Gives the address after the text. */
export function formatRows(
  names: usize,
  starts: usize,
  a: usize,
  b: usize,
  r: usize,
  p: usize,
  n: usize,
  q: usize,
  from: usize,
  until: usize,
  text: usize,
): usize {
  let to = text;
  for (let row = from; row < until; row++) {
    to = writeName(to, names, starts, load<u32>(a + row * 4));
    to = writeName(to, names, starts, load<u32>(b + row * 4));
    to = endCell(writeFraction(to, load<f64>(r + row * 8)));
    to = endCell(writeFraction(to, load<f64>(p + row * 8)));
    to = endCell(writeCount(to, load<u32>(n + row * 4)));
    if (q) to = endCell(writeFraction(to, load<f64>(q + row * 8)));
    store<u8>(to - 1, LF);
  }
  return to;
}
