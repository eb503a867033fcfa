// With many splits, a round of its own adds their tallies up, so that the gather's work does not grow with the reads.
import { deserialize } from "node:v8";
import { inOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import type { ScreenJob } from "../job.ts";
import { type PackedTally, Tally } from "../matching/tally.ts";
import type { Bunch, LaneSplit, Mapped, Plan } from "./step-values.ts";

/** The gather adds up no more tallies than this, beyond one for each lane. */
const MOST_GATHERED = 64;
const SMALLEST_BUNCH = 16;
const READS_AHEAD = 8;

/** For each lane, from its number of splits, how many merge tasks it needs. */
export function countBunches(splits: number[]): number[] {
  const total = sum(splits);
  if (total <= MOST_GATHERED + splits.length) return splits.map(() => 0);
  const size = Math.max(SMALLEST_BUNCH, total / MOST_GATHERED);
  return splits.map((count) => (count > 1 ? Math.ceil(count / size) : 0));
}

export async function listBunches(
  plan: Plan,
  mapped: Finished<LaneSplit, PackedTally | undefined>,
): Promise<FanOut<Mapped, Bunch>> {
  const tallies = plan.lanes.map((): PackedTally[] => []);
  const keys = plan.lanes.map((): string[] => []);
  for await (const { task, value } of mapped) {
    if (value) tallies[task.lane].push(value);
    else keys[task.lane].push(task.key as string);
  }
  const tasks = countBunches(keys.map(({ length }, lane) => length + tallies[lane].length)).flatMap((count, lane) =>
    Array.from({ length: count }, (_, bunch) => ({ lane, keys: keys[lane].filter((_, i) => i % count === bunch) })),
  );
  return { common: { plan, tallies }, tasks };
}

export function emptyTally({ library, lanes }: Plan, lane: number): Tally {
  return new Tally(library?.count ?? 0, lanes[lane].samples.length);
}

export async function merge(
  { plan }: Mapped,
  { lane, keys }: Bunch,
  { partials }: Context<ScreenJob>,
): Promise<PackedTally> {
  const tally = emptyTally(plan, lane);
  for await (const bytes of inOrder(keys, READS_AHEAD, (key) => partials.get(key)))
    tally.add(deserialize(bytes as Uint8Array));
  return tally.pack();
}
