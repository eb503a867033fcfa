// Whether two titles name reads of the same fragment. Sequencers and archives mark the mates in many ways.

const SPACE = 32;
const DOT = 46;
const SLASH = 47;
const ZERO = 48;
/** What tells a fragment's reads apart within a name, as in r1_17, SRR5.17.2, x17/3 or fwd_17. */
const MARK = /^(?:(?:r|i|read|mate|end|index)?[1-4]|[abfrl]|fwd|rev|forward|reverse|left|right)$/i;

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

function isDigit(byte: number, least = 0, most = 9): boolean {
  return byte >= ZERO + least && byte <= ZERO + most;
}

/** The commonest marks, which are worth knowing without `differByMark`: a last /1, or a last .1 after a number. */
function isLastMark(bytes: Buffer, at: number): boolean {
  const isSetOff = bytes[at - 1] === SLASH || (bytes[at - 1] === DOT && isDigit(bytes[at - 2]));
  return isSetOff && isDigit(bytes[at], 1, 4) && bytes[at + 1] <= SPACE;
}

/** The names begin at `aStart` and `bStart`, and end at white space. */
export function areMates(a: Buffer, aStart: number, b: Buffer, bStart: number): boolean {
  let i = aStart;
  let j = bStart;
  for (; a[i] > SPACE && a[i] === b[j]; j++) i++;
  if (!(a[i] > SPACE || b[j] > SPACE) || (isLastMark(a, i) && isLastMark(b, j))) return true;
  return differByMark(nameAt(a, aStart), nameAt(b, bStart));
}
