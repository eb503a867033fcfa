import type { Context } from "../../../pipeline/context.ts";
import { moved, resident } from "../../../threads/thread-messages.ts";
import type { ScreenJob } from "../job.ts";
import type { Part, Reduced } from "../output/reduced.ts";
import type { Gathered } from "../statistics/sample-counts.ts";
import type * as Work from "../work.ts";

type Written = Omit<Reduced, "files"> & { tables: Record<string, Uint8Array[] | undefined> };

async function describeCounts(gathered: Gathered, { threads }: Context<ScreenJob>): Promise<Written> {
  const work = threads.work<typeof Work>();
  const hasTests = gathered.comparisons.length > 0;
  let last: Promise<unknown> = Promise.resolve();
  /** Beside gene tests, which take longest and must not wait for a thread, each call waits for the one before. */
  const start = <T>(call: (gathered: Gathered) => Promise<T>): Promise<T> => {
    const result = hasTests ? last.then(() => call(gathered)) : call(gathered);
    last = result;
    return result;
  };
  const [rescues, counts, quality, guideCounts] = await Promise.all([
    gathered.fromReads ? start(work.rescueTable) : undefined,
    start(work.countTable),
    start(work.measureQuality),
    hasTests ? start(work.guideCounts) : undefined,
  ]);
  return { tables: { ".count.txt": counts, ".rescue.txt": rescues }, quality, guideCounts, warnings: [] };
}

async function compare(gathered: Gathered, number: number, { job, threads }: Context<ScreenJob>): Promise<Written> {
  const work = threads.work<typeof Work>();
  const comparison = gathered.comparisons[number];
  const [{ byGuide, byGene }, { csv, ...fisher }] = await Promise.all([
    work.testComparison(gathered, comparison, job.correctCopyNumber),
    work.testEnrichment(gathered, comparison),
  ]);
  const [guides, genes] = await Promise.all([
    work.summariseGuides(gathered, comparison, moved(byGuide, ...Object.values(byGuide.guides), ...byGuide.normalised)),
    work.summariseGenes(gathered, comparison, byGene, fisher),
  ]);
  return {
    tables: {
      ".gene_summary.txt": genes.table,
      ".sgrna_summary.txt": guides.table,
      "_gene_enrichment_calculation.csv": csv,
    },
    comparison: genes.view,
    warnings: [...guides.warnings, ...genes.warnings],
  };
}

export async function reduce(gathered: Gathered, part: Part, context: Context<ScreenJob>): Promise<Reduced> {
  resident(gathered);
  const { tables, ...shown } = await (part === "counts"
    ? describeCounts(gathered, context)
    : compare(gathered, part, context));
  const files: Reduced["files"] = [];
  for (const [suffix, bytes] of Object.entries(tables))
    if (bytes) files.push([suffix, await context.pieces.put(`${part}${suffix}`, bytes)]);
  return { files, ...shown };
}
