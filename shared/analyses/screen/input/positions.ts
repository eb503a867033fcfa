// Where each gene lies in the genome, from the library's own columns, a table of genes or guides, or BED.
import { InputError } from "../../../base/errors.ts";
import { parseNumber } from "../../../formats/tables/cells.ts";
import { findColumn, type Table } from "../../../formats/tables/table.ts";
import { excerpt } from "../../../formats/text.ts";
import { type Annotation, CHROMOSOME_HEADINGS, type GuideNames, isMissing, POSITION_HEADINGS } from "./guide-names.ts";

export interface Positions {
  /** The file that they come from. */
  uri: string;
  /** In their natural order: 1, 2, 10, X. */
  chromosomes: string[];
  /** By gene. -1 if its place is not known. */
  chromosomeOf: Int32Array;
  positionOf: Float64Array;
}

interface Place {
  chromosome: string;
  position: number;
}

/** The place that a row of a table gives, if any. */
type PlaceReader = (cells: string[]) => Place | undefined;

const END_HEADINGS = ["end", "stop", "endpos", "endposition", "chromend", "geneend", "geneendbp", "txend"];
/** As chr19:58864777-58864796, chr19_58864777_+ or A1BG_ex3_19:58862927, in a cell of its own or within an ID. */
const LOCUS = /(?:^|[_| ])(?:chr([0-9a-z]+)[:_]|(\d\d?|[XY]):)(\d{1,3}(?:,\d{3})+|\d{4,})/i;
const SAMPLED_ROWS = 50;

/** RefSeq numbers the chromosomes of man from 1 and those of the mouse from 67. X and Y come last. */
const REFSEQ_GENOMES = [
  { first: 1, autosomes: 22 },
  { first: 67, autosomes: 19 },
];

/** chr7, 7 and NC_000007.14 are one chromosome. */
function chromosomeName(written: string): string {
  const accession = Number(/^NC_(\d{6})\b/.exec(written)?.[1]);
  for (const { first, autosomes } of REFSEQ_GENOMES) {
    const number = accession - first + 1;
    if (number >= 1 && number <= autosomes + 2)
      return number <= autosomes ? String(number) : "XY"[number - autosomes - 1];
  }
  return written.replace(/^chr(om(osome)?)?[ _]?(?=.)|\.0$/gi, "").toUpperCase();
}

/** A position is whole, so a point or comma groups its thousands, unless it stands before an exponent or a lone 0. */
function parsePosition(cell = ""): number {
  const grouped = /^\d{1,3}([.,]\d{3})+$/.test(cell);
  return parseNumber(grouped ? cell.replace(/\D/g, "") : cell.replace(/^(\d+),(\d+(e|$))/i, "$1.$2"));
}

function columnReader(chromosome: number, start: number, end = -1): PlaceReader {
  const names = new Map<string, string>();
  return (cells) => {
    const written = cells[chromosome] ?? "";
    const [from, to] = [parsePosition(cells[start]), parsePosition(cells[end < 0 ? start : end])];
    if (!(from >= 0) || isMissing(written)) return undefined;
    if (!names.has(written)) names.set(written, chromosomeName(written));
    return { chromosome: names.get(written) as string, position: to >= 0 ? (from + to) / 2 : from };
  };
}

function headedReader(header: string[]): PlaceReader | undefined {
  const [chromosome, start] = [findColumn(header, CHROMOSOME_HEADINGS), findColumn(header, POSITION_HEADINGS)];
  if (chromosome < 0 || start < 0) return undefined;
  return columnReader(chromosome, start, /start/i.test(header[start]) ? findColumn(header, END_HEADINGS) : -1);
}

/** Rows from all over the table, since controls, which have no place, often come in one block. */
function sampleOf(rows: string[][]): string[][] {
  const step = Math.ceil(rows.length / SAMPLED_ROWS);
  return Array.from({ length: Math.ceil(rows.length / step) }, (_, i) => rows[i * step]);
}

function mostlyTrue(rows: string[][], holds: (cells: string[]) => unknown): boolean {
  return 2 * rows.filter(holds).length > rows.length;
}

function locusReader(rows: string[][]): PlaceReader | undefined {
  const sample = sampleOf(rows);
  const widest = sample.reduce((a, b) => (b.length > a.length ? b : a), []);
  const column = widest.findIndex((_, at) => mostlyTrue(sample, (cells) => LOCUS.test(cells[at] ?? "")));
  if (column < 0) return undefined;
  return (cells) => {
    const [, named, bare, position] = LOCUS.exec(cells[column] ?? "") ?? [];
    return position ? { chromosome: (named ?? bare).toUpperCase(), position: parsePosition(position) } : undefined;
  };
}

function byNaturalOrder(a: string, b: string): number {
  const [first, second] = [a, b].map((name) => (/^\d+$/.test(name) ? Number(name) : 1e9 + name.length));
  return first - second || (a < b ? -1 : 1);
}

/** A gene with several places, from its guides or transcripts, gets the middle one on its commonest chromosome. */
function packPlaces(uri: string, placesOfGene: Place[][]): Positions | undefined {
  const chosen = placesOfGene.map((places) => {
    const counts = new Map<string, number>();
    for (const { chromosome } of places) counts.set(chromosome, (counts.get(chromosome) ?? 0) + 1);
    const [commonest] = [...counts].sort(([a, ofA], [b, ofB]) => ofB - ofA || byNaturalOrder(a, b));
    const there = places.filter(({ chromosome }) => chromosome === commonest[0]);
    return there.sort((a, b) => a.position - b.position).at(there.length >> 1);
  });
  const chromosomes = [...new Set(chosen.flatMap((place) => place?.chromosome ?? []))].sort(byNaturalOrder);
  if (chromosomes.length === 0) return undefined;
  const numbers = new Map(chromosomes.map((name, number) => [name, number]));
  return {
    uri,
    chromosomes,
    chromosomeOf: Int32Array.from(chosen, (place) => (place ? (numbers.get(place.chromosome) as number) : -1)),
    positionOf: Float64Array.from(chosen, (place) => place?.position ?? 0),
  };
}

function gatherPlaces(
  uri: string,
  rows: string[][],
  read: PlaceReader,
  geneOf: (row: number) => number | undefined,
  geneCount: number,
): Positions | undefined {
  const places = Array.from({ length: geneCount }, (): Place[] => []);
  rows.forEach((cells, row) => {
    const [gene, place] = [geneOf(row), read(cells)];
    if (gene !== undefined && place) places[gene].push(place);
  });
  return packPlaces(uri, places);
}

/** The positions that a library or a count table gives for its own guides. */
export function ownPositions(
  { uri, header, cells }: Annotation,
  geneOfRow: Uint32Array,
  geneCount: number,
): Positions | undefined {
  const read = headedReader(header) ?? locusReader(cells);
  return read && gatherPlaces(uri, cells, read, (row) => geneOfRow[row], geneCount);
}

/** Without known headings the columns are BED's, or a name, a chromosome and a position. */
function unheadedReader(rows: string[][], key: number): PlaceReader | undefined {
  const isNumeric = (column: number): boolean =>
    mostlyTrue(sampleOf(rows), (cells) => parsePosition(cells[column]) >= 0);
  const chromosome = key === 0 ? 1 : 0;
  if (key === chromosome + 1 || !isNumeric(chromosome + 1)) return undefined;
  return columnReader(chromosome, chromosome + 1, key === 3 && isNumeric(2) ? 2 : -1);
}

/** The positions of the file that `--positions` names. Its rows are joined by gene, or else by guide ID or sequence. */
export function listedPositions(
  { uri, rows }: Table,
  { ids, genes, sequences = [] }: GuideNames & { sequences?: string[] },
  geneOfRow: Uint32Array,
  geneCount: number,
): Positions {
  const geneOfName = new Map<string, number>();
  for (const names of [sequences, ids, genes])
    for (let row = 0; row < names.length; row++) geneOfName.set(names[row].toUpperCase(), geneOfRow[row]);
  const geneIn = (cell = ""): number | undefined => (isMissing(cell) ? undefined : geneOfName.get(cell.toUpperCase()));

  // Guides may be numbered, as chromosomes are, so columns are judged by how many genes they name.
  const top = rows.slice(0, SAMPLED_ROWS);
  const width = Math.max(...top.map(({ length }) => length));
  const named = Array.from(
    { length: width },
    (_, column) => new Set(rows.map((cells) => geneIn(cells[column]))).add(undefined).size - 1,
  );
  const key = named.indexOf(Math.max(...named));
  const start = excerpt((top.find(({ length }) => length === width) as string[]).join(", "));
  if (named[key] === 0)
    throw new InputError(
      `${uri} names no gene or guide of the library, such as ${genes[0]}. It begins with ${start}. Give the genes the names that the library has.`,
    );
  const read = top.map(headedReader).find(Boolean) ?? locusReader(rows) ?? unheadedReader(rows, key);
  const positions = read && gatherPlaces(uri, rows, read, (row) => geneIn(rows[row][key]), geneCount);
  if (positions) return positions;
  throw new InputError(
    `${uri} gives no chromosome and position for any gene. It begins with ${start}. Head its columns gene, chromosome and position, or give BED.`,
  );
}
