// The round that adds up each reference's total over the batches. A task sorts the references of some splits.
import { inOrder } from "../../../base/in-order.ts";
import { plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { nameOf } from "../input/catalogue.ts";
import type { AlignJob } from "../job.ts";
import { MOST_LEADERS } from "../output/listing.ts";
import { PAGING, type PageHead, RankingWriter, shareRanking } from "../output/ranking.ts";
import { type Standings, StandingsBuilder } from "../report/standings.ts";
import type { Calibration } from "../significance/calibration.ts";
import { pooled } from "../significance/composition.ts";
import { calibrateRun } from "./calibrate.ts";
import { loadPage, pagesOf, splitsOf } from "./placed-splits.ts";
import type { PlacedSplit, Ranked, Scored } from "./step-values.ts";
import { RANKING, REQUESTS_AT_ONCE, STANDINGS, SUMS } from "./stored-values.ts";

/** A task takes splits until it has a run's worth of references, or this many sums to fetch. */
export const SUMS_PER_TASK = 512;

/** The references that begin in the splits from `first` up to `end`. */
interface SplitRange {
  first: number;
  end: number;
}

/** One more task finds out meanwhile what chance scores are like. */
export type RankTask = SplitRange | "calibrate";

interface Sorted {
  runs: PageHead<[rankTask: number, page: number]>[][];
  standings: Standings;
  empty: number;
}

export function listRankTasks({ splits, batches }: Scored): RankTask[] {
  const tasks: RankTask[] = ["calibrate"];
  for (let first = 0, end = 1; end <= splits.length; end++) {
    const references = splits[end]?.firstReference - splits[first].firstReference;
    const isFull =
      (end - first) * batches.length >= SUMS_PER_TASK || references >= PAGING.pageSize * PAGING.pagesPerRun;
    if (end < splits.length && (!isFull || pagesOf(splits[end]).length === 0)) continue;
    tasks.push({ first, end });
    first = end;
  }
  return tasks;
}

/** By place. Where the last reference goes on in other splits, each query adds the best of its scores on the parts. */
async function totalsOf(
  partials: PartialStore,
  { splits, batches }: Scored,
  split: PlacedSplit,
): Promise<Float64Array> {
  const totals = new Float64Array(split.places);
  const last = split.places - 1;
  const parts = splitsOf(splits, split.firstReference + last);
  const keys = batches.flatMap((_, batch) => parts.map((part) => ({ part, batch })));
  const fetched = inOrder(keys, 2 * REQUESTS_AT_ONCE, async ({ part, batch }) => ({
    part,
    sums: await SUMS.get(partials, [part.key, batch]),
  }));
  let bests: Int32Array = new Int32Array(0);
  for await (const { part, sums } of fetched) {
    if (part === split) for (let place = 0; place < last; place++) totals[place] += sums.totals[place];
    bests = part === split ? sums.last : bests.map((score, query) => Math.max(score, sums.first[query]));
    if (part === parts.at(-1)) totals[last] += sum(bests);
  }
  return totals;
}

async function sortReferences(scored: Scored, { first, end }: SplitRange, partials: PartialStore): Promise<Sorted> {
  const writer = new RankingWriter(async (page, number): Promise<[number, number]> => {
    await RANKING.put(partials, [first, number], page);
    return [first, number];
  });
  const standings = new StandingsBuilder();
  let empty = 0;
  const homes = scored.splits.slice(first, end).filter((split) => pagesOf(split).length > 0);
  const summed = inOrder(homes, 4, async (split) => ({ split, totals: await totalsOf(partials, scored, split) }));
  for await (const { split, totals } of summed) {
    for await (const page of inOrder(pagesOf(split), 2, (place) => loadPage(partials, place))) {
      const own = totals.subarray(page.first - split.firstReference);
      const names = page.titles.map((title, i) => {
        standings.add(page.first + i, title, page.lengths[i], own[i]);
        if (page.lengths[i] === 0) empty++;
        return nameOf(title, page.first + i);
      });
      await writer.add(names, own);
    }
  }
  return { runs: await writer.finish(), standings: standings.finish(), empty };
}

type Value = Sorted | { calibration?: Calibration };

export async function rank(scored: Scored, task: RankTask, context: Context<AlignJob>): Promise<Value> {
  if (task !== "calibrate") return sortReferences(scored, task, context.partials);
  return { calibration: await calibrateRun(context, scored.scoring, pooled(scored.scoring, scored.classes).counts) };
}

/** Finds the references of rank 1. The next round has a task for each batch. */
export async function gatherRanks(
  scored: Scored,
  finished: Finished<RankTask, Value>,
  { partials, warn }: Context<AlignJob>,
): Promise<FanOut<Ranked, number>> {
  const builder = new StandingsBuilder();
  const runs: Sorted["runs"] = [];
  let empty = 0;
  let calibration: Calibration | undefined;
  for await (const { value } of finished) {
    if ("runs" in value) {
      builder.merge(value.standings);
      runs.push(...value.runs);
      empty += value.empty;
    } else calibration = value.calibration;
  }
  if (empty > 0) warn(`The references include ${plural(empty, "empty record")}, which cannot align.`);
  const standings = builder.finish();
  await STANDINGS.put(partials, [], standings);
  const { best, leaderCount } = standings;
  const leaders = best.slice(0, Math.min(MOST_LEADERS, leaderCount));
  return {
    common: { ...scored, leaders, leaderCount, calibration, rankingShares: shareRanking(runs) },
    tasks: scored.batches.map((_, batch) => batch),
  };
}
