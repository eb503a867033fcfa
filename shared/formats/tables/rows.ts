// Lines of a table into cells. Every table comes through here, whether it is held whole or read in blocks.
import { groupBy } from "../../base/group-by.ts";

/** What is wrong with a line. Whoever catches it knows where the line is. */
export class LineFault extends Error {}

export const LF = 10;
const DELIMITERS = ["\t", ";", ",", "|", " "];
const SAMPLE_LINES = 200;
const MOST_CELLS = 2_000_000;
const TOO_WIDE = "a line has more than 2,000,000 columns, the limit for a table. Is it the right file?";
const OPEN_QUOTE = "a quotation mark is not closed where its cell ends. Mend or remove it.";

/** The delimiter that a first line such as sep=; names, as Excel allows. */
export function declaredDelimiter(text: string): string | undefined {
  return /^"?sep=(.)"?(\r?\n|\r?$)/.exec(text)?.[1];
}

/** The delimiter that cuts the most lines into the same number of cells. Spaces are the last resort. */
export function detectDelimiter(text: string): string {
  const lines = text
    .slice(0, 1 << 20)
    .replace(/"[^"]*"/g, "x")
    .split("\n", SAMPLE_LINES)
    .filter((line) => line.trim());
  const [tabs, semicolons, commas, bars, spaces] = DELIMITERS.map((delimiter) => {
    const widths = groupBy(lines, (line) => splitPlain(line, delimiter).length);
    const counts = Array.from(widths, ([width, { length }]) => ({
      delimiter,
      width,
      agreeing: width > 1 ? length : 0,
    }));
    return counts.sort((a, b) => b.agreeing - a.agreeing)[0] ?? { delimiter, width: 0, agreeing: 0 };
  });
  // An earlier delimiter wins unless it is clearly worse: commas also stand in numbers, but only one in each.
  const isCsv = commas.width > semicolons.width && commas.agreeing >= semicolons.agreeing;
  const marks = isCsv ? [tabs, commas, bars] : [tabs, semicolons, commas, bars];
  const best = Math.max(...marks.map(({ agreeing }) => agreeing));
  if (2 * best < spaces.agreeing) return " ";
  return marks.find(({ agreeing }) => agreeing >= 0.9 * best)?.delimiter ?? "\t";
}

function lineEnd(text: string, from: number): number {
  return (text.indexOf("\n", from) + 1 || text.length + 1) - 1;
}

function splitPlain(line: string, delimiter: string): string[] {
  const cells = delimiter === " " ? line.trim().split(/ +/, MOST_CELLS + 1) : line.split(delimiter, MOST_CELLS + 1);
  for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
  return cells;
}

/**
 * The cells of the row that begins at `start`, trimmed and unquoted, and where the row ends. Only a quoted cell goes on
 * beyond its line. The delimiter " " stands for runs of spaces.
 */
export function readRow(text: string, delimiter: string, start = 0): { cells: string[]; end: number } {
  let end = lineEnd(text, start);
  const line = text.slice(start, end);
  const plain = splitPlain(line, delimiter);
  if (plain.length > MOST_CELLS) throw new LineFault(TOO_WIDE);
  if (!line.includes('"')) return { cells: plain, end };
  const cells: string[] = [];
  for (let at = start; at <= end; ) {
    while (text[at] === " ") at++;
    if (delimiter === " " && (at === end || text[at] === "\r")) break;
    let quoted = "";
    for (let quotes = 0; text[at] === '"'; quotes++) {
      const close = text.indexOf('"', at + 1);
      if (close < 0) throw new LineFault(OPEN_QUOTE);
      quoted += text.slice(quotes === 0 ? at + 1 : at, close);
      at = close + 1;
    }
    if (at > end) end = lineEnd(text, at);
    const from = at;
    while (at < end && text[at] !== delimiter) at++;
    const rest = text.slice(from, at++);
    // Text after the closing mark means that the mark belongs to a later cell, unless no cell lies between.
    if (rest.trim() && (quoted.includes(delimiter) || quoted.includes("\n"))) throw new LineFault(OPEN_QUOTE);
    cells.push((quoted + rest).trim());
  }
  return { cells, end };
}

const REPEAT_BYTES = 2048;
const [BLANK, COMMENT] = [1, 2];
/** What a byte can mean in a line without data. Comments begin with #, and GEO's with !. */
const OPENINGS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const char = String.fromCharCode(byte);
  return " \t\r\n,;".includes(char) ? BLANK : "#!".includes(char) ? COMMENT : 0;
});

/** Where the line at `start` ends, if it is empty or a comment, and otherwise -1. */
function noteEnd(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] === 32) at++;
  const isComment = OPENINGS[bytes[at + Number(bytes[at] === 34)]] === COMMENT;
  for (; at < end && bytes[at] !== LF; at++) if (!isComment && OPENINGS[bytes[at]] !== BLANK) return -1;
  return at;
}

/** The start of the first line from `start` on that is neither empty nor a comment, or `end`. */
export function skipNotes(bytes: Buffer, start: number, end = bytes.length): number {
  let [line, from] = [start, start];
  while (line < end) {
    const last = noteEnd(bytes, line, end);
    if (last < 0) return line;
    line = last + 1;
    const length = line - from;
    if (length < REPEAT_BYTES) continue;
    // Gigabytes of such lines come out of a small gzip file, so they repeat, and comparing is many times quicker.
    while (line + length <= end && bytes.compare(bytes, from, from + length, line, line + length) === 0) line += length;
    from = line;
  }
  return end;
}
