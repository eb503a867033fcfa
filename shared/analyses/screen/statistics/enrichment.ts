// PACS's analysis: Fisher's exact test on each gene's reads.

import { csvCell } from "../../../formats/tables/cells.ts";
import { TableWriter } from "../../../formats/tables/table-writer.ts";
import { benjaminiHochberg } from "../../../stats/fdr.ts";
import { logFisher } from "../../../stats/fisher.ts";
import { indexes, orderBy } from "../../../stats/order.ts";
import { exp, pow } from "../../../stats/portable-math.ts";
import { sum, tabulate } from "../../../stats/summaries.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { genesOf } from "../input/library-rows.ts";
import type { Comparison } from "../job.ts";
import { type Gathered, samplesNamed } from "./sample-counts.ts";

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
  if (logP > -700) return String(exp(logP));
  const exponent = Math.floor(logP / Math.LN10);
  return `${pow(10, logP / Math.LN10 - exponent).toFixed(6)}e${exponent}`;
}

export function testEnrichment(
  gathered: Gathered,
  { control, treatment }: Comparison,
): Enrichment & { csv: Uint8Array } {
  const genes = genesOf(gathered.rows);
  // A guide that lacks a count in one sample is left out of all, or the two sides would not be alike.
  const compared = samplesNamed(gathered, [...control, ...treatment]);
  const isWhole = (row: number): boolean => compared.every(({ counts }) => !Number.isNaN(counts[row]));
  const partial = new Set(
    gathered.fromReads ? [] : indexes(gathered.rows.geneOfRow.length).filter((row) => !isWhole(row)),
  );
  const [unsorted, sorted] = [control, treatment].map((names) => {
    const samples = samplesNamed(gathered, names);
    const readsOf = (gene: number): number => {
      let reads = 0;
      for (const { counts } of samples) for (const row of genes.rows[gene]) if (!partial.has(row)) reads += counts[row];
      return reads;
    };
    const leftOut = sum(samples.flatMap(({ counts }) => Array.from(partial, (row) => counts[row] || 0)));
    // A table may hold normalised counts, and the test needs whole ones.
    const total = Math.round(sum(samples.map(({ record }) => record.exact + record.rescued)) - leftOut);
    return { reads: tabulate(genes.names.length, (gene) => Math.min(total, Math.round(readsOf(gene)))), total };
  });
  const logP = tabulate(genes.names.length, (gene) =>
    logFisher(unsorted.reads[gene], unsorted.total, sorted.reads[gene], sorted.total),
  );
  const csv = new TableWriter([HEADER.join(",")]);
  for (const gene of orderBy(logP).filter((gene) => gene !== genes.unnamed)) {
    csv.text(csvCell(genes.names[gene])).joinWith(",").text(formatLogP(logP[gene]));
    for (const { reads, total } of [unsorted, sorted])
      csv.joinWith(",").number(reads[gene]).joinWith(",").number(total);
    csv.endRow();
  }
  return moved(
    { log10p: logP.map((log) => log / Math.LN10), fdr: benjaminiHochberg(logP.map(exp)), csv: csv.bytes },
    csv.bytes,
  );
}
