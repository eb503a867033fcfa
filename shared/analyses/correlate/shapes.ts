// What the steps of correlate hand to each other.
import type { Gathered } from "./gather.ts";
import type { CorrelateJob } from "./job.ts";
import type { Split } from "./plan.ts";
import type { Reduced } from "./reduce.ts";
import type { Run } from "./run.ts";
import type { Part } from "./tiles.ts";

export interface CorrelateShapes {
  job: CorrelateJob;
  plan: null;
  split: Split;
  mapped: Run[];
  gathered: Gathered;
  part: Part;
  reduced: Reduced;
}
