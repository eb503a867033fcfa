// Joins matches across cuts, and divides the results into parts that can be sorted and written independently.
import { InputError } from "../../../base/errors.ts";
import { formatBytes, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { chunkStart } from "../input/axis.ts";
import type { CompareJob } from "../job.ts";
import { compareMarks, headingKey, type Mark } from "../output/order.ts";
import { Joiner } from "../seeding/join-matches.ts";
import { ROW_FIELDS } from "../seeding/region-search.ts";
import type { Mapped } from "./map.ts";
import { loadCatalogue, type Plan, type PlaneBlock } from "./plan.ts";
import { checkMatchCount, type Page, PageWriter, pageRowsFor } from "./stored-matches.ts";

/** The results from one mark up to another, and the keys of the pages that hold some of them. */
export interface Part {
  from: Mark;
  to: Mark;
  pages: string[];
}

export const PAGES_PER_PART = 2;
/** Every record of B has headings in the .mums file, with matches or without. */
export const RECORDS_PER_PART = 500_000;
const SHORTEST_ROW_BYTES = 18;

async function cutParts({ axes }: Plan, pages: Page[], { job, partials }: Context): Promise<Part[]> {
  const marks = pages.flatMap(({ marks, rows }) => marks.map((mark) => ({ mark, rows: rows / marks.length })));
  const partRows = PAGES_PER_PART * pageRowsFor(job.splitSize);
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
  const parts: Part[] = cuts.slice(1).map((to, i) => ({ from: cuts[i], to, pages: [] }));
  let first = 0;
  for (const page of pages.sort((one, other) => compareMarks(one.marks[0], other.marks[0]))) {
    while (compareMarks(parts[first].to, page.marks[0]) <= 0) first++;
    for (let i = first; i < parts.length && compareMarks(parts[i].from, page.last) <= 0; i++)
      parts[i].pages.push(page.key);
  }
  return parts;
}

export async function gather(
  plan: Plan,
  mapped: Finished<PlaneBlock, Mapped>,
  context: Context<CompareJob>,
): Promise<FanOut<Plan, Part>> {
  const joiner = new Joiner(plan.rules);
  const writer = new PageWriter(plan, context);
  const pages: Page[] = [];
  let matches = 0;
  const count = (rows: number): void => {
    matches += rows;
    checkMatchCount(matches, context.job);
  };
  const keep = (table: Float64Array): Promise<void> => {
    count(table.length / ROW_FIELDS);
    return writer.add(table);
  };

  let xChunk = 0;
  for await (const { task, value } of mapped) {
    if (task.xChunk > xChunk) await keep(joiner.advance(chunkStart(task.xChunk, plan.rules)));
    xChunk = task.xChunk;
    for (const page of value.pages) {
      count(page.rows);
      pages.push(page);
    }
    for (const table of value.loose) await keep(table);
    for (const table of value.pieces) joiner.add(table);
  }
  await keep(joiner.advance(Number.POSITIVE_INFINITY));
  const { resultBytes } = context.capacity;
  if (matches * SHORTEST_ROW_BYTES > resultBytes) {
    throw new InputError(
      `${plural(matches, "match", "matches")} do not fit in the ${formatBytes(resultBytes)} that are free. Make room, or raise --min-length.`,
    );
  }
  await writer.flush();
  return { common: plan, tasks: await cutParts(plan, pages.concat(writer.pages), context) };
}
