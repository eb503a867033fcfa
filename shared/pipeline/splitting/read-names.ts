// Whether two titles name reads of the same fragment. Sequencers and archives mark the mates in many ways.

const SPACE = 32;
const SLASH = 47;
/** What tells a fragment's reads apart within a name, as in r1_17, SRR5.17.2, x17/3 or fwd_17. */
const MARK = /^(?:(?:r|i|read|mate|end|index)?[1-4]|[abfrl]|fwd|rev|forward|reverse|left|right)$/i;

/** The same text, to be read a byte or four at a time. */
export interface Titles {
  bytes: Buffer;
  words: DataView;
}

export function nameAt(bytes: Buffer, start: number): string {
  let end = start;
  while (bytes[end] > SPACE) end++;
  return bytes.toString("utf8", start, end);
}

/** The words of the names must be the same, but for one that marks the mate. */
function differByMark(a: string, b: string): boolean {
  const [longer, shorter] = [a, b].map((name) => name.split(/(?=[\W_])/)).sort((x, y) => y.length - x.length);
  const at = longer.findIndex((word, i) => word !== shorter[i]);
  const marks = longer.length === shorter.length ? [longer[at], shorter[at]] : [longer[at]];
  const rest = longer.toSpliced(at, 1).join("");
  if (rest !== shorter.toSpliced(at, marks.length - 1).join("")) return false;
  // In r3 and r4 the digit is the fragment's number. It is a mark only where there is another.
  return marks.every((mark) => MARK.test(mark.replace(/^[\W_]/, "")) && (mark[0] === "/" || /\d/.test(rest)));
}

const isMarkDigit = (byte: number): boolean => byte >= 49 && byte <= 52;
const isDigit = (byte: number): boolean => byte >= 48 && byte <= 57;

/** `aStart` and `bStart` are where the names begin. Each ends at white space. */
export function areMates(a: Titles, aStart: number, b: Titles, bStart: number): boolean {
  const [x, y] = [a.bytes, b.bytes];
  const shift = bStart - aStart;
  let at = aStart;
  // Four bytes at a time, while they are the same and none is white space.
  for (const last = Math.min(x.length, y.length - shift) - 4; at <= last; at += 4) {
    const word = a.words.getInt32(at, true);
    if (word !== b.words.getInt32(at + shift, true) || (word - 0x21212121) & ~word & 0x80808080) break;
  }
  while (x[at] > SPACE && x[at] === y[at + shift]) at++;
  if (!(x[at] > SPACE || y[at + shift] > SPACE)) return true;
  const isLastDigit =
    isMarkDigit(x[at]) && isMarkDigit(y[at + shift]) && x[at + 1] <= SPACE && y[at + shift + 1] <= SPACE;
  const isCommonMark = isLastDigit && (x[at - 1] === SLASH || (x[at - 1] === 46 && isDigit(x[at - 2])));
  return isCommonMark || differByMark(nameAt(x, aStart), nameAt(y, bStart));
}
