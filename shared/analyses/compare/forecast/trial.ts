// Searches samples of the two sides on a thread, to learn how alike they are and how quick the kernel is.
import { type Axis, type Span, spanLength } from "../packing/axis.ts";
import type { Strip } from "../packing/strips.ts";
import { type Search, tally } from "../search/region-search.ts";
import {
  chanceHits,
  chooseSeeding,
  hitSeconds,
  searchSeconds,
  sharesOf,
  withShares,
} from "../seeding/coprime-steps.ts";
import { chanceMatches, type Rules } from "../seeding/rules.ts";

export interface Sample {
  strips: Strip[];
  starts: number[];
  whole: Axis;
}

export interface Likeness {
  /** The kernel's time on this machine and these sequences, over what the choice of seeds takes it to be. */
  slowness: number;
  /** Beyond chance, for each letter of the shorter side: the matches, and the seeds that the other side shares. */
  matches: number;
  sharedSeeds: number;
}

const MOST = { seconds: 0.12, rows: 100_000, pairs: 4000 };

/** The samples are searched with the seeds of a real block, and cut down until that is quick. */
export function trySamples(rules: Rules & { chunkLength: number }, x: Sample, y: Sample, paired: boolean): Likeness {
  const [width, height] = [x, y].map(({ whole }) =>
    Math.min(rules.chunkLength, whole.length / (paired ? whole.records : 1)),
  );
  const seeds = chooseSeeding(rules, width, height);
  for (let most = 2 ** 22; ; most >>= 1) {
    const span = ({ starts }: Sample, i: number): Span => {
      const [floor, ceiling] = [starts[i] - 1, starts[paired ? i + 1 : starts.length - 1] - 1];
      return { start: floor + 1, end: Math.min(ceiling, floor + 1 + most), floor, ceiling };
    };
    const length = paired ? Math.min(x.starts.length - 1, MOST.pairs, Math.ceil(most / width)) : 1;
    const regions = Array.from({ length }, (_, i) => ({ x: span(x, i), y: span(y, i) }));
    const total = (of: (width: number, height: number) => number): number =>
      regions.reduce((sum, region) => sum + of(spanLength(region.x), spanLength(region.y)), 0);
    if (total(Math.min) === 0) return { slowness: 1, matches: 0, sharedSeeds: 0 };
    const seeding = seeds && withShares(seeds, Math.min(most, width));
    const seconds = total((w, h) => searchSeconds(rules, seeding, w, h));
    const byChance = total((w, h) => chanceMatches(rules, w, h));
    if (seconds > MOST.seconds || byChance > MOST.rows / 2) continue;
    const method: Search["method"] = seeding
      ? { kind: "steps", seeding, shares: [0, sharesOf(seeding)] }
      : { kind: "diagonals" };
    const request = { rules, strips: { x: x.strips, y: y.strips }, regions, method, mostRows: MOST.rows };
    const found = tally(request);
    if (found.next) continue;
    const times = [0, 1, 2].map(() => {
      const start = performance.now();
      tally(request);
      return (performance.now() - start) / 1000;
    });
    const hits = Math.max(0, found.hits - total((w, h) => chanceHits(rules, seeding, w, h)));
    return {
      // A search of a few letters takes no time that could be measured.
      slowness: seconds < 0.001 ? 1 : Math.min(...times) / (seconds + hitSeconds(hits)),
      matches: Math.max(0, found.matches - byChance) / total(Math.min),
      sharedSeeds: (hits * (seeding ? seeding.xStep * seeding.yStep : 1)) / total(Math.min),
    };
  }
}
