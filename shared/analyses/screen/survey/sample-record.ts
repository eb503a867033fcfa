// What run.json, the summary and the report say of each sample and each lane.
import { formatPercent, plural } from "../../../base/units.ts";
import type { Place, Strand } from "../matching/layout.ts";
import type { Frequent } from "./diagnosis.ts";

export interface SampleRecord {
  name: string;
  reads: number;
  exact: number;
  rescued: number;
  ambiguous: number;
  unmatched: number;
  /** Of the unmatched reads, those whose guides all match but make no row of the library. */
  recombined: number;
  offsets: number[];
  /** "both" if a file holds a guide on either strand, and otherwise "mixed" if the files or the guides differ. */
  strand: Strand | "both" | "mixed" | null;
  /** For each distance, the rescued reads, and how many of them decoys suggest are chance. */
  rescues: { edits: number; reads: number; chance: number }[];
  /** Each place of a guide. The guides of a construct are numbered from 1. */
  files: (Place & { uri: string; guide: number })[];
}

/** What became of the reads in files that several samples share. */
export interface BarcodeRecord {
  uri: string;
  reads: number;
  unassigned: number;
  /** Among the `sampled` first reads. */
  commonestUnassigned: Frequent[];
  sampled: number;
}

/** A stretch of the read. Its bases are the vector's, or those that one read has. */
export interface Segment {
  kind: "guide" | "barcode" | "vector" | "other";
  name: string;
  bases: string;
  /** From 1. A stretch of the title has none. */
  start?: number;
}

export interface LaneRecord {
  /** Its sample's name, or its first file's if that does not tell it from others. */
  name: string;
  files: { uri: string; how: string; drawing: Segment[] }[];
  /** Of the first reads. */
  sampled: number;
  offsetCounts: number[];
  unmatched: Frequent[];
  barcodes?: BarcodeRecord;
}

/** 0,1,2,7 as "0-2,7". */
export function formatOffsets(offsets: number[]): string {
  const parts = offsets.map((offset, i) => {
    if (offsets[i - 1] !== offset - 1) return `,${offset}`;
    return offsets[i + 1] === offset + 1 ? "" : `-${offset}`;
  });
  return parts.join("").slice(1);
}

export function describeSample(sample: SampleRecord): string {
  const { name, reads, exact, rescued, ambiguous, unmatched, recombined, offsets, strand, files } = sample;
  if (!strand) return `${name}: ${plural(reads, "read")}`;
  const shares = Object.entries({ exact, rescued, ambiguous, unmatched }).map(
    ([fate, count]) => `${formatPercent(count, reads)} ${fate}`,
  );
  const line = `${name}: ${plural(reads, "read")}, ${shares.join(", ")}`;
  if (new Set(files.map(({ guide }) => guide)).size > 1)
    return `${line} (${formatPercent(recombined, reads)} recombined)`;
  const where = offsets.length > 0 ? `offsets ${formatOffsets(offsets)}` : "found by the flanks";
  return `${line} (${strand} strand${strand === "both" ? "s" : ""}, ${where})`;
}

export function describeBarcodes({ uri, reads, unassigned, commonestUnassigned: [commonest] }: BarcodeRecord): string {
  const example = commonest ? `, most often ${commonest.sequence}` : "";
  return `${uri}: ${formatPercent(unassigned, reads)} of ${plural(reads, "read")} have no sample's barcode${example}`;
}
