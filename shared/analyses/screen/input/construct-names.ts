// The IDs and genes of constructs, which a library may give for each of their guides.
import { groupBy } from "../../../base/group-by.ts";
import { columnKey } from "../../../formats/tables/table.ts";
import { isControlName } from "./controls.ts";
import { chosenColumns } from "./guide-columns.ts";
import { type ColumnChoice, findNameColumns, GENE_HEADINGS, isMissing } from "./guide-names.ts";

/** What says which guide a heading is about, as in gene1, Gene A and left_target. */
const GUIDE_MARK = /\d+|(?<![a-z])([a-dxy]|left|right|first|second|third)(?![a-z])/g;
/** Without headings, a column holds second genes if this share of its names are also first ones. */
const COMMON_NAME_SHARE = 0.3;

/** The sets of columns whose headings differ only in the guide that they are about, by what they have in common. */
function parallelColumns(header: string[], free: number[]): [stem: string, columns: number[]][] {
  const stemOf = (column: number): string =>
    columnKey(
      (header[column] ?? "")
        .replace(/(?<=[a-z]|RNA|ID)(?=[A-D]$)/, " ")
        .toLowerCase()
        .replace(GUIDE_MARK, ""),
    );
  const marked = free.filter((column) => stemOf(column) !== columnKey(header[column] ?? ""));
  return [...groupBy(marked, stemOf)].filter(([, columns]) => columns.length > 1);
}

function parallelGenes(header: string[], free: number[]): number[] | undefined {
  const rank = (stem: string): number =>
    GENE_HEADINGS.includes(stem) ? GENE_HEADINGS.indexOf(stem) : /gene|symbol/.test(stem) ? GENE_HEADINGS.length : -1;
  return parallelColumns(header, free)
    .filter(([stem]) => rank(stem) >= 0)
    .sort(([a], [b]) => rank(a) - rank(b))[0]?.[1];
}

/** The columns that together give a construct's ID, and its genes. */
export function findConstructNames(
  uri: string,
  header: string[],
  rows: string[][],
  free: number[],
  choice: ColumnChoice,
  warn: (message: string) => void,
): { id: number[]; gene: number[] } {
  const width = Math.max(header.length, rows[0].length);
  const chosen = (flag?: string | number): number[] | undefined =>
    flag === undefined ? undefined : chosenColumns(uri, header, width, flag);
  const namesIn = (column: number): Set<string> => new Set(rows.map((row) => row[column]));
  const genes = chosen(choice.geneColumn) ?? parallelGenes(header, free);
  const others = free.filter((column) => !genes?.includes(column));
  const isId = (heading: string): boolean => /(id|name|^sgrna|^grna|^guide|construct|pair)$/.test(heading);
  const idsOfGuides = parallelColumns(header, others).find(([stem]) => isId(stem) && !/gene/.test(stem))?.[1];
  const ownId = others.find((column) => {
    const heading = columnKey(header[column] ?? "");
    return (
      isId(heading) && !/gene/.test(heading) && !idsOfGuides?.includes(column) && namesIn(column).size === rows.length
    );
  });
  const ids = chosen(choice.idColumn) ?? (ownId === undefined ? idsOfGuides : [ownId]);

  const unsettled = others.filter((column) => !idsOfGuides?.includes(column));
  const settled = { idColumn: ids && ids[0] + 1, geneColumn: genes && genes[0] + 1 };
  const { id, gene } = findNameColumns(uri, header, rows, unsettled, settled, warn);
  if (genes || gene < 0) return { id: ids ?? [id], gene: genes ?? [gene] };
  const firstGenes = namesIn(gene);
  const holdsGenes = (column: number): boolean => {
    if (column === id) return false;
    const names = [...namesIn(column)];
    return names.filter((name) => firstGenes.has(name)).length >= COMMON_NAME_SHARE * names.length;
  };
  return { id: ids ?? [id], gene: free.filter((column) => column === gene || holdsGenes(column)) };
}

/**
 * What each row targets: its genes joined by "+", without controls unless it has nothing else.
 * Rows with the same genes in another order get the name of the first of them.
 */
export function joinGenes(genesByRow: string[][]): string[] {
  const firstNames = new Map<string, string>();
  const known = new Map<string, string>();
  const nameOf = (cells: string[]): string => {
    const genes = [...new Set(cells.filter((gene) => !isMissing(gene)))];
    const targets = genes.filter((gene) => !isControlName(gene));
    const named = targets.length > 0 ? targets : genes;
    const key = named.toSorted().join("\n");
    if (!firstNames.has(key)) firstNames.set(key, named.join("+"));
    return firstNames.get(key) as string;
  };
  return genesByRow.map((cells) => {
    const key = cells.join("\n");
    if (!known.has(key)) known.set(key, nameOf(cells));
    return known.get(key) as string;
  });
}
