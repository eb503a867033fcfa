// Lists the records of plain four-line FASTQ, with a hash of each name, several times faster than the parser could.
// It checks no letter: whoever is handed the records parses them.

const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;
const PLUS: u8 = 43;
const SLASH: u8 = 47;
const AT: u8 = 64;
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

/** The first byte that is `most` or less. */
// @inline
function findAtMost(from: usize, most: u8): usize {
  let at = from;
  while (true) {
    const found = i8x16.bitmask(i8x16.le_u(v128.load(at), i8x16.splat(most)));
    if (found) return at + ctz(found);
    at += 16;
  }
}

// @inline
function lineEnd(from: usize): usize {
  let at = findAtMost(from, LF);
  while (load<u8>(at) != LF) at = findAtMost(at + 1, LF);
  return at;
}

/** A last /1 to /4 is left out. */
// @inline
function hashName(start: usize, end: usize): u32 {
  const isMarked = load<u8>(end - 2) == SLASH && <u32>(load<u8>(end - 1) - 49) < 4;
  const stop = isMarked ? end - 2 : end;
  let hash: u64 = 0;
  let at = start;
  for (; at + 8 <= stop; at += 8) hash = rotl((hash ^ load<u64>(at)) * MULTIPLIER, 29);
  const rest = load<u64>(at) & (((<u64>1) << (8 * (stop - at))) - 1);
  return <u32>(((hash ^ rest) * MULTIPLIER) >> 32);
}

/**
 * Writes each record's offset to `starts` and its hash to `hashes`. Gives their number, or -1 if the text is of any
 * other shape. The byte at `end` is overwritten with a line feed, which ends every scan.
 */
export function listRecords(text: usize, end: usize, starts: usize, hashes: usize): i32 {
  store<u8>(end, LF);
  let count = 0;
  for (let at = text; at < end; count++) {
    const nameEnd = findAtMost(at, SPACE);
    const titleEnd = lineEnd(nameEnd);
    if (load<u8>(at) != AT || titleEnd >= end) return -1;
    const sequenceEnd = lineEnd(titleEnd + 1);
    if (sequenceEnd >= end || load<u8>(sequenceEnd + 1) != PLUS) return -1;
    const plusEnd = load<u8>(sequenceEnd + 2) == LF ? sequenceEnd + 2 : lineEnd(sequenceEnd + 2);
    const last = plusEnd + (sequenceEnd - titleEnd);
    if (last > end || load<u8>(last) != LF) return -1;
    // Blanks at a line's end do not count toward its length.
    const blank = min(load<u8>(sequenceEnd - 1), load<u8>(last - 1));
    if (blank <= SPACE && (load<u8>(sequenceEnd - 1) != CR || load<u8>(last - 1) != CR)) return -1;
    store<u32>(starts + 4 * count, <u32>(at - text));
    store<u32>(hashes + 4 * count, hashName(at, nameEnd));
    at = last + 1;
  }
  return count;
}
