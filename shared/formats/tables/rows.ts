// Lines of a table into cells. Every table comes through here, whether it is held whole or read in blocks.

/** What is wrong with a line. Whoever catches it knows where the line is. */
export class LineFault extends Error {}

export const LF = 10;
const DELIMITERS = ["\t", ";", ",", "|", " "];
const SAMPLE_LINES = 200;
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
  const agreement = DELIMITERS.map((delimiter) => {
    const widths = new Map<number, number>();
    for (const line of lines) {
      const width = splitPlain(line, delimiter).length;
      if (width > 1) widths.set(width, (widths.get(width) ?? 0) + 1);
    }
    return Math.max(0, ...widths.values());
  });
  // An earlier delimiter wins unless it is clearly worse: commas also stand in numbers, and spaces in names.
  const best = Math.max(...agreement.slice(0, -1));
  if (2 * best < (agreement.at(-1) as number) || best === 0) return agreement.at(-1) ? " " : "\t";
  return DELIMITERS[agreement.findIndex((count) => count >= 0.9 * best)];
}

function splitPlain(line: string, delimiter: string, most?: number): string[] {
  return delimiter === " " ? line.trim().split(/ +/, most) : line.split(delimiter, most);
}

/**
 * The first `most` cells of the row that begins at `start`, trimmed and unquoted, and where the row ends.
 * Only a quoted cell goes on beyond its line. The delimiter " " stands for runs of spaces.
 */
export function readRow(
  text: string,
  start: number,
  delimiter: string,
  most: number,
): { cells: string[]; end: number } {
  const lineEnd = (from: number): number => (text.indexOf("\n", from) + 1 || text.length + 1) - 1;
  let end = lineEnd(start);
  const line = text.slice(start, end);
  if (!line.includes('"')) return { cells: splitPlain(line, delimiter, most).map((cell) => cell.trim()), end };
  const cells: string[] = [];
  for (let at = start; at <= end && cells.length < most; ) {
    while (text[at] === " ") at++;
    if (delimiter === " " && (at === end || text[at] === "\r")) break;
    let quoted = "";
    for (let quotes = 0; text[at] === '"'; quotes++) {
      const close = text.indexOf('"', at + 1);
      if (close < 0) throw new LineFault(OPEN_QUOTE);
      quoted += text.slice(quotes === 0 ? at + 1 : at, close);
      at = close + 1;
    }
    if (at > end) end = lineEnd(at);
    const from = at;
    while (at < end && text[at] !== delimiter) at++;
    const rest = text.slice(from, at++);
    // Text after the closing mark means that the mark belongs to a later cell, unless no cell lies between.
    if (rest.trim() && (quoted.includes(delimiter) || quoted.includes("\n"))) throw new LineFault(OPEN_QUOTE);
    cells.push((quoted + rest).trim());
  }
  return { cells, end };
}

const [BLANK, COMMENT] = [1, 2];
/** What a line's first byte can mean. Comments begin with #, and GEO's with !. */
const OPENINGS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const char = String.fromCharCode(byte);
  return " \t\r\n,;".includes(char) ? BLANK : "#!".includes(char) ? COMMENT : 0;
});

/** The start of the first line from `start` on that is neither empty nor a comment, or `end`. It must be quick on gigabytes. */
export function skipNotes(bytes: Uint8Array, start: number, end = bytes.length): number {
  let [line, isFirstCell] = [start, true];
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte !== LF) {
      if (isFirstCell && OPENINGS[byte === 34 ? bytes[at + 1] : byte] === COMMENT) {
        while (at < end && bytes[at] !== LF) at++;
      } else if (OPENINGS[byte] === BLANK) {
        isFirstCell &&= byte === 32;
        continue;
      } else return line;
    }
    line = at + 1;
    isFirstCell = true;
  }
  return end;
}
