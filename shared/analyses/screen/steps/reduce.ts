import type { Context } from "../../../pipeline/context.ts";
import { moved, resident } from "../../../threads/thread-messages.ts";
import type { ScreenJob } from "../job.ts";
import type { Part, Reduced } from "../output/reduced.ts";
import type { Gathered } from "../statistics/sample-counts.ts";
import type * as Work from "../work.ts";

export async function reduce(gathered: Gathered, part: Part, context: Context<ScreenJob>): Promise<Reduced> {
  const work = context.threads.work<typeof Work>();
  resident(gathered);
  if (part === "counts") return work.describeCounts(gathered);
  const comparison = gathered.comparisons[part];
  const [{ byGuide, byGene }, { csv, ...fisher }] = await Promise.all([
    work.testComparison(gathered, comparison),
    work.testEnrichment(gathered, comparison),
  ]);
  const [guideTable, { table, view }] = await Promise.all([
    work.summariseGuides(gathered, comparison, moved(byGuide, ...Object.values(byGuide.guides), ...byGuide.normalised)),
    work.summariseGenes(gathered, comparison, byGene, fisher),
  ]);
  const files: Reduced["files"] = [
    [".gene_summary.txt", table],
    [".sgrna_summary.txt", guideTable],
    ["_gene_enrichment_calculation.csv", csv],
  ];
  return { files, comparison: view };
}
