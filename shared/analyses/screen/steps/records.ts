// Turns what became of each lane's reads into the records of samples and lanes, and warns of what looks wrong in them.
import { InputError } from "../../../base/errors.ts";
import { formatCount, formatPercent } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { sum } from "../../../stats/summaries.ts";
import { fileName } from "../../../storage/uri.ts";
import { distinctNames } from "../input/sample-names.ts";
import type { ScreenJob } from "../job.ts";
import type { Fates } from "../matching/tally.ts";
import type { SampleCounts } from "../statistics/sample-counts.ts";
import { describeBarcodes, type LaneRecord, type SampleRecord } from "../survey/sample-record.ts";
import type { PlannedLane } from "./step-values.ts";

export interface CountedLane extends PlannedLane {
  /** For each of its samples. */
  fates: Fates[];
  unassigned: number;
}

/** Warn if the whole file matches this much less often than its first reads. */
const DRIFT_RATIO = 0.75;
/** Warn if more than this share of a sample's counts may be chance. */
const RISKY_CHANCE_SHARE = 0.01;
const UNASSIGNED_SHARE = 0.2;
/** A table may sum to more than the reads that were counted, where rows share a sequence, but not to this much more. */
const INFLATION = { warned: 1.25, refused: 2, leastReads: 20 };

function readsOf({ byEdits, ambiguous, recombined, unmatched }: Fates): number {
  return sum(byEdits) + ambiguous + recombined + unmatched;
}

function strandOf(lanes: PlannedLane[]): SampleRecord["strand"] {
  const sites = lanes.flatMap(({ survey }) => survey.layout.guides);
  if (sites.some(({ places }) => places.length > 1)) return "both";
  const strands = new Set(sites.map(({ places }) => places[0].strand));
  return strands.size > 1 ? "mixed" : ([...strands][0] ?? null);
}

export function sampleRecord(name: string, sample: number, all: CountedLane[], maxEdits: number): SampleRecord {
  const lanes = all.filter(({ samples }) => samples.includes(sample));
  const total = (count: (fates: Fates, lane: CountedLane) => number): number =>
    sum(lanes.map((lane) => count(lane.fates[lane.samples.indexOf(sample)], lane)));
  const files = lanes.flatMap(({ files, survey }) =>
    survey.layout.guides
      .toSorted((a, b) => a.file - b.file)
      .flatMap(({ file, part, places }) =>
        places.map((place) => ({ uri: files[file].uri, guide: part + 1, ...place })),
      ),
  );
  const rescues = Array.from({ length: maxEdits }, (_, i) => {
    const reads = total(({ byEdits }) => byEdits[i + 1]);
    // Reads that come from no guide meet real guides and decoys equally often. The unmatched reads are those of them
    // that met no real guide, which gives their number, and the decoys give the share rescued at each distance.
    const chance = total(
      ({ unmatched }, { survey }) => (unmatched / Math.max(1 - survey.decoyReach, 0.01)) * survey.decoyShares[i + 1],
    );
    return { edits: i + 1, reads, chance: Math.min(reads, Math.round(chance)) };
  });
  return {
    name,
    reads: total(readsOf),
    exact: total(({ byEdits }) => byEdits[0]),
    rescued: sum(rescues.map(({ reads }) => reads)),
    ambiguous: total(({ ambiguous }) => ambiguous),
    unmatched: total(({ unmatched, recombined }) => unmatched + recombined),
    recombined: total(({ recombined }) => recombined),
    offsets: [...new Set(files.flatMap(({ offsets }) => offsets))].sort((a, b) => a - b),
    strand: strandOf(lanes),
    rescues,
    files,
  };
}

export function laneRecords(lanes: CountedLane[], sampleNames: string[]): LaneRecord[] {
  const isWholeSample = ({ samples }: CountedLane): boolean =>
    samples.length === 1 && lanes.filter((other) => other.samples.includes(samples[0])).length === 1;
  const names = distinctNames(
    lanes.map((lane) => (isWholeSample(lane) ? sampleNames[lane.samples[0]] : fileName(lane.files[0].uri))),
  );
  return lanes.map(({ files, survey, fates, unassigned }, lane) => {
    const { sampled, commonestUnassigned } = survey;
    const reads = sum(fates.map(readsOf)) + unassigned;
    return {
      name: names[lane],
      files: files.map(({ uri }, file) => ({ uri, ...survey.files[file] })),
      sampled: survey.reads,
      offsetCounts: survey.offsetCounts,
      unmatched: survey.unmatched,
      barcodes: survey.layout.barcodes && { uri: files[0].uri, reads, unassigned, commonestUnassigned, sampled },
    };
  });
}

export function warnOfRisks(
  lanes: CountedLane[],
  records: LaneRecord[],
  samples: SampleCounts[],
  warn: Context["warn"],
): void {
  for (const { files, survey, fates } of lanes) {
    const [exact, reads] = [sum(fates.map(({ byEdits }) => byEdits[0])), sum(fates.map(readsOf))];
    if (!(exact / reads < (DRIFT_RATIO * survey.exact) / survey.reads)) continue;
    const shares = `${formatPercent(survey.exact, survey.reads)} of the first reads match exactly, but ${formatPercent(exact, reads)} of all`;
    warn(
      `${files[survey.layout.guides[0].file].uri}: ${shares}. If it joins runs with different primers, give them as lanes, or give all their --offsets, or --strand both.`,
    );
  }
  for (const { barcodes } of records) {
    if (barcodes && barcodes.unassigned > UNASSIGNED_SHARE * barcodes.reads)
      warn(`${describeBarcodes(barcodes)}. The report lists more. Is a sample missing from the sheet, or mistyped?`);
  }
  for (const { record } of samples) {
    const chance = sum(record.rescues.map((rescue) => rescue.chance));
    if (chance <= RISKY_CHANCE_SHARE * (record.exact + record.rescued)) continue;
    warn(
      `${record.name}: about ${formatCount(chance)} rescued reads, ${formatPercent(chance, record.exact + record.rescued)} of its counts, are likely chance matches. A lower --max-edits removes most of them.`,
    );
  }
}

/** The last guard against a design that was not understood. */
export function checkTableSum(samples: SampleCounts[], { job, warn }: Context<ScreenJob>): void {
  const counted = sum(samples.map(({ record }) => record.exact + record.rescued));
  const inTable = sum(samples.map(({ counts }) => sum(counts)));
  if (counted < INFLATION.leastReads || inTable <= INFLATION.warned * counted) return;
  const cause = `${job.guides}: the count table sums to ${formatCount(inTable)}, from ${formatCount(counted)} counted reads, because rows share a sequence and each gets its whole count.`;
  if (inTable <= INFLATION.refused * counted) warn(cause);
  else
    throw new InputError(
      `${cause} If a second guide or a barcode tells them apart, name all the columns, as in --sequence-column A,B. If not, list each sequence once.`,
    );
}
