// What a screen runs on the pool's threads.
import type { Block } from "../../formats/sequences/blocks.ts";
import { moved } from "../../threads/thread-messages.ts";
import type { Constructs } from "./matching/constructs.ts";
import { type Fragments, matchFragments } from "./matching/fragments.ts";
import type { Layout } from "./matching/layout.ts";

export { loadRows } from "./input/load-rows.ts";
export { summariseGenes, summariseGuides, testComparison } from "./output/comparison-tables.ts";
export { countTable, rescueTable } from "./output/count-tables.ts";
export { guideCounts } from "./output/guide-rows.ts";
export { measureQuality } from "./output/sample-quality.ts";
export { testEnrichment } from "./statistics/enrichment.ts";

export { surveyLane } from "./survey/survey.ts";

export function matchBlocks(library: Constructs, blocks: Block[], layout: Layout): Fragments {
  const fragments = matchFragments(library, blocks, layout);
  return moved(fragments, fragments.outcomes, ...(fragments.barcodes ? [fragments.barcodes] : []));
}
