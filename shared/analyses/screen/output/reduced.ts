// What a task of the reduce round is asked for, and what it returns.
import type { ComparisonView, QualityView } from "../report/views.ts";

export interface Reduced {
  /** By what follows the prefix, or the comparison's name, in the file's name. */
  files: [suffix: string, content: Uint8Array][];
  quality?: QualityView;
  comparison?: ComparisonView;
}

/** The number of a comparison, or the count tables. */
export type Part = number | "counts";
