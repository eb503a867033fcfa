// The tables of counts: MAGeCK's, and the one that tells exact reads from rescued ones.
import { tsvCell } from "../../../formats/tables/cells.ts";
import { type Column, inFull, writeTable } from "../../../formats/tables/table-writer.ts";
import { differences } from "../../../stats/columns.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { labelColumns, type Rows, truths } from "../input/library-rows.ts";
import { type Gathered, pooled } from "../statistics/sample-counts.ts";

function tableOfGuides(rows: Rows, headings: string[], columns: Column[]): Uint8Array[] {
  const table = writeTable(["sgRNA", "Gene", ...headings.map(tsvCell)], [...labelColumns(rows), ...columns]);
  return moved(table, ...table);
}

export function countTable({ rows, samples }: Gathered): Uint8Array[] {
  const names = samples.map(({ record }) => record.name);
  return tableOfGuides(
    rows,
    names,
    samples.map(({ counts }) => inFull(counts)),
  );
}

export function rescueTable({ rows, samples }: Gathered): Uint8Array[] {
  const names = samples.flatMap(({ record }) => [`${record.name}|exact`, `${record.name}|rescued`]);
  const columns = samples
    .flatMap(({ counts, rescued }) => [new Uint32Array(differences(counts, rescued)), rescued])
    .map(inFull);
  return tableOfGuides(rows, [...names, "mostly_rescued"], [...columns, truths(pooled(samples).mostlyRescued)]);
}
