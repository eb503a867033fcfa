// Orders any number of references by total score. Some tasks store sorted runs, and others each merge a range of totals.
import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import { tsvCell } from "../../../formats/tables/cells.ts";
import { PIECE_BYTES } from "./table-sizes.ts";

export interface RankingPage {
  /** How many references of its run lie before it. */
  offset: number;
  /** Joined by newlines. */
  names: string;
  totals: Float64Array;
}

/** A page's first total, and the fewest bytes that its rows can take. */
export interface PageHead<Key> {
  key: Key;
  total: number;
  bytes: number;
}

/** The references with totals from `least` up to `end`, and the pages of each run in which they begin and lie. */
export interface RankingShare<Key> {
  least: number;
  end: number;
  runs: Key[][];
}

export const PAGING = { pageSize: 8192, pagesPerRun: 32 };
export const RANKING_HEADER = "reference\ttotal_score\trank\n";

const LF = 10;
const WRITES_AT_ONCE = 8;
/** Beside a name and its newline: two tabs and two numbers. */
const LEAST_ROW_BYTES = 4;

/** A run is held in flat arrays that are used again, since strings that live this long are slow to be collected. */
export class RankingWriter<Key> {
  readonly #store: (page: RankingPage, number: number) => Promise<Key>;
  readonly #pageSize: number;
  readonly #totals: Float64Array;
  /** Name i, with a newline after it, is from starts[i] up to starts[i + 1]. */
  readonly #starts: Uint32Array;
  readonly #runs: PageHead<Key>[][] = [];
  #names = Buffer.alloc(0);
  #count = 0;
  #pages = 0;

  constructor(store: (page: RankingPage, number: number) => Promise<Key>, { pageSize, pagesPerRun } = PAGING) {
    this.#store = store;
    this.#pageSize = pageSize;
    this.#totals = new Float64Array(pageSize * pagesPerRun);
    this.#starts = new Uint32Array(pageSize * pagesPerRun + 1);
  }

  async add(names: string[], totals: ArrayLike<number>): Promise<void> {
    for (let i = 0; i < names.length; i++) {
      const start = this.#starts[this.#count];
      const room = start + 3 * names[i].length + 1;
      if (room > this.#names.length) this.#names = Buffer.concat([this.#names], 2 * room);
      const end = start + this.#names.write(names[i], start);
      this.#names[end] = LF;
      this.#totals[this.#count++] = totals[i];
      this.#starts[this.#count] = end + 1;
      if (this.#count === this.#totals.length) await this.#closeRun();
    }
  }

  async finish(): Promise<PageHead<Key>[][]> {
    if (this.#count > 0) await this.#closeRun();
    return this.#runs;
  }

  async #closeRun(): Promise<void> {
    const [totals, size] = [this.#totals, this.#pageSize];
    const order = new Uint32Array(this.#count).map((_, i) => i).sort((a, b) => totals[b] - totals[a] || a - b);
    const offsets = Array.from({ length: Math.ceil(order.length / size) }, (_, i) => i * size);
    const heads = await mapInOrder(offsets, WRITES_AT_ONCE, async (offset) => {
      const page = { offset, ...this.#rowsOf(order.subarray(offset, offset + size)) };
      const bytes = page.names.length + LEAST_ROW_BYTES * page.totals.length;
      return { key: await this.#store(page, this.#pages++), total: page.totals[0], bytes };
    });
    this.#runs.push(heads);
    this.#count = 0;
  }

  #rowsOf(members: Uint32Array): Omit<RankingPage, "offset"> {
    const [source, starts] = [this.#names, this.#starts];
    const names = Buffer.allocUnsafe(members.reduce((sum, i) => sum + starts[i + 1] - starts[i], 0));
    const totals = new Float64Array(members.length);
    let length = 0;
    members.forEach((member, i) => {
      totals[i] = this.#totals[member];
      for (let at = starts[member]; at < starts[member + 1]; at++) names[length++] = source[at];
    });
    return { names: names.toString("utf8", 0, length - 1), totals };
  }
}

/** Cuts the ranking between totals, into shares that have `pieceBytes` or more but for the last. */
export function shareRanking<Key>(runs: PageHead<Key>[][], pieceBytes = PIECE_BYTES): RankingShare<Key>[] {
  // A page lies whole above a cut if the next of its run begins at or above it.
  const ends = runs.flatMap((run) =>
    run.slice(1).map(({ total }, i) => ({ total, bytes: run[i].bytes, top: run[i].total })),
  );
  const cuts = [Number.POSITIVE_INFINITY];
  let bytes = 0;
  for (const page of ends.sort((a, b) => b.total - a.total)) {
    if (page.top < cuts[cuts.length - 1]) bytes += page.bytes;
    if (bytes < pieceBytes || page.total === 0) continue;
    cuts.push(page.total);
    bytes = 0;
  }
  return cuts.map((end, i) => {
    const least = cuts[i + 1] ?? 0;
    const lastFrom = (run: PageHead<Key>[], bound: number): number => run.findLastIndex(({ total }) => total >= bound);
    const pages = runs.map((run) => run.slice(Math.max(0, lastFrom(run, end)), lastFrom(run, least) + 1));
    return { least, end, runs: pages.map((run) => run.map(({ key }) => key)) };
  });
}

/** The rows of one share, best first. References that tie stay in their own order, and have the same rank. */
export async function* rankingRows<Key>(
  { least, end, runs }: RankingShare<Key>,
  load: (key: Key) => Promise<RankingPage>,
): AsyncGenerator<string> {
  const cursors = runs.map((keys) => {
    return { pages: inOrder(keys, 2, load), names: [] as string[], totals: [] as ArrayLike<number>, at: 0, offset: 0 };
  });
  const turnPage = async (cursor: (typeof cursors)[number]): Promise<void> => {
    const { value, done } = await cursor.pages.next();
    if (!done) Object.assign(cursor, value, { names: value.names.split("\n"), at: 0 });
  };
  await Promise.all(cursors.map(turnPage));
  for (;;) {
    const total = cursors.reduce((most, { totals, at }) => Math.max(most, totals[at] ?? -1), -1);
    if (total < least) return;
    const ending = `\t${total}\t${cursors.reduce((rank, { offset, at }) => rank + offset + at, 1)}\n`;
    for (const cursor of cursors) {
      while (cursor.totals[cursor.at] === total) {
        const start = cursor.at;
        while (cursor.totals[cursor.at] === total) cursor.at++;
        if (total < end) yield cursor.names.slice(start, cursor.at).map(tsvCell).join(ending) + ending;
        if (cursor.at === cursor.names.length) await turnPage(cursor);
      }
    }
  }
}
