import { warnOfDropped } from "../../../formats/sequences/dropped.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import type { ScreenJob } from "../job.ts";
import { filesUsed } from "../matching/layout.ts";
import type { PackedTally } from "../matching/tally.ts";
import type { Part } from "../output/reduced.ts";
import type { Gathered, SampleCounts } from "../statistics/sample-counts.ts";
import { emptyTally } from "./merge.ts";
import { type CountedLane, checkTableSum, laneRecords, sampleRecord, warnOfRisks } from "./records.ts";
import type { Bunch, Mapped, Plan } from "./step-values.ts";

type ByRow = Uint16Array | Uint32Array;

/** A sample's counts by row with a lane's by construct added. With many samples they are small, and take half the room. */
function withLane(before: ByRow, constructOfRow: Uint32Array, first: Uint32Array, second?: Uint32Array): ByRow {
  const counts = new Uint32Array(before);
  let bits = 0;
  for (let row = 0; row < counts.length; row++) {
    counts[row] += first[constructOfRow[row]] + (second ? second[constructOfRow[row]] : 0);
    bits |= counts[row];
  }
  return bits >>> 16 === 0 ? new Uint16Array(counts) : counts;
}

function addUp(plan: Plan, tallies: PackedTally[][], context: Context<ScreenJob>): Pick<Gathered, "samples" | "lanes"> {
  const { sequenceOfRow } = plan.rows;
  const none = new Uint16Array(sequenceOfRow.length);
  const byRow = plan.samples.map((): Record<"counts" | "rescued", ByRow> => ({ counts: none, rescued: none }));
  const counted = plan.lanes.map((lane, number): CountedLane => {
    const tally = emptyTally(plan, number);
    for (const packed of tallies[number]) tally.add(packed);
    for (const [i, sample] of lane.samples.entries()) {
      const { exact, rescued } = tally.countsOf(i);
      byRow[sample].counts = withLane(byRow[sample].counts, sequenceOfRow, exact, rescued);
      byRow[sample].rescued = withLane(byRow[sample].rescued, sequenceOfRow, rescued);
    }
    for (const [i, file] of filesUsed(lane.survey.layout).entries())
      warnOfDropped(context.warn, lane.files[file].uri, { gaps: 0, badRecords: tally.badRecords(i) });
    return { ...lane, fates: lane.samples.map((_, i) => tally.fatesOf(i)), unassigned: tally.unassigned };
  });
  const samples = plan.samples.map((name, sample) => ({
    record: sampleRecord(name, sample, counted, context.job.maxEdits),
    ...byRow[sample],
  }));
  const lanes = laneRecords(counted, plan.samples);
  checkTableSum(samples, context);
  warnOfRisks(counted, lanes, samples, context.warn);
  return { samples, lanes };
}

/** A table does not say how its reads were matched, so all stand as exact. */
function fromTable(name: string, counts: Float64Array): SampleCounts {
  const reads = sum(counts.filter((count) => !Number.isNaN(count)));
  const record = { ...sampleRecord(name, 0, [], 0), reads, exact: reads };
  return { record, counts, rescued: new Uint16Array(counts.length) };
}

export async function gather(
  { plan, tallies }: Mapped,
  merged: Finished<Bunch, PackedTally>,
  context: Context<ScreenJob>,
): Promise<FanOut<Gathered, Part>> {
  const { rows, comparisons, counts } = plan;
  const all = tallies.map((own) => [...own]);
  for await (const { task, value } of merged) all[task.lane].push(value);
  const { samples, lanes } = counts
    ? { samples: counts.map((column, i) => fromTable(plan.samples[i], column)), lanes: [] }
    : addUp(plan, all, context);
  for (const { record } of samples)
    if (record.exact + record.rescued === 0) context.warn(`${record.name} has no counted reads at all.`);
  return {
    common: { rows, samples, lanes, comparisons, fromReads: !counts },
    tasks: ["counts", ...comparisons.keys()],
  };
}
