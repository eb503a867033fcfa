import type { Context } from "../../pipeline/analysis.ts";
import { resident } from "../../pipeline/thread-messages.ts";
import type { ScreenJob } from "./job.ts";
import type { Gathered, Reduced, ScreenShapes } from "./shapes.ts";
import type * as Work from "./work.ts";

export async function reduce(
  gathered: Gathered,
  part: ScreenShapes["part"],
  context: Context<ScreenJob>,
): Promise<Reduced> {
  const work = context.threads.work<typeof Work>("screen");
  resident(gathered);
  if (part === "counts") return work.describeCounts(gathered);
  const comparison = gathered.comparisons[part];
  const [test, { csv, ...fisher }] = await Promise.all([
    work.testComparison(gathered, comparison),
    work.testEnrichment(gathered, comparison),
  ]);
  const [guideTable, { table, view }] = await Promise.all([
    work.summariseGuides(gathered, comparison, test),
    work.summariseGenes(gathered, comparison, test, fisher),
  ]);
  const files: Reduced["files"] = [
    [".gene_summary.txt", table],
    [".sgrna_summary.txt", guideTable],
    ["_gene_enrichment_calculation.csv", csv],
  ];
  return { files, comparison: view };
}
