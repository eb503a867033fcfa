// The counts of all samples, from which the tests and the tables start.
import { differences, totals } from "../../../stats/columns.ts";
import type { Rows } from "../input/library-rows.ts";
import type { Comparison } from "../job.ts";
import type { LaneRecord, SampleRecord } from "../survey/sample-record.ts";

/** Fewer rescued reads than this say nothing about a guide. */
const LEAST_FLAGGED_READS = 5;

export type Counts = Uint8Array | Uint16Array | Uint32Array | Float64Array;

export interface SampleCounts {
  record: SampleRecord;
  /** By row of the library. `counts` includes `rescued`, and is NaN where a table has no count. */
  counts: Counts;
  rescued: Counts;
}

export interface Gathered {
  rows: Rows;
  samples: SampleCounts[];
  lanes: LaneRecord[];
  comparisons: Comparison[];
  /** False if the counts come from a table. */
  fromReads: boolean;
}

export function samplesNamed({ samples }: Gathered, names: string[]): SampleCounts[] {
  return names.map((name) => samples.find(({ record }) => record.name === name) as SampleCounts);
}

/** Each row's reads over all these samples, and 1 where most of them were rescued. */
export function pooled(samples: SampleCounts[]): {
  exact: Float64Array;
  rescued: Float64Array;
  mostlyRescued: Uint8Array;
} {
  const [counted, rescued] = [samples.map(({ counts }) => counts), samples.map(({ rescued }) => rescued)].map(totals);
  const exact = differences(counted, rescued);
  const mostlyRescued = new Uint8Array(exact.length);
  for (let row = 0; row < exact.length; row++)
    mostlyRescued[row] = Number(rescued[row] > exact[row] && rescued[row] >= LEAST_FLAGGED_READS);
  return { exact, rescued, mostlyRescued };
}
