import { indexes } from "../../../stats/order.ts";
import { tabulate } from "../../../stats/summaries.ts";
import type { Pairs } from "../tiles/pairs.ts";

export interface Pair {
  a: number;
  b: number;
  r: number;
  p: number;
  n: number;
  q?: number;
}

/** The highlights of some rows, as a task hands them on. */
export interface Noted {
  rows: number;
  /** The genes that are in a pair with an r, and the connectivity of each. */
  genes: Uint32Array;
  connectivity: Float64Array;
  strongest: Pair[];
}

export const STRONGEST_PAIRS = 500;
/** Connectivity is counted in whole steps, whose sum is the same in any order. */
const STEPS = 2 ** 32;

/** What the report shows of the kept pairs, noted as they pass on their way to the file. */
export class Highlights {
  rows = 0;
  /** By gene: the sum of r to the 6th power, as in WGCNA, so that thousands of weak pairs count for little. */
  readonly #connectivity: Float64Array;
  #strongest: Pair[] = [];
  /** No weaker pair can be among them any more. */
  #weakest = { p: Number.POSITIVE_INFINITY, size: 0 };

  constructor(genes: number) {
    this.#connectivity = new Float64Array(genes);
  }

  add({ a, b, r, p, n, q }: Pairs): void {
    const connectivity = this.#connectivity;
    this.rows += a.length;
    for (let i = 0; i < a.length; i++) {
      const square = r[i] * r[i];
      if (Number.isNaN(square)) continue;
      const weight = Math.ceil(square * square * square * STEPS);
      connectivity[a[i]] += weight;
      connectivity[b[i]] += weight;
      if (p[i] > this.#weakest.p || (p[i] === this.#weakest.p && Math.abs(r[i]) <= this.#weakest.size)) continue;
      if (this.#strongest.push({ a: a[i], b: b[i], r: r[i], p: p[i], n: n[i], q: q?.[i] }) < 2 * STRONGEST_PAIRS)
        continue;
      const last = this.strongest()[STRONGEST_PAIRS - 1];
      this.#weakest = { p: last.p, size: Math.abs(last.r) };
    }
  }

  noted(): Noted {
    const genes = indexes(this.#connectivity.length).filter((gene) => this.#connectivity[gene] > 0);
    const connectivity = tabulate(genes.length, (i) => this.#connectivity[genes[i]]);
    return { rows: this.rows, genes, connectivity, strongest: this.strongest() };
  }

  /** Adds the highlights of the rows that follow. */
  merge({ rows, genes, connectivity, strongest }: Noted): void {
    this.rows += rows;
    for (let i = 0; i < genes.length; i++) this.#connectivity[genes[i]] += connectivity[i];
    this.#strongest.push(...strongest);
    this.strongest();
  }

  /** By p and then by |r|, since a high r over three shared patients means little. */
  strongest(): Pair[] {
    this.#strongest = this.#strongest
      .sort((x, y) => x.p - y.p || Math.abs(y.r) - Math.abs(x.r))
      .slice(0, STRONGEST_PAIRS);
    return this.#strongest;
  }

  mostConnected(most: number): number[] {
    const connectivity = this.#connectivity;
    const least = Math.max(Number.MIN_VALUE, connectivity.toSorted().at(-most) ?? 0);
    const genes = [...connectivity.keys()].filter((gene) => connectivity[gene] >= least);
    return genes.sort((x, y) => connectivity[y] - connectivity[x]).slice(0, most);
  }
}
