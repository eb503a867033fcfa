// The genes are cut into bands. A tile is one band against another, and a slice is some of a tile's
// rows. The size of a band follows from the matrix and the filter alone, because it decides the order of a long result.
import { MIB } from "../../../base/units.ts";
import type { CorrelateJob } from "../job.ts";

export type Filter = Pick<CorrelateJob, "minAbsR" | "maxP" | "topK">;

/**
 * The pairs that are asked for. Each has a row below `rowGenes` and a later column, from `columnsFrom` on. Chosen genes
 * come first and are the rows. With a second matrix, the first has the rows and the second the columns.
 */
export interface Shape {
  genes: number;
  patients: number;
  rowGenes: number;
  columnsFrom: number;
}

export interface Tiling extends Shape {
  bandGenes: number;
  bands: number;
  /** To find each gene's strongest partners, its band meets every band, and not only the later ones. */
  wholeRows: boolean;
}

/** The rows `first` to `end` of a tile. `first` is a multiple of 8. */
export interface Span {
  row: number;
  column: number;
  first: number;
  end: number;
}

/** The kernel takes columns eight at a time, as two panels. */
export const PANEL_GENES = 4;
export const COLUMN_GENES = 8;
export const PAIR_BYTES = 28;

const BAND_BYTES = 24 * MIB;
/** A filtered tile is limited by the reading of its bands, and an unfiltered one by its result. */
const MOST_BAND_GENES = { filtered: 2048, unfiltered: 512 };
const LEAST_BANDS = 4;
/** A thread holds the result of its slice, in which a loose filter may keep every pair. */
const SLICE_PAIRS = 2 * MIB;

export function isFiltered({ minAbsR, maxP, topK }: Filter): boolean {
  return (minAbsR ?? maxP ?? topK) !== undefined;
}

export function pairCount({ genes, rowGenes, columnsFrom }: Omit<Shape, "patients">): number {
  return rowGenes * (genes - rowGenes) + (columnsFrom > 0 ? 0 : (rowGenes * rowGenes - rowGenes) / 2);
}

export function roundUp(count: number, multiple: number): number {
  return Math.ceil(count / multiple) * multiple;
}

/** Mirrors ../kernel/panel.ts. */
export function panelLayout(patients: number): { valuesAt: number; bytes: number } {
  const valuesAt = 384 + 8 * roundUp(patients, 2);
  return { valuesAt, bytes: roundUp(valuesAt + 32 * patients + roundUp(patients, 64) / 2, 64) };
}

/** Of this many genes, once packed. */
export function packedBytes(genes: number, patients: number): number {
  return (roundUp(genes, COLUMN_GENES) / PANEL_GENES) * panelLayout(patients).bytes;
}

export function tilingOf(shape: Shape, filter: Filter): Tiling {
  const { genes, patients } = shape;
  const most = Math.min(
    MOST_BAND_GENES[isFiltered(filter) ? "filtered" : "unfiltered"],
    (BAND_BYTES * PANEL_GENES) / panelLayout(patients).bytes,
  );
  const bandGenes = roundUp(genes / Math.max(LEAST_BANDS, Math.ceil(genes / most)), COLUMN_GENES);
  const bands = Math.ceil(genes / bandGenes);
  return { ...shape, bandGenes, bands, wholeRows: filter.topK !== undefined };
}

export function genesInBand({ genes, bandGenes }: Tiling, band: number): number {
  return Math.min(bandGenes, genes - band * bandGenes);
}

/** Every slice copies the whole band of columns, so there are no more than it takes to keep the threads busy. */
export function genesPerSlice({ bandGenes }: Tiling, tiles: number, threads: number): number {
  const slices = Math.max(Math.ceil((bandGenes * bandGenes) / SLICE_PAIRS), Math.ceil((2 * threads) / tiles));
  return roundUp(bandGenes / slices, COLUMN_GENES);
}

export function bandKey(band: number): string {
  return `band/${band}`;
}

/** Every tile that has a pair, row by row. */
export function tilesOf(tiling: Tiling): Span[] {
  const { bands, bandGenes, rowGenes, columnsFrom, wholeRows } = tiling;
  const tiles: Span[] = [];
  for (let row = 0, first = 0; first < rowGenes; row++, first += bandGenes) {
    const end = Math.min(rowGenes, first + bandGenes);
    for (let column = Math.max(wholeRows ? 0 : row, Math.floor(columnsFrom / bandGenes)); column < bands; column++)
      tiles.push({ row, column, first, end });
  }
  return tiles;
}

export function pairsIn(tiling: Tiling, { row, column, first, end }: Span): number {
  const start = column * tiling.bandGenes;
  const [from, until] = [Math.max(start, tiling.columnsFrom), start + genesInBand(tiling, column)];
  if (row !== column) return (end - first) * (until - from);
  let count = 0;
  for (let gene = first; gene < end; gene++) count += until - Math.max(from, gene + 1);
  return count;
}

/** A task reads about eight splits' worth of bands, and keeps no more than a quarter of one where that can be known. */
export function cutTiles(tiling: Tiling, filter: Filter, splitBytes: number): Span[][] {
  const { bandGenes, patients, rowGenes, wholeRows } = tiling;
  const tiles = tilesOf(tiling);
  const [rows, inRow] = [Math.min(rowGenes, bandGenes), tiles.filter(({ row }) => row === 0).length];
  const kept = filter.topK ? (rows * filter.topK) / inRow : isFiltered(filter) ? 0 : rows * bandGenes;
  const fitting = Math.min((8 * splitBytes) / packedBytes(bandGenes, patients), splitBytes / 4 / (kept * PAIR_BYTES));
  const unit = wholeRows ? inRow : 1;
  const size = unit * Math.max(1, Math.floor(fitting / unit));
  return Array.from({ length: Math.ceil(tiles.length / size) }, (_, i) => tiles.slice(i * size, (i + 1) * size));
}

/** Some rows of an unfiltered result in the order of its tiles: those of `spans` after the first `skip`. */
export interface Stretch {
  spans: Span[];
  skip: number;
}

/** The stretches that begin at these rows of the result. Eight genes whose pairs two share are a span of their own. */
export function cutStretches(tiling: Tiling, starts: number[]): Stretch[] {
  const stretches: Stretch[] = [];
  let passed = 0;
  const extend = ({ spans, skip }: Stretch, span: Span): void => {
    const last = spans[spans.length - 1];
    const isShared = skip > 0 && spans.length === 1;
    if (last.row === span.row && last.column === span.column && !isShared) last.end = span.end;
    else spans.push({ ...span });
  };
  const add = (span: Span): void => {
    const [pairs, skip] = [pairsIn(tiling, span), starts[stretches.length] - passed];
    if (skip < pairs && span.end - span.first > COLUMN_GENES) {
      const middle = span.first + roundUp((span.end - span.first) / 2, COLUMN_GENES);
      add({ ...span, end: middle });
      add({ ...span, first: middle });
      return;
    }
    if (skip !== 0) extend(stretches[stretches.length - 1], span);
    if (skip < pairs) stretches.push({ spans: [{ ...span }], skip });
    passed += pairs;
  };
  tilesOf(tiling).forEach(add);
  return stretches;
}
