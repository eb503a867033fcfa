import { warnOfDropped } from "../../../formats/sequences/dropped.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { known } from "../../../stats/columns.ts";
import { sum } from "../../../stats/summaries.ts";
import type { ScreenJob } from "../job.ts";
import { filesUsed } from "../matching/layout.ts";
import type { PackedTally, Tally } from "../matching/tally.ts";
import type { Part } from "../output/reduced.ts";
import type { Counts, Gathered, SampleCounts } from "../statistics/sample-counts.ts";
import { emptyTally } from "./merge.ts";
import { type CountedLane, checkTableSum, laneRecords, sampleRecord, warnOfRisks } from "./records.ts";
import type { Bunch, Mapped, Plan } from "./step-values.ts";

type ByRow = Pick<SampleCounts, "counts" | "rescued">;

/** In as few bytes as hold them, since the counts of many samples are small, and are copied to each task and thread. */
function narrowed(counts: Uint32Array): Counts {
  let bits = 0;
  for (let row = 0; row < counts.length; row++) bits |= counts[row];
  return bits >>> 8 === 0 ? new Uint8Array(counts) : bits >>> 16 === 0 ? new Uint16Array(counts) : counts.slice();
}

/** Makes a function that adds a sample's reads in one lane to its counts by row. */
function laneAdder({ rows: { sequenceOfRow }, library }: Plan): (sample: ByRow, tally: Tally, number: number) => void {
  const [exact, rescued] = [0, 1].map(() => new Uint32Array(library?.count ?? 0));
  const [all, rescuedByRow] = [0, 1].map(() => new Uint32Array(sequenceOfRow.length));
  return (sample, tally, number) => {
    tally.copyCounts(number, "exact", exact);
    tally.copyCounts(number, "rescued", rescued);
    all.set(sample.counts);
    rescuedByRow.set(sample.rescued);
    for (let row = 0; row < all.length; row++) {
      all[row] += exact[sequenceOfRow[row]] + rescued[sequenceOfRow[row]];
      rescuedByRow[row] += rescued[sequenceOfRow[row]];
    }
    [sample.counts, sample.rescued] = [narrowed(all), narrowed(rescuedByRow)];
  };
}

function addUp(plan: Plan, tallies: PackedTally[][], context: Context<ScreenJob>): Pick<Gathered, "samples" | "lanes"> {
  const none = new Uint8Array(plan.rows.sequenceOfRow.length);
  const byRow = plan.samples.map((): ByRow => ({ counts: none, rescued: none }));
  const addLane = laneAdder(plan);
  const counted = plan.lanes.map((lane, number): CountedLane => {
    const tally = emptyTally(plan, number);
    for (const packed of tallies[number]) tally.add(packed);
    for (const [i, sample] of lane.samples.entries()) addLane(byRow[sample], tally, i);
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
  const reads = sum(known(counts));
  const record = { ...sampleRecord(name, 0, [], 0), reads, exact: reads };
  return { record, counts, rescued: new Uint8Array(counts.length) };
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
