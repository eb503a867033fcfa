// Searches samples of the two sides on a thread, to learn how alike they are and how quick the kernel is.
import type { Strip } from "../packing/strips.ts";
import { methodFor } from "../search/calls.ts";
import { tally } from "../search/region-search.ts";
import { chooseSeeding, searchSeconds } from "../seeding/coprime-steps.ts";
import { chanceMatches, type Rules } from "../seeding/rules.ts";

export interface Trial {
  /** The kernel's time on this machine and these sequences, over what the choice of seeds takes it to be. */
  slowness: number;
  /** Beyond chance, for each letter of the shorter side. */
  matches: number;
}

const MOST = { seconds: 0.05, rows: 100_000 };

/** The samples are cut down until the search is quick. Each ends with a wall. */
export function trySamples(rules: Rules, strips: { x: Strip[]; y: Strip[] }, most = 2 ** 22): Trial {
  const [xWall, yWall] = [strips.x, strips.y].map((side) => side[side.length - 1].position);
  const [width, height] = [xWall, yWall].map((wall) => Math.min(most, wall - 1));
  if (Math.min(width, height) < 1) return { slowness: 1, matches: 0 };
  const seeding = chooseSeeding(rules, width, height);
  const [seconds, byChance] = [searchSeconds(rules, seeding, width, height), chanceMatches(rules, width, height)];
  const search = (yStart: number) => {
    const x = { floor: 0, start: 1, end: 1 + width, ceiling: xWall };
    const regions = [{ x, y: { floor: 0, start: yStart, end: yStart + height, ceiling: yWall } }];
    const start = performance.now();
    const found = tally({ rules, strips, regions, method: methodFor(seeding), mostRows: MOST.rows });
    return { ...found, seconds: (performance.now() - start) / 1000 };
  };
  const found = seconds < MOST.seconds && byChance < MOST.rows / 2 && search(1);
  if (!found || found.next) return trySamples(rules, strips, most >> 1);
  // The far end of y is less likely to be related. A search of a few letters takes no time that could be measured.
  const slowness = seconds < 0.001 ? 1 : Math.min(...[0, 1, 2].map(() => search(yWall - height).seconds)) / seconds;
  return { slowness, matches: Math.max(0, found.matches - byChance) / Math.min(width, height) };
}
