// What chance scores depend on: the references' letters and lengths. References that are alike in both are pooled
// into a class. All is kept as whole numbers, so the sums are the same however the references were cut.
import { sum } from "../../../stats/summaries.ts";
import { MAX_CODES, type Scoring } from "../substitution/scoring.ts";

/** Letters by code. */
export type Counts = Float64Array;

export interface Pool {
  references: number;
  counts: Counts;
}

export interface ReferenceClass extends Pool {
  key: number;
  /** The same for references whose lengths lie between the same powers of 4. */
  lengthBand: number;
}

/** In a thousand letters, roughly. It only decides which references share a class. */
const USUAL = {
  dna: { A: 250, C: 250, G: 250, T: 250 },
  protein: {
    ...{ A: 83, C: 14, D: 55, E: 67, F: 39, G: 71, H: 23, I: 59, K: 58, L: 97 },
    ...{ M: 24, N: 41, P: 47, Q: 39, R: 55, S: 66, T: 53, V: 69, W: 11, Y: 29 },
  },
} as const;
/** A chi-square for each letter. That of DNA with 45% or 55% GC. */
const LEAST_BIAS = 0.01;
const BIAS_BANDS = 16;
/** Letters of the usual kind that are added to a class, so that a few short references do not pass for a strange one. */
const PSEUDOCOUNT = 50;

/** Whole numbers are counted faster than doubles. */
const tally = new Uint32Array(MAX_CODES);

export function countCodes({ codes }: Scoring, counts: Counts, bytes: Uint8Array, start = 0, end = bytes.length): void {
  for (let at = start; at < end; at++) tally[codes[bytes[at]]]++;
  for (let code = 0; code < counts.length; code++) {
    counts[code] += tally[code];
    tally[code] = 0;
  }
}

export function addCounts(counts: Counts, more: Counts): void {
  for (let code = 0; code < counts.length; code++) counts[code] += more[code];
}

/** Leaves out N or X, and what the matrix lacks. A run of those is as if it were not there. */
export function dropUnknown({ codes, codeCount, molecule }: Scoring, counts: Counts): Counts {
  counts[codes[(molecule === "dna" ? "N" : "X").charCodeAt(0)]] = counts[codeCount - 1] = 0;
  return counts;
}

export function usualShares(scoring: Scoring): Counts {
  const counts = new Float64Array(scoring.codeCount);
  for (const [letter, count] of Object.entries(USUAL[scoring.molecule]))
    counts[scoring.codes[letter.charCodeAt(0)]] += count;
  const total = sum(dropUnknown(scoring, counts));
  return counts.map((count) => count / total);
}

export function sharesOf(counts: Counts, usual: Counts): Counts {
  const total = sum(counts) + PSEUDOCOUNT;
  return counts.map((count, code) => (count + PSEUDOCOUNT * usual[code]) / total);
}

/** How often `value` can be divided by `base` and stay at 1 or more. */
function band(value: number, base: number): number {
  let times = 0;
  for (let rest = value; rest >= base; rest /= base) times++;
  return times;
}

/** Sorts references into classes by their length, by the letter that they have most in excess, and by their bias. */
export class Classifier {
  readonly #classes = new Map<number, ReferenceClass>();
  readonly #scoring: Scoring;
  readonly #usual: Counts;

  constructor(scoring: Scoring) {
    this.#scoring = scoring;
    this.#usual = usualShares(scoring);
  }

  /** Adds one whole reference. `counts` may be changed, and is not kept. */
  add(counts: Counts): void {
    const length = sum(dropUnknown(this.#scoring, counts));
    if (length === 0) return;
    let [bias, richest, mostExcess] = [0, 0, 0];
    for (let code = 0; code < counts.length; code++) {
      if (this.#usual[code] === 0) continue;
      const difference = counts[code] / length - this.#usual[code];
      const square = (difference * difference) / this.#usual[code];
      // Chance alone gives each letter about 1 / length.
      bias += square - 1 / length;
      if (difference < 0 || square <= mostExcess) continue;
      richest = code;
      mostExcess = square;
    }
    const [biasBand, lengthBand] = [band(bias / LEAST_BIAS, 2), band(length, 4)];
    const key = (lengthBand * BIAS_BANDS + biasBand) * MAX_CODES + (biasBand > 0 ? richest : 0);
    this.merge({ key, lengthBand, references: 1, counts });
  }

  merge(more: ReferenceClass): void {
    const held = this.#classes.get(more.key);
    if (held) {
      held.references += more.references;
      addCounts(held.counts, more.counts);
    } else this.#classes.set(more.key, { ...more, counts: more.counts.slice() });
  }

  /** In one order, since sums of fractions will follow it. */
  get classes(): ReferenceClass[] {
    return [...this.#classes.values()].sort((a, b) => a.key - b.key);
  }
}

export function pooled({ codeCount }: Scoring, pools: Pool[]): Pool {
  const all = { references: 0, counts: new Float64Array(codeCount) };
  for (const { references, counts } of pools) {
    all.references += references;
    addCounts(all.counts, counts);
  }
  return all;
}
