// The round that merges hits. A task takes one batch's from every split, and lists for each split what to trace there.
import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { lettersOf } from "../input/packed-sequences.ts";
import type { AlignJob } from "../job.ts";
import { WHOLE_HEADER } from "../output/sam.ts";
import { type Hit, highest } from "../scoring/scoreboard.ts";
import type { Wanted } from "../scoring/trace-split.ts";
import { leastScore, significanceUnder } from "../significance/evalues.ts";
import { BOTH_STRANDS } from "../traceback/best-cells.ts";
import { splitsOf } from "./placed-splits.ts";
import type { PlacedSplit, Ranked } from "./step-values.ts";
import { HIT_REFERENCES, HITS, loadBatch, REQUESTS_AT_ONCE, WANTED } from "./stored-values.ts";
import type { TraceTask } from "./trace.ts";

/** A query's best score against a whole reference, and the splits in which it has that score. */
interface Merged {
  reference: number;
  score: number;
  parts: { split: PlacedSplit; hit: Hit }[];
}

/**
 * Each query's `top` references. The parts of a cut reference competed with their splits' others as if they were
 * whole. That loses nothing: whatever beat its best part there beats the whole reference too.
 */
async function mergeHits(
  partials: PartialStore,
  splits: PlacedSplit[],
  batch: number,
  top: number,
): Promise<Merged[][]> {
  const merged: Merged[][] = [];
  const fetched = inOrder(splits, 2 * REQUESTS_AT_ONCE, async (split) => ({
    split,
    hits: await HITS.get(partials, [split.key, batch]),
  }));
  for await (const { split, hits } of fetched) {
    hits.forEach((own, query) => {
      const kept = merged[query] ?? [];
      const floor = kept[top - 1]?.score ?? 0;
      for (const hit of own) {
        const [reference, { score }] = [split.firstReference + hit.place, hit];
        const earlier = hit.place === 0 ? kept.find((other) => other.reference === reference) : undefined;
        if (!earlier && score > floor) kept.push({ reference, score, parts: [{ split, hit }] });
        else if (earlier?.score === score) earlier.parts.push({ split, hit });
        else if (earlier && earlier.score < score) Object.assign(earlier, { score, parts: [{ split, hit }] });
      }
      merged[query] = highest(
        kept.sort((a, b) => a.reference - b.reference),
        top,
      );
    });
  }
  return merged;
}

/** For each query, the least score that is reported. */
async function leastScores(
  ranked: Ranked,
  batch: number,
  merged: Merged[][],
  context: Context<AlignJob>,
): Promise<number[]> {
  const [{ scoring, batches, calibration, classes }, { maxEvalue }] = [ranked, context.job];
  if (maxEvalue === undefined || !calibration) return merged.map(() => 1);
  const queries = await loadBatch(context.partials, batches[batch]);
  const significanceOf = significanceUnder(scoring, { calibration, classes });
  return merged.map(([best], query) =>
    best ? leastScore(significanceOf(lettersOf(queries, query)), maxEvalue, best.score) : 1,
  );
}

/** Returns the splits in which it has listed pairs, by their place in `splits`. */
export async function select(ranked: Ranked, batch: number, context: Context<AlignJob>): Promise<number[]> {
  const [{ splits, references, leaders }, { job, partials }] = [ranked, context];
  const candidates = await mergeHits(partials, splits, batch, job.top);
  const least = await leastScores(ranked, batch, candidates, context);
  const merged = candidates.map((hits, query) => hits.filter(({ score }) => score >= least[query]));
  const leaderSplits = new Map(leaders.map(({ index }) => [index, splitsOf(splits, index)]));
  const wanted = new Map<PlacedSplit, Wanted[]>();
  const want = (split: PlacedSplit, pair: Wanted): void => {
    if (!wanted.get(split)?.push(pair)) wanted.set(split, [pair]);
  };
  merged.forEach((hits, query) => {
    for (const { reference, parts } of hits) {
      const isLeader = leaderSplits.has(reference);
      // The first cell with the best score is in the first of the parts. A leader's other cells are listed too.
      for (const [i, { split, hit }] of parts.entries())
        if (i === 0 || isLeader) want(split, { ...hit, query, isHit: i === 0, isLeader });
    }
    for (const [leader, parts] of hits.length > 0 ? leaderSplits : []) {
      if (hits.some(({ reference }) => reference === leader)) continue;
      const anywhere = { score: least[query], strands: BOTH_STRANDS, from: 0, to: Number.POSITIVE_INFINITY };
      for (const split of parts)
        want(split, { ...anywhere, place: leader - split.firstReference, query, isHit: false, isLeader: true });
    }
  });
  await mapInOrder(wanted, REQUESTS_AT_ONCE, ([{ key }, pairs]) => WANTED.put(partials, [key, batch], pairs));
  if (references > WHOLE_HEADER)
    await HIT_REFERENCES.put(partials, [batch], new Set(merged.flat().map(({ reference }) => reference)));
  return splits.flatMap((split, i) => (wanted.has(split) ? i : []));
}

export async function gatherSelections(
  ranked: Ranked,
  finished: Finished<number, number[]>,
): Promise<FanOut<Ranked, TraceTask>> {
  const tasks: TraceTask[] = ["header"];
  for await (const { task: batch, value } of finished) for (const split of value) tasks.push({ split, batch });
  return { common: ranked, tasks };
}
