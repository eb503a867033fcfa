import { copyPair, newPairs, type Pairs } from "./pairs.ts";

/** The strongest partners of each of a run of genes, in a heap with the weakest on top. Ties go to the earlier name. */
export class Partners {
  readonly #first: number;
  readonly #most: number;
  readonly #heaps: Pairs;
  readonly #sizes: Uint32Array;

  constructor(first: number, genes: number, most: number) {
    this.#first = first;
    this.#most = most;
    this.#heaps = newPairs(genes * most);
    this.#sizes = new Uint32Array(genes);
  }

  /** The least |r| that can still be among the gene's strongest. */
  floorOf(gene: number): number {
    const row = gene - this.#first;
    return this.#sizes[row] < this.#most ? 0 : Math.abs(this.#heaps.r[row * this.#most]);
  }

  #isWeakerThan(at: number, r: number, partner: number): boolean {
    const held = Math.abs(this.#heaps.r[at]);
    return held < Math.abs(r) || (held === Math.abs(r) && this.#heaps.b[at] > partner);
  }

  offer(gene: number, partner: number, r: number, p: number, n: number): void {
    const heaps = this.#heaps;
    const base = (gene - this.#first) * this.#most;
    let at = this.#sizes[gene - this.#first];
    if (at < this.#most) {
      this.#sizes[gene - this.#first]++;
      for (; at > 0 && !this.#isWeakerThan(base + ((at - 1) >> 1), r, partner); at = (at - 1) >> 1) {
        copyPair(heaps, base + ((at - 1) >> 1), heaps, base + at);
      }
    } else {
      if (!this.#isWeakerThan(base, r, partner)) return;
      at = 0;
      for (let child = 1; child < this.#most; at = child, child = 2 * at + 1) {
        if (
          child + 1 < this.#most &&
          this.#isWeakerThan(base + child + 1, heaps.r[base + child], heaps.b[base + child])
        )
          child++;
        if (!this.#isWeakerThan(base + child, r, partner)) break;
        copyPair(heaps, base + child, heaps, base + at);
      }
    }
    heaps.a[base + at] = gene;
    heaps.b[base + at] = partner;
    heaps.r[base + at] = r;
    heaps.p[base + at] = p;
    heaps.n[base + at] = n;
  }

  offerAll({ a, b, r, p, n }: Pairs): void {
    for (let i = 0; i < a.length; i++) this.offer(a[i], b[i], r[i], p[i], n[i]);
  }

  /** With the gene as `a` and its partner as `b`, whichever is first. */
  toPairs(): Pairs {
    const pairs = newPairs(this.#sizes.reduce((sum, size) => sum + size, 0));
    let count = 0;
    this.#sizes.forEach((size, row) => {
      for (let i = 0; i < size; i++) copyPair(this.#heaps, row * this.#most + i, pairs, count++);
    });
    return pairs;
  }
}
