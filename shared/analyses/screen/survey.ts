// All that is learned of one file from its first reads.
import { COMPLEMENT } from "../../formats/dna.ts";
import { formatCount, formatPercent } from "../../units.ts";
import { commonest, diagnose, type Frequent, readText } from "./diagnosis.ts";
import { type GuideIndex, type Layout, MAX_EDITS, type Strand } from "./guide-index.ts";
import { findHits, findOffsets, type Hit, learnFlanks, offsetCounts } from "./layout.ts";
import { distanceOf, guideOf, UNMATCHED } from "./outcome.ts";
import { type ReadSample, sampleSize } from "./read-sample.ts";

export interface Survey extends Layout {
  reads: number;
  /** How many of the reads hold a guide exactly at an accepted offset, and at each offset. */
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
const OTHER_STRAND_SHARE = 0.1;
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
  const bytes = Buffer.from(unmatched.map((read) => `>\n${readText(sample, read)}\n`).join(""), "latin1").map(
    (byte) => COMPLEMENT[byte],
  );
  for (const outcome of index.match({ ...sample.block, bytes }, layout, maxEdits)) {
    if (guideOf(outcome) >= 0) rates.decoyShares[distanceOf(outcome)] += 1 / unmatched.length;
    if (outcome !== UNMATCHED) rates.decoyReach += 1 / unmatched.length;
  }
  return rates;
}

function findProblem(
  sample: ReadSample,
  hits: Record<Strand, Hit[]>,
  layout: Layout,
  exact: number,
  shortestGuide: number,
): string | undefined {
  const reads = sampleSize(sample);
  const other = layout.strand === "forward" ? "reverse" : "forward";
  const [there, elsewhere] =
    hits[other].length > hits[layout.strand].length
      ? ([other, hits[other]] as const)
      : ([layout.strand, hits[layout.strand]] as const);
  const headline = `${formatPercent(exact, reads)} of the first ${formatCount(reads)} reads match a guide exactly`;
  if (elsewhere.length > 2 * exact) {
    const cure = `${formatPercent(elsewhere.length, reads)} would with --strand ${there} --offsets ${formatOffsets(findOffsets(elsewhere))}.`;
    return `${headline}, on the ${layout.strand} strand at offsets ${formatOffsets(layout.offsets)}. ${cure}`;
  }
  if (hits[other].length > OTHER_STRAND_SHARE * reads) {
    return `${headline} on the ${layout.strand} strand. Another ${formatPercent(hits[other].length, reads)} match on the ${other} strand, and are not counted. Run again with --strand ${other} to count those.`;
  }
  if (exact >= HEALTHY_SHARE * reads) return undefined;
  const matched = new Set(elsewhere.map(({ read }) => read));
  const rest = Array.from({ length: reads }, (_, read) => read).filter((read) => !matched.has(read));
  return rest.length === 0
    ? `${headline}.`
    : `${headline}, on either strand.\n${diagnose(sample, rest, shortestGuide)}`;
}

export function surveyReads(indexes: Indexes, sample: ReadSample, settings: SurveySettings): Survey {
  const { guideLengths, shortest, longest } = indexes;
  const reads = sampleSize(sample);
  const hits: Record<Strand, Hit[]> = { forward: [], reverse: [] };
  for (const strand of settings.strand === "reverse"
    ? (["reverse", "forward"] as const)
    : (["forward", "reverse"] as const)) {
    hits[strand] = findHits(indexes.get(strand), sample, guideLengths.length, shortest);
    if (hits[strand].length >= DECISIVE_SHARE * reads) break;
  }
  const accepted = (strand: Strand, offsets?: number[]): Hit[] =>
    offsets ? hits[strand].filter(({ offset }) => offsets.includes(offset)) : hits[strand];
  const lead = accepted("reverse", settings.offsets).length - accepted("forward", settings.offsets).length;
  const strand = settings.strand ?? (lead > 0 ? "reverse" : "forward");
  const offsets = settings.offsets ?? (hits[strand].length > 0 ? findOffsets(hits[strand]) : [0]);
  const exact = accepted(strand, offsets);
  const layout: Layout = { strand, offsets, flanks: learnFlanks(sample, exact, guideLengths) };

  const unmatched: number[] = [];
  indexes
    .get(strand)
    .match(sample.block, layout, settings.maxEdits)
    .forEach((outcome, read) => {
      if (outcome === UNMATCHED) unmatched.push(read);
    });
  return {
    ...layout,
    reads,
    exact: exact.length,
    offsetCounts: offsetCounts(hits[strand]),
    ...decoyRates(sample, unmatched.slice(0, DECOY_READS), indexes.get(strand), layout, settings.maxEdits),
    unmatched: commonest(
      unmatched.map((read) => readText(sample, read, offsets[0], longest)),
      UNMATCHED_SHOWN,
    ),
    problem: findProblem(sample, hits, layout, exact.length, shortest),
  };
}
