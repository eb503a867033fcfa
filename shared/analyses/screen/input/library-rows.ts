// The library's rows, unpacked and grouped by gene.
import { tsvCell } from "../../../formats/tables/cells.ts";
import type { Column } from "../../../formats/tables/table-writer.ts";
import { indexes } from "../../../stats/order.ts";
import { perResident } from "../../../threads/thread-messages.ts";
import type { Controls } from "./controls.ts";
import { NO_GENE } from "./guide-names.ts";
import type { Pools } from "./pools.ts";
import type { Positions } from "./positions.ts";

/** The rows of the library. Names are joined by newlines: one long string crosses threads far faster than many. */
export interface Rows extends Controls {
  ids: string;
  /** The distinct genes, in library order. */
  genes: string;
  geneOfRow: Uint32Array;
  sequenceOfRow: Uint32Array;
  pools?: Pools;
  positions?: Positions;
}

export interface Genes {
  names: string[];
  /** Each gene's rows. A sequence that a gene lists twice is one observation, so only its first row is here. */
  rows: number[][];
  /** The same without controls. A gene of controls alone has none, and is not tested. */
  tested: number[][];
  /** The number that stands for guides without a gene, or -1. It is not tested, and has no row in a table of genes. */
  unnamed: number;
}

export const genesOf = perResident(({ genes, geneOfRow, sequenceOfRow, isControl }: Rows): Genes => {
  const names = genes.split("\n");
  const rows = names.map((): number[] => []);
  const seen = new Set<number>();
  const uses = new Uint32Array(sequenceOfRow.length);
  for (let row = 0; row < uses.length; row++) uses[sequenceOfRow[row]]++;
  for (let row = 0; row < uses.length; row++) {
    const repeated =
      uses[sequenceOfRow[row]] > 1 && seen.size === seen.add(sequenceOfRow[row] * names.length + geneOfRow[row]).size;
    if (!repeated) rows[geneOfRow[row]].push(row);
  }
  const withoutControls = (members: number[]): number[] =>
    members.some((row) => isControl[row]) ? members.filter((row) => !isControl[row]) : members;
  const unnamed = names.indexOf(NO_GENE);
  const tested = rows.map((members, gene) => (gene === unnamed ? [] : withoutControls(members)));
  return { names, rows, tested, unnamed };
});

export const idsOf = perResident(({ ids }: Rows): string[] => ids.split("\n"));

/** Names that are joined by newlines, as cells of a table. */
function safeLines(names: string): string {
  return /^[=+\-@"]|[\t\r]/m.test(names) ? names.split("\n").map(tsvCell).join("\n") : names;
}

/** A column of these genes' names. */
export function geneColumn({ genes }: Rows, values: Uint32Array): Column {
  return { lines: safeLines(genes), values };
}

/** The columns that begin a table of guides: the guide's ID and gene. */
export function labelColumns(rows: Rows): Column[] {
  return [{ lines: safeLines(rows.ids), values: indexes(rows.geneOfRow.length) }, geneColumn(rows, rows.geneOfRow)];
}

/** A column of flags, as MAGeCK writes them. */
export function truths(values: Uint8Array): Column {
  return { lines: "False\nTrue", values };
}
