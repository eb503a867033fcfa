// The library's rows, unpacked and grouped by gene.
import { tsvCell } from "../../formats/cells.ts";
import { perResident } from "../../pipeline/thread-messages.ts";
import type { Gathered, Rows, SampleCounts } from "./shapes.ts";

/** Fewer rescued reads than this say nothing about a guide. */
const LEAST_FLAGGED_READS = 5;

export interface Genes {
  names: string[];
  /** Each gene's rows. A sequence that a gene lists twice is one observation, so only its first row is here. */
  rows: number[][];
}

export const genesOf = perResident(({ genes, geneOfRow, sequenceOfRow }: Rows): Genes => {
  const names = genes.split("\n");
  const rows = names.map((): number[] => []);
  const seen = new Set<number>();
  const uses = new Uint32Array(sequenceOfRow.length);
  for (const sequence of sequenceOfRow) uses[sequence]++;
  geneOfRow.forEach((gene, row) => {
    const key = sequenceOfRow[row] * names.length + gene;
    if (uses[sequenceOfRow[row]] > 1 && seen.size === seen.add(key).size) return;
    rows[gene].push(row);
  });
  return { names, rows };
});

/** The first two cells of each row in a table of guides. */
export const rowLabels = perResident(({ ids, genes, geneOfRow }: Rows): string[] => {
  const cells = genes.split("\n").map(tsvCell);
  return ids.split("\n").map((id, row) => `${tsvCell(id)}\t${cells[geneOfRow[row]]}`);
});

export function samplesNamed({ samples }: Gathered, names: string[]): SampleCounts[] {
  return names.map((name) => samples.find(({ record }) => record.name === name) as SampleCounts);
}

/** Each row's reads over all these samples. */
export function pooled(samples: SampleCounts[]): { exact: Float64Array; rescued: Float64Array } {
  const [exact, rescued] = [0, 1].map(() => new Float64Array(samples[0].counts.length));
  for (const sample of samples) {
    for (let row = 0; row < exact.length; row++) {
      exact[row] += sample.counts[row] - sample.rescued[row];
      rescued[row] += sample.rescued[row];
    }
  }
  return { exact, rescued };
}

export function isMostlyRescued(exact: number, rescued: number): boolean {
  return rescued > exact && rescued >= LEAST_FLAGGED_READS;
}

export function tableBytes(header: string[], lines: string[], delimiter = "\t"): Uint8Array {
  return Buffer.from([header.join(delimiter), ...lines, ""].join("\n"));
}
