// The text of alignments.txt: each query's alignments with the references of rank 1, which are called the leaders.
import { formatCount, formatPercent } from "../../../base/units.ts";
import type { Reference } from "../input/catalogue.ts";
import { MOST_CELLS } from "../smith-waterman/peak.ts";
import type { Scoring } from "../substitution/scoring.ts";
import { drawPlacement, identityOf, type Placement, type Traced } from "./placement.ts";

/** The most leaders whose alignments are listed. */
export const MOST_LEADERS = 10;

export function listingHeader(scoring: Scoring, leaders: Reference[], leaderCount: number): string {
  const names = leaders.map(({ name }) => name).join(", ") || "none, since nothing aligns";
  const more = leaderCount > leaders.length ? ` and ${formatCount(leaderCount - leaders.length)} more` : "";
  return `# References of rank 1: ${names}${more}
# Scoring: ${scoring.description}
# Each query's alignment from every cell with its top score against such a reference.
# The cap is ${MOST_CELLS} cells for a query and a reference, and ${MOST_LEADERS} references.
`;
}

export function listingEntry(
  query: string,
  { reference, score, alignments }: Traced,
  at: Placement,
  index: number,
): string {
  const count = `${alignments.length}${alignments.length === MOST_CELLS ? " or more" : ""}`;
  return `
> ${query} on ${reference.name}, alignment ${index + 1} of ${count}
score ${score}, strand ${at.strand}, query ${at.queryStart}-${at.queryEnd}, \
reference ${at.referenceStart}-${at.referenceEnd}, identity ${formatPercent(identityOf(at))}, CIGAR ${at.cigar}

${drawPlacement(at)}`;
}
