// The tables of counts: MAGeCK's, and the one that tells exact reads from rescued ones.
import { tsvCell } from "../../../formats/tables/cells.ts";
import { TableWriter } from "../../../formats/tables/table-writer.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { labeller, truth } from "../input/library-rows.ts";
import { type Gathered, isMostlyRescued, pooled } from "../statistics/sample-counts.ts";

/** As R reads it. */
export const MISSING_CELL = "NA";
const USUAL_CELL_BYTES = 4;
const USUAL_LABEL_BYTES = 40;

function tableFor(header: string[], rows: number): TableWriter {
  return new TableWriter(header, (USUAL_LABEL_BYTES + USUAL_CELL_BYTES * header.length) * rows);
}

function bytesOf({ bytes }: TableWriter): Uint8Array {
  return moved(bytes, bytes);
}

export function countTable({ rows, samples }: Gathered): Uint8Array {
  const header = ["sgRNA", "Gene", ...samples.map(({ record }) => tsvCell(record.name))];
  const table = tableFor(header, rows.geneOfRow.length);
  const label = labeller(rows, table);
  for (let row = 0; row < rows.geneOfRow.length; row++) {
    label(row);
    for (const { counts } of samples) {
      if (Number.isNaN(counts[row])) table.text(MISSING_CELL);
      else table.number(counts[row]);
    }
    table.endRow();
  }
  return bytesOf(table);
}

export function rescueTable({ rows, samples }: Gathered): Uint8Array {
  const all = pooled(samples);
  const columns = samples.flatMap(({ record }) => [`${record.name}|exact`, `${record.name}|rescued`]).map(tsvCell);
  const header = ["sgRNA", "Gene", ...columns, "mostly_rescued"];
  const table = tableFor(header, rows.geneOfRow.length);
  const label = labeller(rows, table);
  for (let row = 0; row < rows.geneOfRow.length; row++) {
    label(row);
    for (const { counts, rescued } of samples) table.number(counts[row] - rescued[row]).number(rescued[row]);
    table.text(truth(isMostlyRescued(all.exact[row], all.rescued[row]))).endRow();
  }
  return bytesOf(table);
}
