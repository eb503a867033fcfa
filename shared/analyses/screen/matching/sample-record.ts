import type { Strand } from "./guide-index.ts";

/** A sample as it stands in run.json. */
export interface SampleRecord {
  name: string;
  reads: number;
  exact: number;
  rescued: number;
  ambiguous: number;
  unmatched: number;
  offsets: number[];
  strand: Strand | "mixed" | null;
  /** For each distance, the rescued reads, and how many of them decoys suggest are chance. */
  rescues: { edits: number; reads: number; chance: number }[];
  files: { uri: string; strand: Strand; offsets: number[]; flanks: [string, string] }[];
}
