// What a screen runs on the pool's threads.
import { isDeepStrictEqual } from "node:util";
import type { Block } from "../../formats/sequences/blocks.ts";
import { type Read, readStretch, type Stretch } from "../../formats/sequences/stretches.ts";
import { moved, perResident } from "../../threads/thread-messages.ts";
import type { Constructs } from "./matching/constructs.ts";
import { type Fragments, MATCHED_BLOCK_BYTES, matchFragments } from "./matching/fragments.ts";
import type { Layout } from "./matching/layout.ts";
import { surveyLane as survey } from "./survey/survey.ts";

export { loadRows } from "./input/load-rows.ts";
export { summariseGenes, summariseGuides, testComparison } from "./output/comparison-tables.ts";
export { countTable, rescueTable } from "./output/count-tables.ts";
export { guideCounts } from "./output/guide-rows.ts";
export { measureQuality } from "./output/sample-quality.ts";
export { testEnrichment } from "./statistics/enrichment.ts";

let indexed: Constructs | undefined;

/** Each step is sent its own copy of the library. The first copy stands for all, so its index is built once. */
const firstCopy = perResident((library: Constructs): Constructs => {
  if (!indexed || !isDeepStrictEqual(indexed, library)) indexed = library;
  return indexed;
});

export const surveyLane: typeof survey = (library, ...rest) => survey(firstCopy(library), ...rest);

const arraysOf = ({ outcomes, barcodes }: Fragments): Int32Array[] => (barcodes ? [outcomes, barcodes] : [outcomes]);

export function matchBlocks(library: Constructs, blocks: Block[], layout: Layout): Fragments {
  const fragments = matchFragments(firstCopy(library), blocks, layout);
  return moved(fragments, ...arraysOf(fragments));
}

export async function matchStretch(library: Constructs, stretch: Stretch, layout: Layout): Promise<Read<Fragments>> {
  const read = await readStretch(stretch, MATCHED_BLOCK_BYTES, (block) =>
    matchFragments(firstCopy(library), [block], layout),
  );
  return moved(read, ...read.values.flatMap(arraysOf));
}
