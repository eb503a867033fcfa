// The JSON that the report draws.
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
  nullGuides: number;
  genes: string[];
  guides: number[];
  lfc: number[];
  /** -1 if the smaller p-value is that of depletion, and 1 if of enrichment. */
  sign: number[];
  p: number[];
  fdr: number[];
  /** How many genes Fisher's test would call at the same FDR. */
  fisherHits: number;
}

export interface ScreenView {
  fromReads: boolean;
  samples: SampleRecord[];
  lanes: LaneRecord[];
  quality: QualityView;
  comparisons: ComparisonView[];
}

export function hitsOf({ genes, sign, fdr }: ComparisonView, direction: number): string[] {
  return genes.filter((_, i) => sign[i] === direction && fdr[i] < HIT_FDR);
}
