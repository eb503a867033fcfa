// The best score of a matrix, and the cells that have it. The query runs down the rows, the reference along the columns.

export interface Cell {
  column: number;
  /** 0 for the query as given, 1 for its reverse complement, in which `row` then counts. */
  strand: number;
  row: number;
}

export interface Peak<C extends Cell = Cell> {
  score: number;
  /** The first few, in the order of `compareCells`. */
  cells: C[];
}

/** The most cells with the top score that are traced for one query and one reference. */
export const MOST_CELLS = 10;

export function noPeak<C extends Cell>(): Peak<C> {
  return { score: 0, cells: [] };
}

function compareCells(a: Cell, b: Cell): number {
  return a.column - b.column || a.strand - b.strand || a.row - b.row;
}

/** The peak of two parts of a matrix together. They may overlap: a cell that both hold is taken from `a`. */
export function higherPeak<C extends Cell>(a: Peak<C>, b: Peak<C>, most: number): Peak<C> {
  if (a.score !== b.score) return a.score > b.score ? a : b;
  const cells = [...a.cells, ...b.cells].sort(compareCells);
  const distinct = cells.filter((cell, i) => i === 0 || compareCells(cells[i - 1], cell) !== 0);
  return { score: a.score, cells: distinct.slice(0, most) };
}

export function shifted<C extends Cell>({ score, cells }: Peak<C>, rows: number, columns: number): Peak<C> {
  return { score, cells: cells.map((cell) => ({ ...cell, row: cell.row + rows, column: cell.column + columns })) };
}
