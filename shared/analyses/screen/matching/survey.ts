// All that is learned of one file from its first reads.

import { formatCount, formatPercent } from "../../../base/units.ts";
import { COMPLEMENT } from "../../../formats/sequences/dna.ts";
import { commonest, diagnose, type Frequent, readText } from "./diagnosis.ts";
import { blockOf, type ReadSample, sampleSize } from "./first-reads.ts";
import { type GuideIndex, type Layout, MAX_EDITS, type Strand } from "./guide-index.ts";
import { distanceOf, guideOf, UNMATCHED } from "./outcome.ts";
import { findHits, findOffsets, type Hit, learnFlanks, locatedReads, offsetCounts } from "./read-layout.ts";

export interface Survey extends Layout {
  reads: number;
  /** How many of the reads hold a guide exactly at an accepted offset, and about how many at each offset. */
  exact: number;
  offsetCounts: number[];
  /** By distance, the share of unmatched reads that a library of decoys would rescue, and the share within reach of any. */
  decoyShares: number[];
  decoyReach: number;
  unmatched: Frequent[];
  /** Why few reads match, if so. */
  problem?: string;
}

export interface SurveySettings {
  strand?: Strand;
  offsets?: number[];
  maxEdits: number;
}

export interface Indexes {
  guideLengths: Uint8Array;
  shortest: number;
  longest: number;
  get(strand: Strand): GuideIndex;
}

/** Below this share of exact matches, something is wrong. */
const HEALTHY_SHARE = 0.4;
/** A strand with this share of the reads has won without the other being tried. */
const DECISIVE_SHARE = 0.6;
/** This share of the reads on the other strand, or at other offsets, is worth a warning. */
const OTHER_PLACE_SHARE = 0.1;
const UNMATCHED_SHOWN = 10;
const DECOY_READS = 20_000;

/** 0,1,2,7 as "0-2,7". */
export function formatOffsets(offsets: number[]): string {
  const parts = offsets.map((offset, i) => {
    if (offsets[i - 1] !== offset - 1) return `,${offset}`;
    return offsets[i + 1] === offset + 1 ? "" : `-${offset}`;
  });
  return parts.join("").slice(1);
}

/**
 * Decoys are the guides' complements, not reversed, which no strand of the library has.
 * Complementing the reads instead gives the same distances, and needs no second index.
 */
function decoyRates(
  sample: ReadSample,
  unmatched: number[],
  index: GuideIndex,
  layout: Layout,
  maxEdits: number,
): Pick<Survey, "decoyShares" | "decoyReach"> {
  const rates = { decoyShares: Array<number>(MAX_EDITS + 1).fill(0), decoyReach: 0 };
  if (maxEdits === 0 || unmatched.length === 0) return rates;
  const block = blockOf(sample, unmatched);
  const bytes = block.bytes.map((byte) => COMPLEMENT[byte]);
  for (const outcome of index.match({ ...block, bytes }, layout, maxEdits)) {
    if (guideOf(outcome) >= 0) rates.decoyShares[distanceOf(outcome)] += 1 / unmatched.length;
    if (outcome !== UNMATCHED) rates.decoyReach += 1 / unmatched.length;
  }
  return rates;
}

/** Shares are of the `located` reads. */
function findProblem(
  sample: ReadSample,
  located: number[],
  hits: Record<Strand, Hit[]>,
  layout: Layout,
  exactShare: number,
  shortestGuide: number,
): string | undefined {
  const shareOn = (strand: Strand): number => hits[strand].length / located.length;
  const other = layout.strand === "forward" ? "reverse" : "forward";
  const best = shareOn(other) > shareOn(layout.strand) ? other : layout.strand;
  const headline = `${formatPercent(exactShare)} of the first ${formatCount(sampleSize(sample))} reads match a guide exactly`;
  if (shareOn(best) > Math.max(2 * exactShare, OTHER_PLACE_SHARE)) {
    const cure = `${formatPercent(shareOn(best))} would with --strand ${best} --offsets ${formatOffsets(findOffsets(hits[best]))}.`;
    return `${headline}, on the ${layout.strand} strand at offsets ${formatOffsets(layout.offsets)}. ${cure}`;
  }
  if (shareOn(other) > OTHER_PLACE_SHARE) {
    return `${headline} on the ${layout.strand} strand. Another ${formatPercent(shareOn(other))} match on the ${other} strand, and are not counted. Run again with --strand ${other} to count those.`;
  }
  if (exactShare >= HEALTHY_SHARE) return undefined;
  const matched = new Set(hits[best].map(({ read }) => read));
  const rest = located.filter((read) => !matched.has(read));
  return `${headline}, on either strand.\n${diagnose(sample, rest, rest.length / located.length, shortestGuide)}`;
}

export function surveyReads(indexes: Indexes, sample: ReadSample, settings: SurveySettings): Survey {
  const { guideLengths, shortest, longest } = indexes;
  const located = locatedReads(sample);
  const hits: Record<Strand, Hit[]> = { forward: [], reverse: [] };
  const strands: Strand[] = settings.strand === "reverse" ? ["reverse", "forward"] : ["forward", "reverse"];
  for (const strand of strands) {
    hits[strand] = findHits(indexes.get(strand), sample, located, guideLengths.length, shortest);
    if (hits[strand].length >= DECISIVE_SHARE * located.length) break;
  }
  const accepted = (strand: Strand, offsets?: number[]): Hit[] =>
    offsets ? hits[strand].filter(({ offset }) => offsets.includes(offset)) : hits[strand];
  const lead = accepted("reverse", settings.offsets).length - accepted("forward", settings.offsets).length;
  const strand = settings.strand ?? (lead > 0 ? "reverse" : "forward");
  const offsets = settings.offsets ?? (hits[strand].length > 0 ? findOffsets(hits[strand]) : [0]);
  const layout: Layout = { strand, offsets, flanks: learnFlanks(sample, accepted(strand, offsets), guideLengths) };

  const outcomes = indexes.get(strand).match(sample.block, layout, settings.maxEdits);
  const unmatched: number[] = [];
  let exact = 0;
  for (let read = 0; read < outcomes.length; read++) {
    if (outcomes[read] === UNMATCHED) unmatched.push(read);
    else if (distanceOf(outcomes[read]) === 0) exact++;
  }
  return {
    ...layout,
    reads: outcomes.length,
    exact,
    offsetCounts: offsetCounts(hits[strand]).map((count) => (count * outcomes.length) / located.length),
    ...decoyRates(sample, unmatched.slice(0, DECOY_READS), indexes.get(strand), layout, settings.maxEdits),
    unmatched: commonest(
      unmatched.map((read) => readText(sample, read, offsets[0], longest)),
      UNMATCHED_SHOWN,
    ),
    problem: findProblem(sample, located, hits, layout, exact / outcomes.length, shortest),
  };
}
