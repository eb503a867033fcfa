// The ID and gene columns, which libraries and count tables both have.
import { InputError } from "../../../base/errors.ts";
import { formatSome, plural } from "../../../base/units.ts";
import { columnKey, findColumn } from "../../../formats/tables/table.ts";
import { distinctNames } from "./sample-names.ts";

/** One entry for each row of the library. */
export interface GuideNames {
  ids: string[];
  genes: string[];
}

/** A table's columns beside the names, in which pools and positions may stand. `cells` has an entry for each guide. */
export interface Annotation {
  uri: string;
  header: string[];
  cells: string[][];
}

/** Stands for the gene of guides that have none. They are counted, and no part of any gene's test. */
export const NO_GENE = "NA";

export interface ColumnChoice {
  /** A name from the header, or a number that counts from 1. */
  idColumn?: string | number;
  geneColumn?: string | number;
  sequenceColumn?: string | number;
}

export const GENE_HEADINGS = [
  "gene",
  "genesymbol",
  "targetgenesymbol",
  "symbol",
  "genename",
  "genes",
  "targetgene",
  "annotatedgenesymbol",
  "target",
  "geneid",
  "targetgeneid",
];
const ID_HEADINGS = [
  "sgrnaid",
  "guideid",
  "grnaid",
  "id",
  "uid",
  "sgid",
  "sgrna",
  "guide",
  "grna",
  "sgrnaname",
  "guidename",
  "name",
];

export const POOL_HEADINGS = ["pool", "sublibrary", "subpool", "sublib", "poolname", "poolid", "librarypool"];
export const CHROMOSOME_HEADINGS = [
  "chromosome",
  "chrom",
  "chr",
  "chrm",
  "chromosomename",
  "chromosomescaffoldname",
  "seqnames",
  "seqname",
  "contig",
  "genomicsequence",
  "referencesequence",
];
export const POSITION_HEADINGS = [
  "position",
  "pos",
  "positionofbaseaftercut1based",
  "sgrnacutposition1based",
  "cutposition",
  "cutsite",
  "coordinate",
  "start",
  "startpos",
  "startposition",
  "chromstart",
  "genestart",
  "genestartbp",
  "txstart",
  "tss",
];
const OTHER_HEADINGS = new Set([...POOL_HEADINGS, ...CHROMOSOME_HEADINGS, ...POSITION_HEADINGS]);

/** How R, pandas, spreadsheets and databases write a missing value. Case matters: na is a gene of the fly. */
const MISSING = /^(|NA|<NA>|#?N\/A|n\/a|N\.A\.|n\.a\.|#NV|NaN|nan|NULL|null|None|none|[-–.?]|--+)$/;

/** As 5-Mar, Mar-05, 2015-09-02 or 3/1/2020, or as a five-digit serial number among names. */
const DATE_LIKE =
  /^(\d\d?[-. ]+(jan|feb|m[aä]r|mrz|apr|sep|o[ck]t|nov|de[cz])\w?\.?([- ]\d+)?|(mar|sep|oct|dec)-\d+|\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{2,4})$/i;
const DATE_SERIAL = /^(3[6-9]|4\d)\d{3}$/;

const SAMPLED_ROWS = 2000;

export function isMissing(cell: string): boolean {
  return cell.length <= 4 && MISSING.test(cell);
}

/** The column that a flag names, or -1 if the flag is not given. */
export function chosenColumn(uri: string, header: string[], width: number, choice?: string | number): number {
  if (choice === undefined) return -1;
  const named = header.includes(String(choice))
    ? header.indexOf(String(choice))
    : findColumn(header, [columnKey(String(choice))]);
  const column = named >= 0 ? named : Number(choice) - 1;
  if (Number.isInteger(column) && column >= 0 && column < width) return column;
  const known =
    header.length > 0
      ? `Its columns are ${formatSome(header, 20)}`
      : `It has no header, so give a number from 1 to ${width}`;
  throw new InputError(`${uri} has no column ${choice}. ${known}.`);
}

/** Columns are taken from flags, then from the header, then by content: IDs are distinct, and genes repeat. */
export function findNameColumns(
  uri: string,
  header: string[],
  rows: string[][],
  free: number[],
  choice: ColumnChoice,
  warn: (message: string) => void,
): { id: number; gene: number } {
  const width = Math.max(header.length, rows[0].length);
  let id = chosenColumn(uri, header, width, choice.idColumn);
  let gene = chosenColumn(uri, header, width, choice.geneColumn);
  const open = (): string[] =>
    header.map((name, column) => (free.includes(column) && column !== id && column !== gene ? name : ""));
  if (gene < 0) gene = findColumn(open(), GENE_HEADINGS);
  if (id < 0) id = findColumn(open(), ID_HEADINGS);
  if (gene < 0) gene = open().findIndex((name) => /gene|symbol/i.test(name));
  // Under a header that names the gene, an unnamed column of distinct values is as likely a position as an ID.
  if (gene >= 0 && (id >= 0 || free.length > 2)) return { id, gene };

  const numeric = (column: number): boolean =>
    rows.slice(0, SAMPLED_ROWS).every((row) => /^[-+\d.,]*$/.test(row[column] ?? ""));
  const left = free.filter(
    (column) => column !== id && column !== gene && !OTHER_HEADINGS.has(columnKey(header[column] ?? "")),
  );
  const named = left.filter((column) => !numeric(column));
  const candidates = (left.length > 2 && named.length > 0 ? named : left)
    .map((column) => ({ column, distinct: new Set(rows.map((row) => row[column])).size }))
    .sort((a, b) => b.distinct - a.distinct);
  if (id < 0 && candidates[0]?.distinct > 0.6 * rows.length) id = candidates.shift()?.column ?? -1;
  if (gene >= 0) return { id, gene };

  // A column under some other heading, such as pool or strand, is the gene only if the IDs name no genes.
  const idsNameGenes =
    id >= 0 &&
    new Set(rows.map((row) => geneInId(row[id] ?? ""))).size > Math.max(2, rows.length / 50) &&
    rows.every((row) => geneInId(row[id] ?? "") !== row[id]);
  if (header.length > 0 && idsNameGenes) return { id, gene };
  const plausible = candidates.filter(({ column }) => !/^(\w+:\d+.*|[+-]|(anti)?sense)$/i.test(rows[0][column] ?? ""));
  gene = (plausible.find(({ distinct }) => distinct < rows.length) ?? plausible[0])?.column ?? -1;
  if (gene >= 0 && header.length > 0)
    warn(`${uri} has no column headed as the gene, so "${header[gene]}" is taken for it. --gene-column names another.`);
  return { id, gene };
}

/** TP53_3, TP53.3, TP53|sg3 and sgTP53-3 all belong to TP53. */
export function geneInId(id: string): string {
  return /^(?:sg(?=[A-Z]))?(.+?)(?:[_|.-](?:sg(?:RNA)?|g(?:uide)?)?_?\d{1,3})$/.exec(id)?.[1] ?? id;
}

function warnOfDates(uri: string, genes: string[], warn: (message: string) => void): void {
  const numbered = genes.filter((gene) => gene.charCodeAt(0) <= 57);
  const pattern = numbered.length < genes.length / 2 ? DATE_SERIAL : DATE_LIKE;
  const isDate = (gene: string, row: number): boolean =>
    gene !== genes[row - 1] && (DATE_LIKE.test(gene) || pattern.test(gene));
  const dates = [...new Set(genes.filter(isDate))];
  if (dates.length === 0) return;
  warn(
    `${uri} has ${plural(dates.length, "gene name")} that a spreadsheet seems to have turned into dates: ${formatSome(dates)}. They are kept as they are. March5 and Sept5, for example, become 5-Mar and 5-Sep.`,
  );
}

/** A missing gene is taken from the guide's ID if the other IDs show that they hold the gene, or if no row has one. */
function completeGenes(uri: string, ids: string[], genes: string[], warn: (message: string) => void): string[] {
  const unnamed = genes.filter(isMissing).length;
  if (unnamed === 0) return genes;
  const telling = genes.filter((gene, row) => !isMissing(gene) && geneInId(ids[row]) === gene).length;
  const fromIds = unnamed === genes.length || 2 * telling > genes.length - unnamed;
  const outcome = fromIds
    ? "so genes are taken from the guide IDs. --gene-column names the column"
    : `which are counted under ${NO_GENE} and are not tested. If they are controls, name them with --control-pattern`;
  warn(`${uri} gives no gene for ${plural(unnamed, "guide")}, ${outcome}.`);
  const inId = (row: number): string => geneInId(ids[row]) || `guide${row + 1}`;
  return genes.map((gene, row) => (!isMissing(gene) ? gene : fromIds ? inId(row) : NO_GENE));
}

/** Fills in missing names and makes the IDs distinct. */
export function completeNames(
  uri: string,
  ids: string[],
  genes: string[],
  warn: (message: string) => void,
): GuideNames {
  const allGenes = completeGenes(uri, ids, genes, warn);
  const numbers = new Map<string, number>();
  const allIds = ids.map((id, row) => {
    if (id !== "") return id;
    numbers.set(allGenes[row], (numbers.get(allGenes[row]) ?? 0) + 1);
    return `${allGenes[row]}_${numbers.get(allGenes[row])}`;
  });
  const distinct = distinctNames(allIds);
  const repeated = distinct === allIds ? [] : allIds.filter((id, row) => id !== distinct[row]);
  if (repeated.length > 0)
    warn(
      `${uri} repeats ${plural(repeated.length, "guide ID")} (${formatSome([...new Set(repeated)])}). The repeats get _2, _3 and so on.`,
    );
  warnOfDates(uri, allGenes, warn);
  return { ids: distinct, genes: allGenes };
}
