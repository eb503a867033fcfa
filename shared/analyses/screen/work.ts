// What a screen runs on the pool's threads.
import type { Block } from "../../formats/sequences/blocks.ts";
import { moved, perResident } from "../../threads/thread-messages.ts";
import type { ReadSample } from "./matching/first-reads.ts";
import { GuideIndex, type Layout, type PackedGuides, reverseGuides, type Strand } from "./matching/guide-index.ts";
import { type Indexes, type Survey, type SurveySettings, surveyReads } from "./matching/survey.ts";

export { loadRows } from "./input/load-rows.ts";
export { summariseGenes, summariseGuides, testComparison } from "./output/comparison-tables.ts";
export { describeCounts } from "./output/count-tables.ts";
export { testEnrichment } from "./statistics/enrichment.ts";

const indexesOf = perResident((guides: PackedGuides): Indexes => {
  const built: Partial<Record<Strand, GuideIndex>> = {};
  const guideLengths = new Uint8Array(guides.length / 3);
  for (let at = 2; at < guides.length; at += 3) guideLengths[guides[at] & 0xffffff] = guides[at] >>> 24;
  return {
    guideLengths,
    shortest: guides[guides.length - 1] >>> 24,
    longest: guides[2] >>> 24,
    get(strand) {
      built[strand] ??= new GuideIndex(strand === "reverse" ? reverseGuides(guides) : guides);
      return built[strand];
    },
  };
});

export function survey(guides: PackedGuides, sample: ReadSample, settings: SurveySettings): Survey {
  return surveyReads(indexesOf(guides), sample, settings);
}

export function matchBlock(guides: PackedGuides, block: Block, layout: Layout, maxEdits: number): Int32Array {
  const outcomes = indexesOf(guides).get(layout.strand).match(block, layout, maxEdits);
  return moved(outcomes, outcomes);
}
