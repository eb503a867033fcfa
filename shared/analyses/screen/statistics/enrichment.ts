// PACS's analysis: Fisher's exact test on each gene's reads.

import { csvCell } from "../../../formats/tables/cells.ts";
import { inFull, writeTable } from "../../../formats/tables/table-writer.ts";
import { pick, totals } from "../../../stats/columns.ts";
import { logFisher } from "../../../stats/fisher.ts";
import { indexes } from "../../../stats/order.ts";
import { exp, pow } from "../../../stats/portable-math.ts";
import { benjaminiHochberg, orderBy } from "../../../stats/ranks.ts";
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
): Enrichment & { csv: Uint8Array[] } {
  const genes = genesOf(gathered.rows);
  // A guide that lacks a count in one sample is left out of all, or the two sides would not be alike.
  const compared = samplesNamed(gathered, [...control, ...treatment]);
  const all = totals(compared.map(({ counts }) => counts));
  const partial = all.includes(Number.NaN) ? indexes(all.length).filter((row) => Number.isNaN(all[row])) : [];
  const [unsorted, sorted] = [control, treatment].map((names) => {
    const samples = samplesNamed(gathered, names);
    const readsOf = (gene: number): number => {
      let reads = 0;
      for (const { counts } of samples)
        for (const row of genes.rows[gene]) if (!Number.isNaN(all[row])) reads += counts[row];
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
  const listed = orderBy(logP).filter((gene) => gene !== genes.unnamed);
  const csv = writeTable(
    HEADER,
    [
      { lines: genes.names.map(csvCell).join("\n"), values: listed },
      { lines: Array.from(logP, formatLogP).join("\n"), values: listed },
      ...[unsorted, sorted]
        .flatMap(({ reads, total }) => [pick(reads, listed), new Float64Array(listed.length).fill(total)])
        .map(inFull),
    ],
    ",",
  );
  return moved({ log10p: logP.map((log) => log / Math.LN10), fdr: benjaminiHochberg(logP.map(exp)), csv }, ...csv);
}
