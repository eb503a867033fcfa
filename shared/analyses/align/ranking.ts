// Orders any number of references by total score: gather stores sorted runs, and publish merges them.
import { inOrder } from "../../pipeline/in-order.ts";
import type { PartialStore } from "../../storage/stores.ts";
import { shelf } from "./stored.ts";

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
const WRITES_AT_ONCE = 8;

export class RankingWriter {
  readonly #partials: PartialStore;
  readonly #paging: Paging;
  #names: string[] = [];
  #totals: number[] = [];
  #pages = 0;

  constructor(partials: PartialStore, paging = PAGING) {
    this.#partials = partials;
    this.#paging = paging;
  }

  async add(names: string[], totals: ArrayLike<number>): Promise<void> {
    for (let i = 0; i < names.length; i++) {
      this.#totals.push(totals[i]);
      if (this.#names.push(names[i]) === this.#paging.pageSize * this.#paging.pagesPerRun) await this.flush();
    }
  }

  /** Call it once more after the last reference. */
  async flush(): Promise<void> {
    const [names, totals, { pageSize }] = [this.#names, this.#totals, this.#paging];
    [this.#names, this.#totals] = [[], []];
    const order = names.map((_, i) => i).sort((a, b) => totals[b] - totals[a]);
    const starts = Array.from({ length: Math.ceil(order.length / pageSize) }, (_, page) => page * pageSize);
    const store = (start: number): Promise<void> => {
      const members = order.slice(start, start + pageSize);
      const page = {
        names: members.map((i) => names[i]).join("\n"),
        totals: Float64Array.from(members, (i) => totals[i]),
      };
      return PAGES.put(this.#partials, this.#pages++, page);
    };
    for await (const _ of inOrder(starts, WRITES_AT_ONCE, store));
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
