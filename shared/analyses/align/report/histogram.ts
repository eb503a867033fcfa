// Counts of whole numbers in a few dozen bins, which come out the same in whatever order parts are merged.

export interface Bin {
  /** From `start` up to `end`. */
  start: number;
  end: number;
  count: number;
}

const MOST_BINS = 64;

export class Histogram {
  /** By the start of the bin. Its width is a power of two. */
  #counts = new Map<number, number>();
  #width = 1;
  #least = Number.POSITIVE_INFINITY;
  #most = 0;

  add(value: number, count = 1): void {
    this.#least = Math.min(this.#least, value);
    this.#most = Math.max(this.#most, value);
    while (Math.floor(this.#most / this.#width) - Math.floor(this.#least / this.#width) >= MOST_BINS) this.#widen();
    this.#count(value, count);
  }

  merge(bins: Bin[]): void {
    for (const { start, end, count } of bins) {
      while (this.#width < end - start) this.#widen();
      this.add(start, count);
    }
  }

  get bins(): Bin[] {
    const bins = Array.from(this.#counts, ([start, count]) => ({ start, end: start + this.#width, count }));
    return bins.sort((a, b) => a.start - b.start);
  }

  #count(value: number, count: number): void {
    const start = value - (value % this.#width);
    this.#counts.set(start, (this.#counts.get(start) ?? 0) + count);
  }

  #widen(): void {
    const narrow = this.#counts;
    [this.#counts, this.#width] = [new Map(), 2 * this.#width];
    for (const [start, count] of narrow) this.#count(start, count);
  }
}
