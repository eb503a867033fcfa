// The JSON that the report draws.
import type { Cluster } from "../statistics/copy-number.ts";
import type { LaneRecord, SampleRecord } from "../survey/sample-record.ts";

export const HIT_FDR = 0.05;

export interface SampleQuality {
  name: string;
  medianCount: number;
  zeroGuides: number;
  /** Of log(1 + count), as MAGeCK reports it. */
  gini: number;
  /** How many guides have log2(1 + count) in each bin of `BIN_WIDTH`. */
  histogram: number[];
}

export const BIN_WIDTH = 0.5;

export interface QualityView {
  guides: number;
  genes: number;
  controls: number;
  samples: SampleQuality[];
  /** Pearson's r of log counts, for each pair of samples. */
  agreement: { a: string; b: string; r: number | null }[];
  mostlyRescued: { count: number; worst: { id: string; gene: string; exact: number; rescued: number }[] };
}

/** The genes that were tested, best first, as columns. */
export interface ComparisonView {
  name: string;
  control: string[];
  treatment: string[];
  nullFrom: "data" | "controls";
  paired?: boolean;
  nullGuides: number;
  /** The share of an unchanged guide's variance that it has in common with the other guides of its gene. */
  sharedVariance: number;
  genes: string[];
  guides: number[];
  lfc: number[];
  /** -1 if the smaller p-value is that of depletion, and 1 if of enrichment. */
  sign: number[];
  p: number[];
  fdr: number[];
  /** How many genes Fisher's test would call at the same FDR. */
  fisherHits: number;
  genome?: GenomeView;
  /** As `GuideCounts.rows`, for the best genes, where the report cannot hold all. */
  guideRows?: string;
}

/** Where a comparison's genes lie, in their order. */
export interface GenomeView {
  /** Whether `regional` has been taken out of the genes' changes. */
  corrected: boolean;
  chromosomes: string[];
  /** -1 if it is not known. */
  chromosome: number[];
  megabase: number[];
  /** The change that a gene's neighbours share. */
  regional: (number | null)[];
  clusters: Cluster[];
}

export interface GuideCounts {
  /** By sub-pool and sample: what counts are divided by to put them on one scale. */
  factors: number[][];
  /** For each gene a line ">GENE", and for each guide one of its sub-pool, counts and ID, among empty lines. */
  rows?: string;
}

export interface ScreenView {
  fromReads: boolean;
  samples: SampleRecord[];
  lanes: LaneRecord[];
  quality: QualityView;
  guideCounts?: GuideCounts;
  comparisons: ComparisonView[];
}

/** What was compared with what, and how. */
export function titleOf({ control, treatment, paired, genome }: ComparisonView): string {
  const ways = [paired && ", in pairs", genome?.corrected && ", corrected for copy number"].filter(Boolean);
  return `${treatment.join(", ")} against ${control.join(", ")}${ways.join("")}`;
}

export function hitsOf({ genes, sign, fdr }: ComparisonView, direction: number): string[] {
  return genes.filter((_, i) => sign[i] === direction && fdr[i] < HIT_FDR);
}
