// Tells which hits belong to which guide of a construct. A guide may stand first in one row and second in another,
// so its hit alone does not say. The rows that a fragment's hits make together do.
import { groupBy } from "../../../base/group-by.ts";
import { formatCount, formatPercent } from "../../../base/units.ts";
import type { Constructs } from "../matching/constructs.ts";
import { tableOf } from "../matching/fragments.ts";
import { areTags, type Hit, type Sighting } from "./hits.ts";

export interface GuideOrder {
  /** The parts that the reads show, and their sightings without the hits that belong to another. */
  shown: number[];
  sightings: Sighting[];
  /** The rows fit another order as well as they do that of the columns. */
  isAssumed?: boolean;
  /** Why the reads cannot be counted. */
  refusal?: string;
}

/** A hit with its part. Hits at one place in a fragment have the same rank, and ranks follow the construct. */
interface Spot {
  hit: Hit;
  part: number;
  rank: number;
  /** It is no tag, and no other part has a hit at this place. */
  isOwn: boolean;
}

/** Guides are taken to be read together if they make a row in this share of the fragments that show any. */
const ROW_SHARE = 0.02;
/** Failing that, a guide is shown if this share have a hit that only it explains. */
const SHOWN_SHARE = 0.05;
/** Another order than that of the columns must explain this many more fragments. */
const LEAST_LEAD = 3;
const RANKS_PER_FILE = 100_000;

/** A forward read begins at the construct's start, and a reverse one at its end. */
function rankOf({ file, strand, unread }: Sighting, { offset }: Hit): number {
  return strand === "forward" ? (file + 1) * RANKS_PER_FILE + offset - unread : (file + 9) * RANKS_PER_FILE - offset;
}

/** For each fragment that has any, its spots by rank. */
function spotsOf({ parts }: Constructs, sightings: Sighting[]): Spot[][] {
  const fragments: Spot[][] = [];
  for (const sighting of sightings) {
    for (const hit of sighting.hits) {
      fragments[hit.read] ??= [];
      fragments[hit.read].push({
        hit,
        part: sighting.part,
        rank: rankOf(sighting, hit),
        isOwn: !areTags(parts[sighting.part]),
      });
    }
  }
  return fragments.filter(Boolean).map((spots) => {
    for (const spot of spots) spot.isOwn &&= !spots.some(({ rank, part }) => rank === spot.rank && part !== spot.part);
    return spots.sort((a, b) => a.rank - b.rank);
  });
}

/** For each fragment, the ways in which its spots make a row: each a spot for every part, at different places. */
function rowsMade(library: Constructs, shown: number[], fragments: Spot[][]): Spot[][][] {
  const table = tableOf(library, shown);
  const guides = new Int32Array(shown.length);
  return fragments.map((spots) => {
    const isFirst = (spot: Spot): boolean =>
      spots.find(({ part, hit }) => part === spot.part && hit.guide === spot.hit.guide) === spot;
    let ways: Spot[][] = [[]];
    for (const part of shown) {
      const own = spots.filter((spot) => spot.part === part && isFirst(spot));
      ways = ways.flatMap((way) =>
        own.filter((spot) => way.every(({ rank }) => rank !== spot.rank)).map((spot) => [...way, spot]),
      );
    }
    return ways.filter((way) => {
      for (const [i, { hit }] of way.entries()) guides[i] = hit.guide;
      return table.find(guides) >= 0;
    });
  });
}

function orderOf(way: Spot[]): string {
  return way
    .toSorted((a, b) => a.rank - b.rank)
    .map(({ part }) => part)
    .join();
}

/** Keeps the hits that fit the commonest order, at the places where their part is the commonest. */
function sortOut(sightings: Sighting[], shown: number[], fragments: Spot[][], ways: Spot[][][]): GuideOrder {
  const orders = groupBy(ways.flat(), orderOf);
  const votes = (order: string): number => orders.get(order)?.length ?? 0;
  const [best, second] = [...orders.keys()].sort((a, b) => votes(b) - votes(a));
  const isTied = second !== undefined && votes(best) - votes(second) < LEAST_LEAD;
  const order = isTied && votes(best) - votes(shown.join()) < LEAST_LEAD ? shown.join() : best;

  const fitting = fragments.flatMap((spots, i) => {
    const row = ways[i].filter((way) => orderOf(way) === order).flat();
    return spots.filter(
      ({ isOwn, part, hit }) => isOwn || row.some((spot) => spot.part === part && spot.hit.guide === hit.guide),
    );
  });
  const kept = new Set<Hit>();
  for (const spots of groupBy(fitting, ({ rank }) => rank).values()) {
    const byPart = [...groupBy(spots, ({ part }) => part).values()];
    for (const { hit } of byPart.reduce((a, b) => (b.length > a.length ? b : a))) kept.add(hit);
  }
  return {
    shown,
    sightings: sightings.map((sighting) => ({ ...sighting, hits: sighting.hits.filter((hit) => kept.has(hit)) })),
    isAssumed: isTied && ways.some((own) => own.length > 1),
  };
}

/** `names` are the parts', for messages. */
export function orderGuides(library: Constructs, names: string[], sightings: Sighting[]): GuideOrder {
  const fragments = spotsOf(library, sightings);
  const all = names.map((_, part) => part);
  const areTogether = (ways: Spot[][][]): boolean =>
    ways.filter((own) => own.length > 0).length > ROW_SHARE * fragments.length;
  const whole = rowsMade(library, all, fragments);
  if (areTogether(whole)) return sortOut(sightings, all, fragments, whole);

  const refuse = (refusal: string): GuideOrder => ({ shown: all, sightings, refusal });
  const cure = "Give read 2 and the index reads too, in a sample sheet, or check that the reads are long enough.";
  const shareOf = (part: number): number =>
    fragments.filter((spots) => spots.some((spot) => spot.part === part && spot.isOwn)).length / fragments.length;
  const shown = all.filter((part) => shareOf(part) >= SHOWN_SHARE);
  if (shown.length === 0)
    return refuse(
      `the reads do not show all ${names.length} guides of a row, and those that they show could be any of ${names.join(", ")}. ${cure}`,
    );
  const some = rowsMade(library, shown, fragments);
  if (!areTogether(some)) {
    const shares = shown.map((part) => `${names[part]} in ${formatPercent(shareOf(part))}`).join(" and ");
    return refuse(
      `the reads show ${shares}, but hardly ever as one row has them. If each column is a guide of its own, give each guide its own row. If not, check that the library's rows are paired as they were cloned.`,
    );
  }
  const alike = tableOf(library, shown).lookalikes().length;
  if (alike === 0) return sortOut(sightings, shown, fragments, some);
  const seen = shown.map((part) => names[part]).join(" and ");
  return refuse(
    `the reads show only ${seen}, which cannot tell ${formatCount(alike)} of the library's rows from another. ${cure} To give each such row the whole count, name that alone with --sequence-column.`,
  );
}
