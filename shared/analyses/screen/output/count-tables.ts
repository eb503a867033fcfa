// The count tables, and the measures of a sample's quality.

import { tsvCell } from "../../../formats/tables/cells.ts";
import { TableWriter } from "../../../formats/tables/table-writer.ts";
import { correlation, giniIndex, median, sum, tabulate } from "../../../stats/summaries.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { genesOf, idsOf, labeller, truth } from "../input/library-rows.ts";
import { BIN_WIDTH, type QualityView, type SampleQuality } from "../report/views.ts";
import type { Gathered, SampleCounts } from "../statistics/sample-counts.ts";
import { isMostlyRescued, pooled } from "../statistics/sample-counts.ts";
import type { Reduced } from "./reduced.ts";

const FLAGGED_SHOWN = 200;
const USUAL_CELL_BYTES = 10;

function qualityOf({ record, counts }: SampleCounts, logs: Float64Array): SampleQuality {
  const histogram: number[] = [];
  let zeroGuides = 0;
  for (let row = 0; row < logs.length; row++) {
    const bin = Math.floor(logs[row] / BIN_WIDTH);
    while (histogram.length <= bin) histogram.push(0);
    histogram[bin]++;
    if (counts[row] === 0) zeroGuides++;
  }
  return {
    name: record.name,
    medianCount: median(counts),
    zeroGuides,
    gini: giniIndex(logs),
    histogram,
  };
}

function flaggedGuides({ rows, samples }: Gathered): QualityView["mostlyRescued"] {
  const { exact, rescued } = pooled(samples);
  const flagged: number[] = [];
  for (let row = 0; row < exact.length; row++) if (isMostlyRescued(exact[row], rescued[row])) flagged.push(row);
  flagged.sort((a, b) => rescued[b] - rescued[a]);
  const describe = (row: number) => ({
    id: idsOf(rows)[row],
    gene: genesOf(rows).names[rows.geneOfRow[row]],
    exact: exact[row],
    rescued: rescued[row],
  });
  return { count: flagged.length, worst: flagged.slice(0, FLAGGED_SHOWN).map(describe) };
}

function countTable({ rows, samples }: Gathered): Uint8Array {
  const header = ["sgRNA", "Gene", ...samples.map(({ record }) => tsvCell(record.name))];
  const table = new TableWriter(header, USUAL_CELL_BYTES * header.length * rows.geneOfRow.length);
  const label = labeller(rows, table);
  for (let row = 0; row < rows.geneOfRow.length; row++) {
    label(row);
    for (const { counts } of samples) table.number(counts[row]);
    table.endRow();
  }
  return table.bytes;
}

function rescueTable({ rows, samples }: Gathered): Uint8Array {
  const all = pooled(samples);
  const columns = samples.flatMap(({ record }) => [`${record.name}|exact`, `${record.name}|rescued`]).map(tsvCell);
  const header = ["sgRNA", "Gene", ...columns, "mostly_rescued"];
  const table = new TableWriter(header, USUAL_CELL_BYTES * header.length * rows.geneOfRow.length);
  const label = labeller(rows, table);
  for (let row = 0; row < rows.geneOfRow.length; row++) {
    label(row);
    for (const { counts, rescued } of samples) table.number(counts[row] - rescued[row]).number(rescued[row]);
    table.text(truth(isMostlyRescued(all.exact[row], all.rescued[row]))).endRow();
  }
  return table.bytes;
}

export function describeCounts(gathered: Gathered): Reduced {
  const { rows, samples, fromReads } = gathered;
  const logs = samples.map(({ counts }) => tabulate(counts.length, (row) => Math.log2(1 + counts[row])));
  const agreement = samples.flatMap((a, i) =>
    samples.slice(0, i).map((b, j) => ({ a: a.record.name, b: b.record.name, r: correlation(logs[i], logs[j]) })),
  );
  const quality: QualityView = {
    guides: rows.geneOfRow.length,
    genes: genesOf(rows).tested.filter((guides) => guides.length > 0).length,
    controls: sum(rows.isControl),
    samples: samples.map((sample, i) => qualityOf(sample, logs[i])),
    agreement,
    mostlyRescued: flaggedGuides(gathered),
  };
  const files: Reduced["files"] = [[".count.txt", countTable(gathered)]];
  if (fromReads) files.push([".rescue.txt", rescueTable(gathered)]);
  return moved({ files, quality }, ...files.map(([, bytes]) => bytes));
}
