// Parses and checks a block of whole records where it lies. Other kernels import it, to work on the same memory.
//
// Each record becomes four addresses in a table: its first byte (0 where a block continues a FASTA record),
// its sequence, the end of its sequence, and its qualities (0 if it has none). Wrapped lines are moved
// together, so a sequence is always contiguous. The byte after the block is overwritten with a newline,
// which ends every scan, and the 15 bytes after that must be readable.

// These numbers are mirrored in ../block-parser.ts.
const FASTQ = 0;
const FASTA = 1;

const NO_HEADER = 1;
const BAD_LETTER = 2;
const BAD_QUALITY = 3;
const CUT_SHORT = 4;
const OTHER_TITLE = 5;
const QUALITY_LENGTH = 6;
const NO_PLUS_LINE = 7;

export const ENTRY_BYTES: usize = 16;

const LF: u8 = 10;
const CR: u8 = 13;
const TAB: u8 = 9;
const SPACE: u8 = 32;
const HASH: u8 = 35;
const PLUS: u8 = 43;
const SEMICOLON: u8 = 59;
const GREATER: u8 = 62;
const AT: u8 = 64;

/** Where the next call goes on, once the table is full. */
export let resumeAt: usize = 0;
export let faultCode: i32 = 0;
export let faultRecord: usize = 0;
export let faultAt: usize = 0;

function fault(code: i32, record: usize, at: usize): usize {
  faultCode = code;
  faultRecord = record;
  faultAt = at;
  return 0;
}

// @inline
function lineEnd(from: usize): usize {
  let at = from;
  while (true) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(LF)));
    if (found) return at + ctz(found);
    at += 16;
  }
}

/** Signed bytes wrap, so adding 128 - low turns the range test into one comparison. */
// @inline
function outside(bytes: v128, low: i32, count: i32): i32 {
  return i8x16.bitmask(i8x16.gt_s(i8x16.add(bytes, i8x16.splat(<i8>(128 - low))), i8x16.splat(<i8>(count - 129))));
}

// @inline
function lettersEnd(from: usize): usize {
  let at = from;
  while (true) {
    const found = outside(v128.or(v128.load(at), i8x16.splat(32)), 97, 26);
    if (found) return at + ctz(found);
    at += 16;
  }
}

// @inline
function qualitiesEnd(from: usize): usize {
  let at = from;
  while (true) {
    const found = outside(v128.load(at), 33, 94);
    if (found) return at + ctz(found);
    at += 16;
  }
}

/** Letters, and the signs for a gap or a stop: `-`, `.` and `*`. */
function sequenceEnd(from: usize): usize {
  let at = lettersEnd(from);
  while (load<u8>(at) == 45 || load<u8>(at) == 46 || load<u8>(at) == 42) at = lettersEnd(at + 1);
  return at;
}

function skipBlanks(from: usize): usize {
  let at = from;
  while (load<u8>(at) == SPACE || load<u8>(at) == TAB || load<u8>(at) == CR) at++;
  return at;
}

function trimmedEnd(start: usize, end: usize): usize {
  let at = end;
  while (at > start && load<u8>(at - 1) <= SPACE) at--;
  return at;
}

// @inline
function setEntry(entry: usize, record: usize, sequence: usize, end: usize, qualities: usize): void {
  store<u32>(entry, <u32>record);
  store<u32>(entry, <u32>sequence, 4);
  store<u32>(entry, <u32>end, 8);
  store<u32>(entry, <u32>qualities, 12);
}

/** A `+` line is bare, or repeats the title. */
function repeatsTitle(title: usize, plus: usize): bool {
  const length = trimmedEnd(plus, lineEnd(plus)) - plus;
  if (length == 1) return true;
  return length == trimmedEnd(title, lineEnd(title)) - title && memory.compare(title + 1, plus + 1, length - 1) == 0;
}

/** Any FASTQ record. Gives the address after it, or 0 on a fault. */
function parseAnyFastq(record: usize, end: usize, entry: usize): usize {
  const sequence = lineEnd(record) + 1;
  let to = sequence;
  let at = sequence;
  for (; at < end && load<u8>(at) != PLUS; ) {
    if (load<u8>(at) == AT) return fault(NO_PLUS_LINE, record, at);
    const stop = sequenceEnd(at);
    const next = skipBlanks(stop);
    if (load<u8>(next) != LF) return fault(BAD_LETTER, record, stop);
    if (to != at) memory.copy(to, at, stop - at);
    to += stop - at;
    at = next + 1;
  }
  if (at >= end) return fault(CUT_SHORT, record, end);
  if (!repeatsTitle(record, at)) return fault(OTHER_TITLE, record, at);

  const qualities = lineEnd(at) + 1;
  const length = to - sequence;
  let have: usize = 0;
  for (at = qualities; have < length; ) {
    if (at >= end) return fault(CUT_SHORT, record, end);
    const stop = qualitiesEnd(at);
    const next = skipBlanks(stop);
    const whole = load<u8>(next) == LF;
    // A line that does not fit and begins with @ is the next record's title, so the qualities were too few.
    if (have + stop - at > length || (!whole && at > qualities && load<u8>(at) == AT)) {
      return fault(QUALITY_LENGTH, record, qualities);
    }
    if (!whole) return fault(BAD_QUALITY, record, stop);
    if (qualities + have != at) memory.copy(qualities + have, at, stop - at);
    have += stop - at;
    at = next + 1;
  }
  setEntry(entry, record, sequence, to, qualities);
  return at;
}

function parseFastq(start: usize, end: usize, table: usize, tableEnd: usize): usize {
  let entry = table;
  let at = start;
  while (at < end && entry < tableEnd) {
    if (load<u8>(at) != AT) {
      const next = skipBlanks(at);
      if (load<u8>(next) != LF) return fault(NO_HEADER, entry > table ? load<usize>(entry - ENTRY_BYTES) : 0, at);
      at = next + 1;
      continue;
    }
    // Nearly every record is four lines with a bare +.
    const sequence = lineEnd(at) + 1;
    if (sequence < end) {
      const stop = lettersEnd(sequence);
      const qualities = stop + 3;
      const last = qualities + (stop - sequence);
      if (
        last <= end &&
        (load<u32>(stop) & 0xffffff) == 0x0a2b0a &&
        qualitiesEnd(qualities) == last &&
        load<u8>(last) == LF
      ) {
        setEntry(entry, at, sequence, stop, qualities);
        entry += ENTRY_BYTES;
        at = last + 1;
        continue;
      }
    }
    at = parseAnyFastq(at, end, entry);
    if (at == 0) return 0;
    entry += ENTRY_BYTES;
  }
  resumeAt = at;
  return entry;
}

/** Moves bytes toward lower addresses. Cheaper than memory.copy for one line. */
// @inline
function moveDown(to: usize, from: usize, count: usize): void {
  if (from - to < 16) {
    if (to != from) memory.copy(to, from, count);
    return;
  }
  for (let done: usize = 0; done < count; done += 16) v128.store(to + done, v128.load(from + done));
}

function parseFasta(start: usize, end: usize, table: usize, tableEnd: usize): usize {
  let entry = table;
  let at = start;
  for (; at < end && entry < tableEnd; entry += ENTRY_BYTES) {
    const record = load<u8>(at) == GREATER ? at : 0;
    if (record) at = lineEnd(at) + 1;
    const sequence = at;
    let to = at;
    while (at < end && load<u8>(at) != GREATER) {
      if (load<u8>(at) == HASH || load<u8>(at) == SEMICOLON) {
        at = lineEnd(at) + 1;
        continue;
      }
      do {
        let stop = lettersEnd(at);
        let next = stop;
        if (load<u8>(stop) != LF) {
          stop = sequenceEnd(stop);
          next = skipBlanks(stop);
          if (next == stop && load<u8>(stop) != LF) return fault(BAD_LETTER, record, stop);
        }
        moveDown(to, at, stop - at);
        to += stop - at;
        at = next;
      } while (load<u8>(at) != LF);
      at++;
    }
    setEntry(entry, record, sequence, to, 0);
  }
  resumeAt = at;
  return entry;
}

function parseLines(start: usize, end: usize, table: usize, tableEnd: usize): usize {
  let entry = table;
  let at = start;
  while (at < end && entry < tableEnd) {
    const sequence = skipBlanks(at);
    const stop = sequenceEnd(sequence);
    const next = skipBlanks(stop);
    if (load<u8>(next) != LF) return fault(BAD_LETTER, at, stop);
    if (stop > sequence) {
      setEntry(entry, at, sequence, stop, 0);
      entry += ENTRY_BYTES;
    }
    at = next + 1;
  }
  resumeAt = at;
  return entry;
}

/** Parses up to `capacity` records from `start`, and says how many there were, or -1 on a fault. */
export function parseRecords(format: i32, start: usize, end: usize, table: usize, capacity: i32): i32 {
  store<u8>(end, LF);
  const tableEnd = table + <usize>capacity * ENTRY_BYTES;
  let filled: usize;
  if (format == FASTQ) filled = parseFastq(start, end, table, tableEnd);
  else if (format == FASTA) filled = parseFasta(start, end, table, tableEnd);
  else filled = parseLines(start, end, table, tableEnd);
  return filled == 0 ? -1 : <i32>((filled - table) / ENTRY_BYTES);
}
