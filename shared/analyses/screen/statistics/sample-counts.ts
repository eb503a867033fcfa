// The counts of all samples, from which the tests and the tables start.
import type { Rows } from "../input/library-rows.ts";
import type { Comparison } from "../job.ts";
import type { LaneRecord, SampleRecord } from "../survey/sample-record.ts";

/** Fewer rescued reads than this say nothing about a guide. */
const LEAST_FLAGGED_READS = 5;

export interface SampleCounts {
  record: SampleRecord;
  /** By row of the library. `counts` includes `rescued`, and is NaN where a table has no count. */
  counts: ArrayLike<number>;
  rescued: ArrayLike<number>;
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
