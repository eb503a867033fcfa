// The genes, in order of name, are cut into bands. A tile is one band against another, and a slice is some of a tile's
// rows. The size of a band follows from the matrix and the filter alone, because it decides the order of a long result.
import { MIB } from "../../../base/units.ts";
import type { CorrelateJob } from "../job.ts";

export type Filter = Pick<CorrelateJob, "minAbsR" | "maxP" | "topK">;

export interface Tiling {
  genes: number;
  patients: number;
  bandGenes: number;
  bands: number;
  /** To find each gene's strongest partners, its band meets every band, and not only the later ones. */
  wholeRows: boolean;
}

/** A reduce task: tiles that follow each other, row by row. */
export interface Part {
  row: number;
  column: number;
  tiles: number;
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

export function pairCount(genes: number): number {
  return (genes * genes - genes) / 2;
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

export function tilingOf(genes: number, patients: number, filter: Filter): Tiling {
  const most = Math.min(
    MOST_BAND_GENES[isFiltered(filter) ? "filtered" : "unfiltered"],
    (BAND_BYTES * PANEL_GENES) / panelLayout(patients).bytes,
  );
  const bandGenes = roundUp(genes / Math.max(LEAST_BANDS, Math.ceil(genes / most)), COLUMN_GENES);
  const bands = Math.ceil(genes / bandGenes);
  return { genes, patients, bandGenes, bands, wholeRows: filter.topK !== undefined };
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

export function* tilesOf({ bands, wholeRows }: Tiling, part: Part): Generator<{ row: number; column: number }> {
  let { row, column } = part;
  for (let i = 0; i < part.tiles; i++) {
    yield { row, column };
    if (++column < bands) continue;
    row++;
    column = wholeRows ? 0 : row;
  }
}

function tileCount({ bands, wholeRows }: Tiling): number {
  return wholeRows ? bands * bands : pairCount(bands + 1);
}

/** Under a filter a task reads about eight splits' worth of bands. Without one it writes about a quarter of one. */
function tilesPerPart(tiling: Tiling, filter: Filter, splitBytes: number): number {
  const { bands, bandGenes, patients, wholeRows } = tiling;
  const tiles = isFiltered(filter)
    ? (8 * splitBytes) / packedBytes(bandGenes, patients)
    : splitBytes / 4 / (bandGenes * bandGenes * PAIR_BYTES);
  return wholeRows ? bands * Math.max(1, Math.floor(tiles / bands)) : Math.max(1, Math.floor(tiles));
}

export function cutParts(tiling: Tiling, filter: Filter, splitBytes: number): Part[] {
  const [total, size] = [tileCount(tiling), tilesPerPart(tiling, filter, splitBytes)];
  const parts: Part[] = [];
  let index = 0;
  for (const tile of tilesOf(tiling, { row: 0, column: 0, tiles: total })) {
    if (index % size === 0) parts.push({ ...tile, tiles: Math.min(size, total - index) });
    index++;
  }
  return parts;
}
