// Gathers the map round: joins matches across cuts, and divides what is left to do into independent parts.
import { InputError } from "../../../base/errors.ts";
import { formatBytes, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import type { CompareJob } from "../job.ts";
import { compareMarks, headingKey, type Mark } from "../output/order.ts";
import { chunkStart, SIDES, type Side } from "../packing/axis.ts";
import { evenly } from "../search/calls.ts";
import { Joiner } from "../search/join-matches.ts";
import { ROW_FIELDS } from "../search/rows.ts";
import type { Blocks } from "./blocks.ts";
import type { Mapped } from "./map.ts";
import { checkMatchCount, type Plane } from "./plane.ts";
import { loadCatalogue } from "./stored-letters.ts";
import { batchRowsFor, type Cover, MatchWriter, type Page } from "./stored-matches.ts";

/** The results from one mark up to another, and the keys of the pages that hold some of them. */
export interface ResultPart {
  from: Mark;
  to: Mark;
  pages: string[];
}

/** Some positions of one side, and the keys of the covers that reach into them. */
export interface CoveragePart {
  side: Side;
  from: number;
  to: number;
  covers: string[];
}

export type Part = ResultPart | CoveragePart;

/** Every record of B has headings in the .mums file, with matches or without. */
const RECORDS_PER_PART = 500_000;
export const STRETCHES_PER_PART = 2_000_000;
const SHORTEST_ROW_BYTES = 18;
/**
 * The least makes pieces of both files that S3 can copy. Each cut between parts runs through a page of every
 * sorted run, so parts grow with the results, up to the most that a task should hold.
 */
const PAGES_PER_PART = { least: 13, most: 64, wantedParts: 64 };

export function partRowsFor(matches: number, splitSize?: number): number {
  const pageRows = batchRowsFor(splitSize).page;
  const { least, most, wantedParts } = PAGES_PER_PART;
  return Math.max(least * pageRows, Math.min(most * pageRows, matches / wantedParts));
}

async function resultParts({ axes }: Plane, pages: Page[], { job, partials }: Context): Promise<ResultPart[]> {
  const marks = pages.flatMap(({ marks, rows }) => marks.map((mark) => ({ mark, rows: rows / marks.length })));
  const partRows = partRowsFor(sum(pages.map(({ rows }) => rows)), job.splitSize);
  const cuts: Mark[] = [[0, 0]];
  let passed = 0;
  for (const { mark, rows } of marks.sort((first, second) => compareMarks(first.mark, second.mark))) {
    if (passed >= partRows * cuts.length) cuts.push(mark);
    passed += rows;
  }
  if (axes.b.records > RECORDS_PER_PART) {
    const { starts } = await loadCatalogue(partials, "b");
    for (let record = RECORDS_PER_PART; record < axes.b.records; record += RECORDS_PER_PART) {
      cuts.push([headingKey(starts, record, false), 0]);
    }
  }
  cuts.sort(compareMarks).push([2 * axes.b.length, 0]);
  const parts = cuts.slice(1).map((to, i): ResultPart => ({ from: cuts[i], to, pages: [] }));
  let first = 0;
  for (const page of pages.sort((one, other) => compareMarks(one.marks[0], other.marks[0]))) {
    while (compareMarks(parts[first].to, page.marks[0]) <= 0) first++;
    for (let i = first; i < parts.length && compareMarks(parts[i].from, page.last) <= 0; i++)
      parts[i].pages.push(page.key);
  }
  return parts.filter(({ from, to }) => compareMarks(from, to) < 0);
}

function coverageParts({ axes }: Plane, side: Side, all: Cover[]): CoveragePart[] {
  const own = all.filter((cover) => cover.side === side);
  const ways = Math.ceil(sum(own.map(({ stretches }) => stretches)) / STRETCHES_PER_PART);
  return evenly(axes[side].length, ways).map(([from, to]) => {
    const covers = own.filter((cover) => cover.from < to && cover.to > from).map(({ key }) => key);
    return { side, from, to, covers };
  });
}

export async function listParts(
  plane: Plane,
  mapped: Finished<Blocks, Mapped>,
  context: Context<CompareJob>,
): Promise<FanOut<Plane, Part>> {
  const joiner = new Joiner(plane.rules);
  const writer = new MatchWriter(plane, context);
  const stored = [writer.stored];
  let matches = 0;
  const count = (rows: number): void => {
    matches += rows;
    checkMatchCount(matches, plane, context.job);
  };
  const keep = (table: Float64Array): Promise<void> => {
    count(table.length / ROW_FIELDS);
    return writer.add(table);
  };

  let xChunk = 0;
  for await (const { task, value } of mapped) {
    if (task.xChunk > xChunk) await keep(joiner.advance(chunkStart(task.xChunk, plane.rules)));
    xChunk = task.xChunk;
    const { pages, covers, loose, pieces } = value;
    count(sum(pages.map(({ rows }) => rows)));
    stored.push({ pages, covers });
    for (const table of loose) await keep(table);
    for (const table of pieces) joiner.add(table);
  }
  await keep(joiner.advance(Number.POSITIVE_INFINITY));
  const { resultBytes } = context.capacity;
  if (matches * SHORTEST_ROW_BYTES > resultBytes) {
    throw new InputError(
      `${plural(matches, "match", "matches")} do not fit in the ${formatBytes(resultBytes)} that are free. Make room, or raise --min-length.`,
    );
  }
  await writer.flush(1);
  const [pages, covers] = [stored.flatMap((some) => some.pages), stored.flatMap((some) => some.covers)];
  const coverage = SIDES.flatMap((side) => coverageParts(plane, side, covers));
  return { common: plane, tasks: [...(await resultParts(plane, pages, context)), ...coverage] };
}
