// What a task of the reduce round is asked for, and what it returns.
import type { Piece } from "../../../storage/stores.ts";
import type { ComparisonView, GuideCounts, QualityView } from "../report/views.ts";

export interface Reduced {
  /** By what follows the prefix, or the comparison's name, in the file's name. */
  files: [suffix: string, content: Piece][];
  quality?: QualityView;
  guideCounts?: GuideCounts;
  comparison?: ComparisonView;
  warnings: string[];
}

/** The number of a comparison, or the count tables. */
export type Part = number | "counts";
