// The rows of hits.tsv.
import { tsvCell } from "../../../formats/tables/cells.ts";
import { formatEvalue } from "./evalue-text.ts";
import { identityOf, type Placement, type Traced } from "./placement.ts";

const COLUMNS = "query reference score strand query_start query_end ref_start ref_end identity cigar bits evalue";
export const HITS_HEADER = `${COLUMNS.replaceAll(" ", "\t")}\n`;

/** A scoring without statistics has no `odds`. */
export function hitRow(
  query: string,
  { reference, score }: Traced,
  at: Placement,
  odds?: Record<"bits" | "evalue", number>,
): string {
  const last = odds ? `${odds.bits.toFixed(1)}\t${formatEvalue(odds.evalue)}` : "NA\tNA";
  const places = [at.strand, at.queryStart, at.queryEnd, at.referenceStart, at.referenceEnd].join("\t");
  return `${tsvCell(query)}\t${tsvCell(reference.name)}\t${score}\t${places}\t${identityOf(at).toFixed(4)}\t${at.cigar}\t${last}\n`;
}
