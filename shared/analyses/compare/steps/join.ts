// The two rounds that join the seeds of each partition, and their gathers.
import { groupBy } from "../../../base/group-by.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import type { CompareJob } from "../job.ts";
import type { Joined } from "../seeding/join-seeds.ts";
import { densityOf, type Minimizers } from "../seeding/minimizers.ts";
import type * as Work from "../work.ts";
import { type Blocks, blocksOfPlane, blocksWithHits } from "./blocks.ts";
import { checkMatchCount, type Plane } from "./plane.ts";
import { partitioningFor, type Seeded, type SeedTask, seedsKey } from "./seed.ts";
import { loadShared, REQUESTS_AT_ONCE } from "./stored-letters.ts";

const HITS_PER_TASK = { least: 2 ** 22, most: 2 ** 25 };

/** Bounds the memory of a task, and the room that the hits of all take in storage. */
function mostHitsOf({ plane: { axes, mostMatches }, partitions }: Seeded): number {
  const share = Math.ceil((axes.a.length + axes.b.length + 4 * mostMatches) / partitions);
  return Math.max(HITS_PER_TASK.least, Math.min(HITS_PER_TASK.most, share));
}

/** If no mismatch is allowed, every anchor is a match. So repeats meet the limit before any of theirs is extended. */
function checkAnchors(anchors: number, plane: Plane, job: CompareJob): void {
  const { maxMismatches, minLength, halo } = plane.rules;
  // The margin is for unlike windows with one hash. Map counts exactly.
  if (maxMismatches === 0 && minLength === halo) checkMatchCount(0.99 * anchors - 1000, plane, job);
}

export async function join(seeded: Seeded, partition: number, context: Context<CompareJob>): Promise<Joined<string>> {
  const { plane, whole, sources } = seeded;
  const { job, partials, threads } = context;
  const seeds = await loadShared(
    partials,
    sources.map(({ chunk, batch }) => seedsKey(seeded, chunk, batch, partition)),
  );
  const joined = await threads.work<typeof Work>().findHits({
    minimizers: plane.minimizers as Minimizers,
    strands: plane.rules.strands,
    across: plane.across,
    up: plane.up,
    whole,
    sources: sources.map(({ chunk }, i) => ({ chunk, parcel: seeds.value[i] })),
    mostHits: mostHitsOf(seeded),
  });
  seeds.release();
  checkAnchors(joined.anchors, plane, job);
  const store = (kind: "hits" | "frequent") =>
    mapInOrder(joined[kind], REQUESTS_AT_ONCE, async ({ index, count, parcel }) => {
      const key = `${kind}/${Number(whole)}/${partition}/${index}`;
      await partials.put(key, parcel);
      return { index, count, parcel: key };
    });
  return { ...joined, hits: await store("hits"), frequent: await store("frequent") };
}

/** Adds the round's hits to those so far. If some were too many to keep, it gives minimizers up. */
async function gatherJoins(
  seeded: Seeded,
  finished: Finished<number, Joined<string>>,
  { job, warn }: Context<CompareJob>,
) {
  const hits = [...seeded.hits];
  const frequent: Joined<string>["frequent"] = [];
  let [anchors, overflowed] = [0, false];
  for await (const { value } of finished) {
    anchors += value.anchors;
    checkAnchors(anchors, seeded.plane, job);
    overflowed ||= value.hitCount > mostHitsOf(seeded);
    for (const { index, count, parcel } of value.hits) hits.push({ tile: index, count, key: parcel });
    for (const parcel of value.frequent) frequent.push(parcel);
  }
  if (!overflowed) return { seeded: { ...seeded, hits }, frequent };
  warn(
    "Repeats share too many exact stretches to keep a list of them, so every block is searched on its own, which is " +
      "slow. A greater --min-length, fewer mismatches or --mask-lowercase would avoid that.",
  );
  return { seeded: { ...seeded, plane: { ...seeded.plane, minimizers: undefined }, hits: [] }, frequent: [] };
}

export async function listRepeats(
  before: Seeded,
  finished: Finished<number, Joined<string>>,
  context: Context<CompareJob>,
): Promise<FanOut<Seeded, SeedTask>> {
  const { seeded, frequent } = await gatherJoins(before, finished, context);
  const { minimizers, across, axes, x, y } = seeded.plane;
  const [xWindows, yWindows] = [x, y].map((side) => {
    const own = frequent.filter(({ index }) => index < across === (side === x));
    return minimizers ? Math.min(axes[side].length, sum(own.map(({ count }) => count)) / densityOf(minimizers)) : 0;
  });
  const byChunk = [...groupBy(frequent, ({ index }) => index)].sort(([one], [other]) => one - other);
  return {
    common: { ...seeded, whole: true, ...partitioningFor(xWindows, yWindows) },
    tasks: byChunk.map(([chunk, parcels]) => ({ chunk, frequent: parcels.map(({ parcel }) => parcel) })),
  };
}

export async function listBlocks(
  before: Seeded,
  finished: Finished<number, Joined<string>>,
  context: Context<CompareJob>,
): Promise<FanOut<Plane, Blocks>> {
  const { plane, hits } = (await gatherJoins(before, finished, context)).seeded;
  return { common: plane, tasks: plane.minimizers ? blocksWithHits(plane, hits) : await blocksOfPlane(plane, context) };
}
