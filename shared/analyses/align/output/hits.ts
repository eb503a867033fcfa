// The rows of hits.tsv.
import { tsvCell } from "../../../formats/tables/cells.ts";
import { identityOf, type Placement, type Traced } from "./placement.ts";

const COLUMNS = "query reference score strand query_start query_end ref_start ref_end identity cigar";
export const HITS_HEADER = `${COLUMNS.replaceAll(" ", "\t")}\n`;

export function hitRow(query: string, { reference, score }: Traced, at: Placement): string {
  const places = [at.strand, at.queryStart, at.queryEnd, at.referenceStart, at.referenceEnd].join("\t");
  return `${tsvCell(query)}\t${tsvCell(reference.name)}\t${score}\t${places}\t${identityOf(at).toFixed(4)}\t${at.cigar}\n`;
}
