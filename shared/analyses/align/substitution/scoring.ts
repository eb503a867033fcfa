// A scoring scheme in the form that the kernel reads, and the bounds that follow from it.
import type { Molecule } from "../../../formats/sequences/molecule.ts";

/** The row length of `Scoring.scores`. Mirrored in ../kernel/scoring.ts. */
export const MAX_CODES = 32;
/** The largest score or penalty. It must fit a 16-bit lane. */
export const MAX_MAGNITUDE = 30_000;

export interface Scoring {
  molecule: Molecule;
  /** The scheme in words. */
  description: string;
  /** The code of each byte. The last code is for letters that the scheme lacks, and scores below 0 against all. */
  codes: Uint8Array;
  codeCount: number;
  /** By the query's code, then the reference's. */
  scores: Int32Array;
  /** For each code in a query, the most that it can add to a score. */
  gains: Int32Array;
  open: number;
  extend: number;
  /** The largest magnitude among the scores and the penalties. */
  magnitude: number;
  /** 1 for the forward strand alone, 2 for both. */
  strands: number;
}

export function pairScore({ codes, scores }: Scoring, queryLetter: number, referenceLetter: number): number {
  return scores[codes[queryLetter] * MAX_CODES + codes[referenceLetter]];
}

/** No alignment of these letters scores more. */
function scoreBound({ codes, gains }: Scoring, query: Uint8Array): number {
  let bound = 0;
  for (let i = 0; i < query.length; i++) bound += gains[codes[query[i]]];
  return bound;
}

/**
 * The most reference letters in an alignment of `query` that scores `least` or more. At most query.length of them
 * are paired, which gains at most the bound. The other d lie in gaps, which cost at least open + (d - 1) x extend.
 */
export function longestSpan(scoring: Scoring, query: Uint8Array, least = 1): number {
  const spare = scoreBound(scoring, query) - least - scoring.open;
  return query.length + Math.max(0, Math.floor(spare / scoring.extend) + 1);
}
