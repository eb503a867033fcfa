// An alignment as the results give it: coordinates, identity, and rows of letters for the eye.
import { asBuffer } from "../../../storage/bytes.ts";
import type { Reference } from "../input/catalogue.ts";
import { type Batch, lettersOf } from "../input/packed-sequences.ts";
import { pairScore, type Scoring } from "../substitution/scoring.ts";
import type { Alignment } from "../traceback/traceback.ts";

/** A query and a reference whose alignments go into the results. */
export interface Traced {
  /** Its place in the batch. */
  query: number;
  reference: Omit<Reference, "length">;
  score: number;
  /** Whether it is among the query's `--top`, and whether the reference has rank 1. */
  isHit: boolean;
  isLeader: boolean;
  /** One from each cell with that score, as far as they are listed. */
  alignments: Alignment[];
}

/** Coordinates are 1-based and inclusive, on the forward strand of each sequence. */
export interface Placement {
  strand: "+" | "-";
  queryStart: number;
  queryEnd: number;
  referenceStart: number;
  referenceEnd: number;
  cigar: string;
  identical: number;
  /** The aligned letters, with - for gaps, and between them | for an identical pair and : for another that gains. */
  rows: { query: string; marks: string; reference: string };
}

const [GAP, IDENTICAL, SIMILAR] = Buffer.from("-|:");
const LINE_LETTERS = 60;

export function placementOf(scoring: Scoring, batch: Batch, query: number, alignment: Alignment): Placement {
  const { strand, row, column, cigar, letters } = alignment;
  const oriented = asBuffer(lettersOf(batch, query, strand));
  const room = alignment.rows + letters.length;
  const text = Buffer.allocUnsafe(3 * room).fill(" ");
  let [i, j, length, identical] = [row + 1 - alignment.rows, 0, 0, 0];
  for (const [, count, step] of cigar.matchAll(/(\d+)(\D)/g)) {
    for (const end = length + Number(count); length < end; length++) {
      const a = step === "D" ? GAP : oriented[i++];
      const b = step === "I" ? GAP : letters.charCodeAt(j++);
      text[length] = a;
      text[2 * room + length] = b;
      if (step !== "M" || pairScore(scoring, a, b) <= 0) continue;
      text[room + length] = scoring.codes[a] === scoring.codes[b] ? IDENTICAL : SIMILAR;
      if (text[room + length] === IDENTICAL) identical++;
    }
  }
  const queryEnd = strand === 0 ? row + 1 : oriented.length - row + alignment.rows - 1;
  const line = (index: number): string => text.toString("latin1", index * room, index * room + length);
  return {
    strand: strand === 0 ? "+" : "-",
    queryStart: queryEnd - alignment.rows + 1,
    queryEnd,
    referenceStart: column + 2 - letters.length,
    referenceEnd: column + 1,
    cigar,
    identical,
    rows: { query: line(0), marks: line(1), reference: line(2) },
  };
}

export function identityOf({ identical, rows }: Placement): number {
  return identical / rows.marks.length;
}

/** The alignment in blocks of three lines, up to `mostColumns` of it. The reverse strand's query counts down. */
export function drawPlacement(placement: Placement, mostColumns = Number.POSITIVE_INFINITY): string {
  const { rows, strand, queryStart, queryEnd, referenceStart, referenceEnd } = placement;
  const digits = String(Math.max(queryEnd, referenceEnd)).length;
  const ruler = (label: string, letters: string, first: number, step: number) => {
    let next = first;
    return (at: number): string => {
      const part = letters.slice(at, at + LINE_LETTERS);
      const count = part.replaceAll("-", "").length;
      const start = count > 0 ? next : next - step;
      next += step * count;
      return `${label} ${String(start).padStart(digits)} ${part} ${next - step}\n`;
    };
  };
  const query = ruler("query    ", rows.query, strand === "+" ? queryStart : queryEnd, strand === "+" ? 1 : -1);
  const reference = ruler("reference", rows.reference, referenceStart, 1);
  const blocks: string[] = [];
  for (let at = 0; at < Math.min(mostColumns, rows.marks.length); at += LINE_LETTERS) {
    const marks = " ".repeat(11 + digits) + rows.marks.slice(at, at + LINE_LETTERS);
    blocks.push(`${query(at)}${marks.trimEnd()}\n${reference(at)}`);
  }
  return blocks.join("\n");
}
