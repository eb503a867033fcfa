// What a screen runs on the pool's threads.
import type { Block } from "../../formats/blocks.ts";
import { moved, perResident } from "../../pipeline/thread-messages.ts";
import { GuideIndex, type Layout, type PackedGuides, reverseGuides, type Strand } from "./guide-index.ts";
import type { ReadSample } from "./read-sample.ts";
import { type Indexes, type Survey, type SurveySettings, surveyReads } from "./survey.ts";

export { testEnrichment } from "./enrichment.ts";
export { loadRows } from "./load-rows.ts";
export { describeCounts } from "./quality.ts";
export { summariseGenes, summariseGuides, testComparison } from "./summaries.ts";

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
