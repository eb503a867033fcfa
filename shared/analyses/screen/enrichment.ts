// PACS's analysis: Fisher's exact test on each gene's reads.
import { csvCell } from "../../formats/cells.ts";
import { benjaminiHochberg } from "../../stats/fdr.ts";
import { logFisher } from "../../stats/fisher.ts";
import { sum } from "../../stats/summaries.ts";
import type { Comparison } from "./job.ts";
import { genesOf, samplesNamed, tableBytes } from "./rows.ts";
import type { Gathered } from "./shapes.ts";

const HEADER = [
  "Gene Name",
  "p-value",
  "Reads in Unsorted Population",
  "Total Reads in Unsorted Population",
  "Reads in Sorted Population",
  "Total Reads in Sorted Population",
];

/** By gene. */
export interface Enrichment {
  log10p: Float64Array;
  fdr: Float64Array;
}

/** Below the smallest double the exponent is still written, so that the order stays visible. */
function formatLogP(logP: number): string {
  if (logP === 0) return "1.0";
  if (logP > -700) return String(Math.exp(logP));
  const exponent = Math.floor(logP / Math.LN10);
  return `${(10 ** (logP / Math.LN10 - exponent)).toFixed(6)}e${exponent}`;
}

export function testEnrichment(
  gathered: Gathered,
  { control, treatment }: Comparison,
): Enrichment & { csv: Uint8Array } {
  const genes = genesOf(gathered.rows);
  const [unsorted, sorted] = [control, treatment].map((names) => {
    const samples = samplesNamed(gathered, names);
    const reads = new Float64Array(genes.names.length);
    for (const [gene, rows] of genes.rows.entries()) {
      for (const { counts } of samples) for (const row of rows) reads[gene] += counts[row];
    }
    // A table may hold normalised counts, and the test needs whole ones.
    const total = Math.round(sum(samples.map(({ record }) => record.exact + record.rescued)));
    return { reads: reads.map((count) => Math.min(total, Math.round(count))), total };
  });
  const logP = unsorted.reads.map((reads, gene) => logFisher(reads, unsorted.total, sorted.reads[gene], sorted.total));
  const lines = [...logP.keys()]
    .sort((a, b) => logP[a] - logP[b])
    .map((gene) =>
      [
        csvCell(genes.names[gene]),
        formatLogP(logP[gene]),
        unsorted.reads[gene],
        unsorted.total,
        sorted.reads[gene],
        sorted.total,
      ].join(","),
    );
  return {
    log10p: logP.map((log) => log / Math.LN10),
    fdr: benjaminiHochberg(logP.map(Math.exp)),
    csv: tableBytes(HEADER, lines, ","),
  };
}
