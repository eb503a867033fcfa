// What the steps of a comparison hand to each other.
import type { Part } from "./gather.ts";
import type { CompareJob } from "./job.ts";
import type { Listing } from "./listing.ts";
import type { Mapped } from "./map.ts";
import type { Plan, PlaneBlock } from "./plan.ts";

export interface CompareShapes {
  job: CompareJob;
  plan: Plan;
  split: PlaneBlock;
  mapped: Mapped;
  gathered: Plan;
  part: Part;
  reduced: Listing;
}
