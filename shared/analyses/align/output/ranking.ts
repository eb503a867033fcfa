// Orders any number of references by total score: gather stores sorted runs, and publish merges them.
import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { shelf } from "../steps/stored-values.ts";

interface Page {
  /** Joined by newlines. */
  names: string;
  totals: Float64Array;
}

export interface Paging {
  pageSize: number;
  pagesPerRun: number;
}

export const PAGING: Paging = { pageSize: 8192, pagesPerRun: 32 };

const PAGES = shelf<Page>("ranking");
const LF = 10;
const WRITES_AT_ONCE = 8;

/** A run is held in flat arrays that are used again, since strings that live this long are slow to be collected. */
export class RankingWriter {
  readonly #partials: PartialStore;
  readonly #pageSize: number;
  readonly #totals: Float64Array;
  /** Name i, with a newline after it, is from starts[i] up to starts[i + 1]. */
  readonly #starts: Uint32Array;
  #names = Buffer.alloc(0);
  #count = 0;
  #pages = 0;

  constructor(partials: PartialStore, { pageSize, pagesPerRun } = PAGING) {
    this.#partials = partials;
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
      if (this.#count === this.#totals.length) await this.flush();
    }
  }

  /** Call it once more after the last reference. */
  async flush(): Promise<void> {
    const [totals, size] = [this.#totals, this.#pageSize];
    const order = new Uint32Array(this.#count).map((_, i) => i).sort((a, b) => totals[b] - totals[a] || a - b);
    const pages = Array.from({ length: Math.ceil(order.length / size) }, (_, i) =>
      order.subarray(i * size, (i + 1) * size),
    );
    await mapInOrder(pages, WRITES_AT_ONCE, (members) =>
      PAGES.put(this.#partials, this.#pages++, this.#pageOf(members)),
    );
    this.#count = 0;
  }

  #pageOf(members: Uint32Array): Page {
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

/** References that share a total and a rank. A large tie comes as several of these. */
export interface Ranked {
  names: string[];
  total: number;
  rank: number;
}

/** The `count` references that a RankingWriter stored, best first, and in their own order within a tie. */
export async function* readRanking(partials: PartialStore, count: number, paging = PAGING): AsyncGenerator<Ranked> {
  const pages = Math.ceil(count / paging.pageSize);
  const runs = Array.from({ length: Math.ceil(pages / paging.pagesPerRun) }, (_, run) => {
    const first = run * paging.pagesPerRun;
    const keys = Array.from({ length: Math.min(paging.pagesPerRun, pages - first) }, (_, page) => first + page);
    const source = inOrder(keys, 2, (key) => PAGES.get(partials, key));
    return { source, names: [] as string[], totals: new Float64Array(0) as Float64Array, at: 0 };
  });
  const turnPage = async (run: (typeof runs)[number]): Promise<void> => {
    const { value, done } = await run.source.next();
    Object.assign(run, { names: done ? [] : value.names.split("\n"), totals: done ? [] : value.totals, at: 0 });
  };
  await Promise.all(runs.map(turnPage));
  for (let listed = 0; listed < count; ) {
    const total = runs.reduce((most, { totals, at }) => Math.max(most, totals[at] ?? 0), 0);
    const rank = listed + 1;
    for (const run of runs) {
      while (run.totals[run.at] === total) {
        const start = run.at;
        while (run.totals[run.at] === total) run.at++;
        listed += run.at - start;
        yield { names: run.names.slice(start, run.at), total, rank };
        if (run.at === run.names.length) await turnPage(run);
      }
    }
    if (listed < rank) throw new Error(`The ranking ends after ${listed} of ${count} references.`);
  }
}
