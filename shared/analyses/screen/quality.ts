// The count tables, and the measures of a sample's quality.
import { tsvCell } from "../../formats/cells.ts";
import { correlation, giniIndex, median, sum } from "../../stats/summaries.ts";
import { genesOf, isMostlyRescued, pooled, rowLabels, tableBytes } from "./rows.ts";
import type { Gathered, Reduced, SampleCounts } from "./shapes.ts";
import { BIN_WIDTH, type QualityView, type SampleQuality } from "./views.ts";

const FLAGGED_SHOWN = 200;
const UNMATCHED_SHOWN = 10;

function qualityOf({ record, counts, surveys }: SampleCounts, logs: Float64Array): SampleQuality {
  const histogram = new Uint32Array(Math.floor(logs.reduce((a, b) => Math.max(a, b)) / BIN_WIDTH) + 1);
  for (const log of logs) histogram[Math.floor(log / BIN_WIDTH)]++;
  const width = Math.max(0, ...surveys.map(({ offsetCounts }) => offsetCounts.length));
  const unmatched = new Map<string, number>();
  for (const { sequence, reads } of surveys.flatMap((survey) => survey.unmatched))
    unmatched.set(sequence, (unmatched.get(sequence) ?? 0) + reads);
  return {
    name: record.name,
    medianCount: median(counts),
    zeroGuides: counts.filter((count) => count === 0).length,
    gini: giniIndex(logs),
    histogram: [...histogram],
    sampled: sum(surveys.map(({ reads }) => reads)),
    offsetCounts: Array.from({ length: width }, (_, offset) =>
      sum(surveys.map(({ offsetCounts }) => offsetCounts[offset] ?? 0)),
    ),
    unmatched: Array.from(unmatched, ([sequence, reads]) => ({ sequence, reads }))
      .sort((a, b) => b.reads - a.reads)
      .slice(0, UNMATCHED_SHOWN),
  };
}

function flaggedGuides({ rows, samples }: Gathered): QualityView["mostlyRescued"] {
  const { exact, rescued } = pooled(samples);
  const flagged = [...exact.keys()]
    .filter((row) => isMostlyRescued(exact[row], rescued[row]))
    .sort((a, b) => rescued[b] - rescued[a]);
  const ids = flagged.length > 0 ? rows.ids.split("\n") : [];
  const describe = (row: number) => ({
    id: ids[row],
    gene: genesOf(rows).names[rows.geneOfRow[row]],
    exact: exact[row],
    rescued: rescued[row],
  });
  return { count: flagged.length, worst: flagged.slice(0, FLAGGED_SHOWN).map(describe) };
}

function countTable({ rows, samples }: Gathered): Uint8Array {
  const lines = rowLabels(rows).map((label, row) =>
    samples.reduce((line, { counts }) => `${line}\t${counts[row]}`, label),
  );
  return tableBytes(["sgRNA", "Gene", ...samples.map(({ record }) => tsvCell(record.name))], lines);
}

function rescueTable({ rows, samples }: Gathered): Uint8Array {
  const all = pooled(samples);
  const lines = rowLabels(rows).map((label, row) => {
    const cells = samples.reduce(
      (line, { counts, rescued }) => `${line}\t${counts[row] - rescued[row]}\t${rescued[row]}`,
      label,
    );
    return `${cells}\t${isMostlyRescued(all.exact[row], all.rescued[row]) ? "True" : "False"}`;
  });
  const columns = samples.flatMap(({ record }) => [`${record.name}|exact`, `${record.name}|rescued`]).map(tsvCell);
  return tableBytes(["sgRNA", "Gene", ...columns, "mostly_rescued"], lines);
}

export function describeCounts(gathered: Gathered): Reduced {
  const { rows, samples, fromReads } = gathered;
  const logs = samples.map(({ counts }) => counts.map((count) => Math.log2(1 + count)));
  const agreement = samples.flatMap((a, i) =>
    samples.slice(0, i).map((b, j) => ({ a: a.record.name, b: b.record.name, r: correlation(logs[i], logs[j]) })),
  );
  const quality: QualityView = {
    guides: rows.geneOfRow.length,
    genes: genesOf(rows).rows.filter((members) => members.some((row) => !rows.isControl[row])).length,
    controls: sum(rows.isControl),
    samples: samples.map((sample, i) => qualityOf(sample, logs[i])),
    agreement,
    mostlyRescued: flaggedGuides(gathered),
  };
  const files: Reduced["files"] = [[".count.txt", countTable(gathered)]];
  if (fromReads) files.push([".rescue.txt", rescueTable(gathered)]);
  return { files, quality };
}
