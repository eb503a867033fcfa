import { formatCount, formatPercent } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { sum, tabulate } from "../../../stats/summaries.ts";
import type { ScreenJob } from "../job.ts";
import { MAX_EDITS } from "../matching/guide-index.ts";
import type { SampleRecord } from "../matching/sample-record.ts";
import type { Part } from "../output/reduced.ts";
import type { Gathered, SampleCounts } from "../statistics/sample-counts.ts";
import type { LaneSplit, Plan, PlannedLane, Tally } from "./step-values.ts";

type LaneTotals = PlannedLane & Pick<Tally, "byEdits" | "ambiguous" | "unmatched">;

/** Warn if the whole file matches this much less often than its first reads. */
const DRIFT_RATIO = 0.75;
/** Warn if more than this share of a sample's counts may be chance. */
const RISKY_CHANCE_SHARE = 0.01;

function readsOf({ byEdits, ambiguous, unmatched }: LaneTotals): number {
  return sum(byEdits) + ambiguous + unmatched;
}

/**
 * Reads that come from no guide meet real guides and decoys equally often. The unmatched reads are those of them
 * that met no real guide, which gives their number, and the decoys give the share rescued at each distance.
 */
function chanceRescues({ mates, unmatched }: LaneTotals, edits: number): number {
  const missed = mates.reduce((share, { survey }) => share * (1 - survey.decoyReach), 1);
  return (unmatched / Math.max(missed, 0.01)) * sum(mates.map(({ survey }) => survey.decoyShares[edits]));
}

function recordOf(name: string, lanes: LaneTotals[], maxEdits: number): SampleRecord {
  const total = (count: (lane: LaneTotals) => number): number => sum(lanes.map(count));
  const files = lanes
    .flatMap(({ mates }) => mates)
    .map(({ file, survey: { strand, offsets, flanks } }) => ({ uri: file.uri, strand, offsets, flanks }));
  const rescues = Array.from({ length: maxEdits }, (_, i) => {
    const reads = total((lane) => lane.byEdits[i + 1]);
    return { edits: i + 1, reads, chance: Math.min(reads, Math.round(total((lane) => chanceRescues(lane, i + 1)))) };
  });
  return {
    name,
    reads: total(readsOf),
    exact: total((lane) => lane.byEdits[0]),
    rescued: sum(rescues.map(({ reads }) => reads)),
    ambiguous: total((lane) => lane.ambiguous),
    unmatched: total((lane) => lane.unmatched),
    offsets: [...new Set(files.flatMap(({ offsets }) => offsets))].sort((a, b) => a - b),
    strand: new Set(files.map(({ strand }) => strand)).size > 1 ? "mixed" : (files[0]?.strand ?? null),
    rescues,
    files,
  };
}

function warnOfRisks(lanes: LaneTotals[], samples: SampleCounts[], warn: Context["warn"]): void {
  for (const lane of lanes) {
    const [{ file, survey }] = lane.mates;
    if (lane.byEdits[0] / readsOf(lane) >= (DRIFT_RATIO * survey.exact) / survey.reads) continue;
    const shares = `${formatPercent(survey.exact, survey.reads)} of the first reads match exactly, but ${formatPercent(lane.byEdits[0], readsOf(lane))} of all`;
    warn(
      `${file.uri}: ${shares}. If it joins runs with different primers, give them as lanes, or give all their --offsets.`,
    );
  }
  for (const { record } of samples) {
    const chance = sum(record.rescues.map((rescue) => rescue.chance));
    if (chance <= RISKY_CHANCE_SHARE * (record.exact + record.rescued)) continue;
    warn(
      `${record.name}: about ${formatCount(chance)} rescued reads, ${formatPercent(chance, record.exact + record.rescued)} of its counts, are likely chance matches. A lower --max-edits removes most of them.`,
    );
  }
}

async function addUp(
  plan: Plan,
  mapped: Finished<LaneSplit, Tally>,
  { job, warn }: Context<ScreenJob>,
): Promise<SampleCounts[]> {
  const lanes = plan.lanes.map(
    (lane): LaneTotals => ({ ...lane, byEdits: Array<number>(MAX_EDITS + 1).fill(0), ambiguous: 0, unmatched: 0 }),
  );
  const byGuide = plan.samples.map(() => ({
    exact: new Float64Array(plan.guides.length / 3),
    rescued: new Float64Array(plan.guides.length / 3),
  }));
  for await (const { task, value } of mapped) {
    const lane = lanes[task.lane];
    const { exact, rescued } = byGuide[lane.sample];
    for (let guide = 0; guide < exact.length; guide++) {
      exact[guide] += value.exact[guide];
      rescued[guide] += value.rescued[guide];
    }
    lane.byEdits = lane.byEdits.map((reads, edits) => reads + value.byEdits[edits]);
    lane.ambiguous += value.ambiguous;
    lane.unmatched += value.unmatched;
  }
  const guideOf = plan.rows.sequenceOfRow;
  const samples = plan.samples.map((name, sample): SampleCounts => {
    const own = lanes.filter((lane) => lane.sample === sample);
    const { exact, rescued } = byGuide[sample];
    return {
      record: recordOf(name, own, job.maxEdits),
      counts: tabulate(guideOf.length, (row) => exact[guideOf[row]] + rescued[guideOf[row]]),
      rescued: tabulate(guideOf.length, (row) => rescued[guideOf[row]]),
      surveys: own.flatMap(({ mates }) => mates.map(({ survey }) => survey)),
    };
  });
  warnOfRisks(lanes, samples, warn);
  return samples;
}

/** A table does not say how its reads were matched, so all stand as exact. */
function fromTable(name: string, counts: Float64Array): SampleCounts {
  const record = { ...recordOf(name, [], 0), reads: sum(counts), exact: sum(counts) };
  return { record, counts, rescued: new Float64Array(counts.length), surveys: [] };
}

export async function gather(
  plan: Plan,
  mapped: Finished<LaneSplit, Tally>,
  context: Context<ScreenJob>,
): Promise<FanOut<Gathered, Part>> {
  const { rows, comparisons, counts } = plan;
  const samples =
    counts?.map((column, i) => fromTable(plan.samples[i], column)) ?? (await addUp(plan, mapped, context));
  for (const { record } of samples)
    if (record.exact + record.rescued === 0) context.warn(`${record.name} has no counted reads at all.`);
  return { common: { rows, samples, comparisons, fromReads: !counts }, tasks: ["counts", ...comparisons.keys()] };
}
