// Says why few reads match, as far as the reads show.

import { formatPercent } from "../../../base/units.ts";
import { reverseComplement } from "../../../formats/sequences/dna.ts";
import { median } from "../../../stats/summaries.ts";
import type { Strand } from "../matching/layout.ts";
import { type ReadSample, readText } from "./first-reads.ts";

/** The start of the SpCas9 scaffold in its common versions, and the end of the U6 promoter. */
const SCAFFOLD = /GTTT[TAC]AGAGCTA/;
const PROMOTER = /GAAACACCG/;
const SPACER_LENGTH = 20;
const DIAGNOSED_READS = 5000;
const DOMINANT_SHARE = 0.3;
const SEQUENCES_SHOWN = 10;

export interface Frequent {
  sequence: string;
  reads: number;
}

export function commonest(sequences: string[], most = SEQUENCES_SHOWN): Frequent[] {
  const counts = new Map<string, number>();
  for (const sequence of sequences) counts.set(sequence, (counts.get(sequence) ?? 0) + 1);
  return Array.from(counts, ([sequence, reads]) => ({ sequence, reads }))
    .sort((a, b) => b.reads - a.reads)
    .slice(0, most);
}

/** The strand on which most of the first reads show the usual vector, if they do. */
export function strandOfVector(sample: ReadSample): Strand | undefined {
  const reads = Array.from(sample.starts.subarray(0, DIAGNOSED_READS), (_, read) => readText(sample, read));
  const showIt = (texts: string[]): boolean =>
    2 * texts.filter((text) => SCAFFOLD.test(text) || PROMOTER.test(text)).length > reads.length;
  if (showIt(reads)) return "forward";
  return showIt(reads.map((read) => reverseComplement(Buffer.from(read)).toString())) ? "reverse" : undefined;
}

/** What stands where the spacer should be, "" if the read shows the vector but ends too soon, or undefined. */
function spacerIn(read: string): string | undefined {
  for (const strand of [read, reverseComplement(Buffer.from(read)).toString()]) {
    const scaffold = SCAFFOLD.exec(strand);
    const promoter = PROMOTER.exec(strand);
    const start = promoter ? promoter.index + promoter[0].length : undefined;
    if (scaffold && start !== undefined && scaffold.index - start < SPACER_LENGTH / 2) return "no guide at all";
    if (scaffold)
      return scaffold.index >= SPACER_LENGTH - 2
        ? strand.slice(Math.max(0, scaffold.index - SPACER_LENGTH), scaffold.index)
        : "";
    if (start !== undefined)
      return start + SPACER_LENGTH <= strand.length ? strand.slice(start, start + SPACER_LENGTH) : "";
  }
  return undefined;
}

/** `unmatched` lists reads of the sample that hold no guide exactly. */
export function diagnose(
  sample: ReadSample,
  unmatched: number[],
  unmatchedShare: number,
  shortestGuide: number,
): string {
  const reads = unmatched.slice(0, DIAGNOSED_READS).map((read) => readText(sample, read));
  const share = (count: number): string => formatPercent(count * unmatchedShare, reads.length);
  const length = median(reads.map((read) => read.length));
  if (length < shortestGuide)
    return `Most reads have ${Math.ceil(length)} bases or fewer, and the shortest guide has ${shortestGuide}. Were they trimmed too far?`;

  const spacers = reads.flatMap((read) => spacerIn(read) ?? []);
  if (spacers.length > DOMINANT_SHARE * reads.length) {
    const [top] = commonest(spacers, 1);
    if (top.reads <= DOMINANT_SHARE * spacers.length) {
      return `${share(spacers.length)} show the sgRNA vector with varied guides that are not in this library. Is it another library, or its other half?`;
    }
    if (top.sequence === "")
      return `${share(top.reads)} show the sgRNA vector but end before the whole guide. Is this the wrong read of a pair, or too short a run?`;
    return `${share(top.reads)} show the sgRNA vector with ${top.sequence} where the guide should be. This looks like vector only, without the library cloned in.`;
  }
  const [top] = commonest(
    reads.map((read) => read.slice(0, SPACER_LENGTH)),
    1,
  );
  const seen = `The commonest sequence is ${top.sequence} (${share(top.reads)}).`;
  if (top.reads > DOMINANT_SHARE * reads.length) return `${seen} Is this read 2, an index read, or vector only?`;
  return `The reads are varied and show no sgRNA vector. ${seen} Is this another library, read 2, or not a screen?`;
}
