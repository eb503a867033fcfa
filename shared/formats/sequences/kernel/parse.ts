// Parses and checks a block of whole records where it lies. Other kernels import it, to work on the same memory.
//
// Each record becomes four addresses in a table: its first byte (0 where a block continues a FASTA record),
// its sequence, the end of its sequence, and its qualities (0 if it has none). Wrapped lines are moved
// together, so a sequence is always contiguous. The byte after the block is overwritten with a newline,
// which ends every scan, and the 15 bytes after that must be readable.

// These numbers are mirrored in ../block-parser.ts.
const FASTQ = 0;
const FASTA = 1;

const FORMAT_BITS = 3;
const DROP_GAPS = 4;
const SKIP_BAD = 8;
const KEEP_PLACES = 16;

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
const STAR: u8 = 42;
const PLUS: u8 = 43;
const DASH: u8 = 45;
const DOT: u8 = 46;
const SEMICOLON: u8 = 59;
const GREATER: u8 = 62;
const AT: u8 = 64;

/** Where the next call goes on, once the table is full. */
export let resumeAt: usize = 0;
export let faultCode: i32 = 0;
export let faultRecord: usize = 0;
export let faultAt: usize = 0;

let leniency = 0;
let gaps: u32 = 0;
let badRecords: u32 = 0;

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
  while (load<u8>(at) == DASH || load<u8>(at) == DOT || load<u8>(at) == STAR) at = lettersEnd(at + 1);
  return at;
}

/** Closes up the gaps in some letters, and gives their new end. A gap is `-`, or `other`. */
function dropGaps(start: usize, end: usize, other: u8): usize {
  let to = start;
  for (let at = start; at < end; at++) {
    const byte = load<u8>(at);
    store<u8>(to, byte);
    to += <usize>(byte != DASH && byte != other);
  }
  gaps += <u32>(end - to);
  return to;
}

function skipBlanks(from: usize): usize {
  let at = from;
  while (load<u8>(at) == SPACE || load<u8>(at) == TAB || load<u8>(at) == CR) at++;
  return at;
}

/** From a blank line to a later line, over as many blank ones as can be passed quickly. */
function skipBlankLines(from: usize, end: usize): usize {
  let line = skipBlanks(from) + 1;
  for (let at = line; at + 16 <= end; at += 16) {
    const bytes = v128.load(at);
    const ends = i8x16.eq(bytes, i8x16.splat(LF));
    const spaces = v128.or(i8x16.eq(bytes, i8x16.splat(SPACE)), i8x16.eq(bytes, i8x16.splat(TAB)));
    if (!i8x16.all_true(v128.or(v128.or(ends, spaces), i8x16.eq(bytes, i8x16.splat(CR))))) break;
    if (v128.any_true(ends)) line = at + 32 - clz(i8x16.bitmask(ends));
  }
  return line;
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

function nextLine(at: usize, end: usize): usize {
  return at < end ? min(lineEnd(at) + 1, end) : end;
}

// @inline
function opens(line: usize, end: usize, sign: u8): bool {
  return line < end && load<u8>(line) == sign;
}

/**
 * Qualities may begin with @ too, but the line after next is then no + line. Where they are `wrapped` it may look
 * like one, so more is asked of it.
 */
function isTitle(line: usize, end: usize, wrapped: bool = false): bool {
  if (!opens(line, end, AT)) return false;
  const sequence = nextLine(line, end);
  const plus = nextLine(sequence, end);
  if (opens(sequence, end, AT) || opens(sequence, end, PLUS) || !opens(plus, end, PLUS)) return false;
  return !wrapped || (repeatsTitle(line, plus) && load<u8>(skipBlanks(sequenceEnd(sequence))) == LF);
}

/**
 * Any FASTQ record. Gives the address after it, or 0 on a fault. With no `entry` it is a trial, which moves nothing
 * and takes no title for qualities. A file is cut only at titles, so its verdict does not depend on the cuts.
 */
function parseAnyFastq(record: usize, end: usize, entry: usize): usize {
  const sequence = lineEnd(record) + 1;
  let to = sequence;
  let at = sequence;
  let lines = 0;
  for (; at < end && load<u8>(at) != PLUS; lines++) {
    if (load<u8>(at) == AT) return fault(NO_PLUS_LINE, record, at);
    const stop = sequenceEnd(at);
    const next = skipBlanks(stop);
    if (load<u8>(next) != LF) return fault(BAD_LETTER, record, stop);
    if (entry && to != at) memory.copy(to, at, stop - at);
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
    if (!entry && (isTitle(at, end, lines > 1) || (lines == 1 && at > qualities))) return 0;
    if (entry && qualities + have != at) memory.copy(qualities + have, at, stop - at);
    have += stop - at;
    at = next + 1;
  }
  if (!entry && length == 0 && at < end && load<u8>(skipBlanks(at)) != LF && !isTitle(at, end)) return 0;
  if (entry) setEntry(entry, record, sequence, to, qualities);
  return at;
}

/**
 * Counts what begins at `record` as one malformed record, and gives the address after it: after the line that follows
 * its + line, or else at the next title. If it is to keep a place, that is entered; if not, `entry` begins with 0.
 */
function skipBadRecord(record: usize, end: usize, entry: usize): usize {
  const titled = load<u8>(record) == AT;
  const sequence = nextLine(record, end);
  let at = titled ? sequence : record;
  while (at < end && !opens(at, end, AT) && !opens(at, end, PLUS)) at = nextLine(at, end);
  const hasPlus = opens(at, end, PLUS);
  if (hasPlus) at = nextLine(at, end);
  const fitsSequence = titled && nextLine(at, end) - at == at - sequence;
  if ((hasPlus || fitsSequence) && !isTitle(at, end)) at = nextLine(at, end);
  // A stray line, with neither title nor + line, stands for no record of the mate.
  const keepsPlace = leniency & KEEP_PLACES && (titled || hasPlus);
  setEntry(entry, keepsPlace ? record : 0, sequence, sequence, 0);
  badRecords++;
  return at;
}

function parseFastq(start: usize, end: usize, table: usize, tableEnd: usize): usize {
  const skipping = (leniency & SKIP_BAD) != 0;
  let entry = table;
  let at = start;
  while (at < end && entry < tableEnd) {
    const titled = load<u8>(at) == AT;
    if (titled) {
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
          load<u8>(last) == LF &&
          !(skipping && isTitle(qualities, end))
        ) {
          setEntry(entry, at, sequence, stop, qualities);
          entry += ENTRY_BYTES;
          at = last + 1;
          continue;
        }
      }
    } else if (load<u8>(skipBlanks(at)) == LF) {
      at = skipBlankLines(at, end);
      continue;
    }
    if (skipping && !(titled && parseAnyFastq(at, end, 0))) {
      at = skipBadRecord(at, end, entry);
      if (load<u32>(entry)) entry += ENTRY_BYTES;
      continue;
    }
    if (!titled) return fault(NO_HEADER, entry > table ? load<usize>(entry - ENTRY_BYTES) : 0, at);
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
      if (load<u8>(at) <= SPACE && load<u8>(skipBlanks(at)) == LF) {
        at = skipBlankLines(at, end);
        continue;
      }
      do {
        let stop = lettersEnd(at);
        let next = stop;
        if (load<u8>(stop) != LF) {
          stop = sequenceEnd(stop);
          next = skipBlanks(stop);
          if (next == stop && load<u8>(stop) != LF) return fault(BAD_LETTER, record, stop);
          if (leniency & DROP_GAPS) stop = dropGaps(at, stop, DOT);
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
    if (load<u8>(sequence) == LF) {
      at = skipBlankLines(sequence, end);
      continue;
    }
    const stop = sequenceEnd(sequence);
    const next = skipBlanks(stop);
    if (load<u8>(next) != LF) return fault(BAD_LETTER, at, stop);
    // In a file of bare reads, a dot is a base that was not called.
    setEntry(entry, at, sequence, leniency & DROP_GAPS ? dropGaps(sequence, stop, DASH) : stop, 0);
    entry += ENTRY_BYTES;
    at = next + 1;
  }
  resumeAt = at;
  return entry;
}

/**
 * Parses up to `capacity` records from `start`, and says how many there were, or -1 on a fault.
 * `mode` is a format and bits of leniency. The two words after the table count the gaps and the records that were left out.
 */
export function parseRecords(mode: i32, start: usize, end: usize, table: usize, capacity: i32): i32 {
  store<u8>(end, LF);
  const tableEnd = table + <usize>capacity * ENTRY_BYTES;
  const format = mode & FORMAT_BITS;
  leniency = mode;
  gaps = 0;
  badRecords = 0;
  let filled: usize;
  if (format == FASTQ) filled = parseFastq(start, end, table, tableEnd);
  else if (format == FASTA) filled = parseFasta(start, end, table, tableEnd);
  else filled = parseLines(start, end, table, tableEnd);
  store<u32>(tableEnd, gaps);
  store<u32>(tableEnd, badRecords, 4);
  return filled == 0 ? -1 : <i32>((filled - table) / ENTRY_BYTES);
}
