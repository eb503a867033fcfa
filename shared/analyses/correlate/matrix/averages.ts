/** The leading 26 bits of a double. Products of such halves are exact. */
function upperHalf(value: number): number {
  const spread = value * 134_217_729;
  return spread - (spread - value);
}

/** Sums are kept this much smaller, so that they cannot overflow. */
const SHRINK = 2 ** -64;

/**
 * Rows of a matrix, in which a cell that is given several values holds their mean. Sums carry what rounding lost, so
 * a value that is only repeated stays exactly itself, and equal means tie whatever the order of their values.
 */
export class Averages {
  /** NaN where there is no value. */
  readonly #cells: Float64Array;
  /** For each cell: how many values it has beyond the first, and their sum as two doubles. Made when first needed. */
  #repeats: Float64Array | undefined;

  constructor(cells: Float64Array) {
    this.#cells = cells;
  }

  add(cell: number, value: number): void {
    if (Number.isNaN(this.#cells[cell])) this.#cells[cell] = value;
    else if (!Number.isNaN(value)) this.#repeat(cell, value * SHRINK);
  }

  #repeat(cell: number, value: number): void {
    this.#repeats ??= new Float64Array(3 * this.#cells.length);
    const repeats = this.#repeats;
    const before = repeats[3 * cell]++ === 0 ? this.#cells[cell] * SHRINK : repeats[3 * cell + 1];
    const sum = before + value;
    const added = sum - before;
    repeats[3 * cell + 1] = sum;
    repeats[3 * cell + 2] += before - (sum - added) + (value - added);
  }

  /** Puts the means in their cells, and gives the rows that had any. */
  finish(rowLength: number): number[] {
    const repeats = this.#repeats;
    const rows: number[] = [];
    for (let cell = 0; repeats && cell < this.#cells.length; cell++) {
      const count = repeats[3 * cell] + 1;
      if (count === 1) continue;
      const sum = repeats[3 * cell + 1];
      const mean = sum / count;
      const remainder = sum - upperHalf(mean) * count - (mean - upperHalf(mean)) * count + repeats[3 * cell + 2];
      this.#cells[cell] = (mean + remainder / count) / SHRINK;
      const row = Math.floor(cell / rowLength);
      if (rows.at(-1) !== row) rows.push(row);
    }
    return rows;
  }
}
