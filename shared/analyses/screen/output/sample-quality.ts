// The measures of each sample's quality, and of how the samples agree.
import { log2 } from "../../../stats/portable-math.ts";
import { correlation, sum, tabulate, within } from "../../../stats/summaries.ts";
import { genesOf, idsOf } from "../input/library-rows.ts";
import { BIN_WIDTH, type QualityView, type SampleQuality } from "../report/views.ts";
import { type Gathered, pooled, type SampleCounts } from "../statistics/sample-counts.ts";

const FLAGGED_SHOWN = 200;
/** Whole counts below this are tallied, which is far quicker than sorting them. */
const TALLIED = 1 << 14;
/** Agreement is measured on a part of the guides, and on a smaller one where all pairs would take more counts than this. */
const COMPARED_COUNTS = 20_000_000;
const COMPARED_GUIDES = { least: 2000, most: 20_000 };

/** The counts that occur, in order, and how many guides have each. Missing counts are left out. */
function tally(counts: ArrayLike<number>): { count: number; guides: number }[] {
  const small = new Uint32Array(TALLIED);
  const others = new Map<number, number>();
  for (let row = 0; row < counts.length; row++) {
    const count = counts[row];
    if (count < TALLIED && Number.isInteger(count)) small[count]++;
    else if (!Number.isNaN(count)) others.set(count, (others.get(count) ?? 0) + 1);
  }
  for (let count = 0; count < TALLIED; count++) if (small[count] > 0) others.set(count, small[count]);
  return Array.from(others, ([count, guides]) => ({ count, guides })).sort((a, b) => a.count - b.count);
}

function qualityOf({ record, counts }: SampleCounts): SampleQuality {
  const levels = tally(counts);
  const all = sum(levels.map(({ guides }) => guides));
  const histogram: number[] = [];
  let [below, total, weighted, medianCount] = [0, 0, 0, 0];
  for (const { count, guides } of levels) {
    const log = log2(1 + count);
    const bin = Math.floor(log / BIN_WIDTH);
    while (histogram.length <= bin) histogram.push(0);
    histogram[bin] += guides;
    total += guides * log;
    weighted += guides * (2 * below + guides - all) * log;
    for (const middle of [(all - 1) >> 1, all >> 1])
      if (middle >= below && middle < below + guides) medianCount += count / 2;
    below += guides;
  }
  const zeroGuides = levels[0]?.count === 0 ? levels[0].guides : 0;
  return { name: record.name, medianCount, zeroGuides, gini: total === 0 ? 0 : weighted / (all * total), histogram };
}

function agreementOf(samples: SampleCounts[]): QualityView["agreement"] {
  const guides = samples[0].counts.length;
  const wanted = within(COMPARED_GUIDES.least, COMPARED_GUIDES.most, (2 * COMPARED_COUNTS) / samples.length ** 2);
  const taken = Math.min(guides, Math.floor(wanted));
  const logs = samples.map(({ counts }) => tabulate(taken, (i) => log2(1 + counts[Math.floor((i * guides) / taken)])));
  const hasGaps = logs.map((values) => values.includes(Number.NaN));
  const between = (i: number, j: number): number => {
    if (!hasGaps[i] && !hasGaps[j]) return correlation(logs[i], logs[j]);
    const inBoth = (_: number, row: number): boolean => !Number.isNaN(logs[i][row] + logs[j][row]);
    return correlation(logs[i].filter(inBoth), logs[j].filter(inBoth));
  };
  return samples.flatMap((a, i) =>
    samples.slice(0, i).map((b, j) => ({ a: a.record.name, b: b.record.name, r: between(i, j) })),
  );
}

function flaggedGuides({ rows, samples, fromReads }: Gathered): QualityView["mostlyRescued"] {
  if (!fromReads) return { count: 0, worst: [] };
  const { exact, rescued, mostlyRescued } = pooled(samples);
  const flagged: number[] = [];
  for (let row = mostlyRescued.indexOf(1); row >= 0; row = mostlyRescued.indexOf(1, row + 1)) flagged.push(row);
  flagged.sort((a, b) => rescued[b] - rescued[a]);
  const describe = (row: number) => ({
    id: idsOf(rows)[row],
    gene: genesOf(rows).names[rows.geneOfRow[row]],
    exact: exact[row],
    rescued: rescued[row],
  });
  return { count: flagged.length, worst: flagged.slice(0, FLAGGED_SHOWN).map(describe) };
}

export function measureQuality(gathered: Gathered): QualityView {
  const { rows, samples } = gathered;
  return {
    guides: rows.geneOfRow.length,
    genes: genesOf(rows).tested.filter((guides) => guides.length > 0).length,
    controls: sum(rows.isControl),
    samples: samples.map(qualityOf),
    agreement: agreementOf(samples),
    mostlyRescued: flaggedGuides(gathered),
  };
}
