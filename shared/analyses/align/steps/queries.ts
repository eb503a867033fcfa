// The round that reads the queries. Each task stores one split of them as batches.
import { InputError } from "../../../base/errors.ts";
import { mapInOrder } from "../../../base/in-order.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatBytes, formatCount, plural } from "../../../base/units.ts";
import { addDropped, type Dropped, NOTHING_DROPPED, warnOfDropped } from "../../../formats/sequences/dropped.ts";
import { isSurelyProtein, proteinAmongDna } from "../../../formats/sequences/molecule.ts";
import { wholeFile } from "../../../formats/sequences/splits.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { SplitReader } from "../../../pipeline/splitting/reading.ts";
import { sum } from "../../../stats/summaries.ts";
import { roughText } from "../input/first-records.ts";
import { batchOf, type Query } from "../input/packed-sequences.ts";
import { batchWeight, readQueries, weightOf } from "../input/queries.ts";
import type { AlignJob } from "../job.ts";
import { TRACE_BYTES_PER_LETTER } from "../traceback/traceback.ts";
import type { MapTask } from "./map.ts";
import { type Plan, SPLIT_BYTES } from "./plan.ts";
import type { Batched, Split, StoredBatch } from "./step-values.ts";
import { BATCHES, REQUESTS_AT_ONCE } from "./stored-values.ts";

/** Scores are 32-bit, with room to spare for the kernel's sums. */
const MOST_SCORE = 2 ** 30;
/** What a task holds for a hit. */
export const HIT_BYTES = 100;

interface Cut extends Plan {
  referenceSplits: Split[];
  weight: number;
}

interface QueryTask {
  split: Split;
  key: number;
}

/** What one split of the queries was like. */
interface Seen {
  uri: string;
  batches: { key: StoredBatch["key"]; queries: number; letters: number }[];
  empty: number;
  longest: number;
  dropped: Dropped;
}

export function listQuerySplits(plan: Plan, splits: Split[][], { job }: Context<AlignJob>): FanOut<Cut, QueryTask> {
  const referenceSplits = splits.slice(0, job.references.length).flat();
  const letters = referenceSplits.reduce(
    (most, { file, start, end }) => Math.max(most, roughText(file, end - start)),
    1,
  );
  const querySplits = splits.slice(job.references.length).flat();
  return {
    common: { ...plan, referenceSplits, weight: batchWeight(letters, job.splitSize ?? SPLIT_BYTES) },
    tasks: querySplits.map((split, key) => ({ split, key })),
  };
}

export async function storeQueries(
  { scoring, weight }: Cut,
  { split, key }: QueryTask,
  { job, partials, capacity }: Context<AlignJob>,
  reader: SplitReader,
): Promise<Seen> {
  const seen = { uri: split.file.uri, empty: 0, longest: 0, dropped: NOTHING_DROPPED };
  const mustBeDna = job.alphabet === "auto" && scoring.molecule === "dna";
  const mostLetters = Math.floor(capacity.memoryBytes / 2 / TRACE_BYTES_PER_LETTER);
  const noteDropped = (dropped: Dropped): void => {
    seen.dropped = addDropped(seen.dropped, dropped);
  };
  async function* groups(): AsyncGenerator<Query[]> {
    let group: Query[] = [];
    let total = 0;
    for await (const queries of readQueries(reader.blocks(split), mostLetters, noteDropped)) {
      for (const query of queries) {
        const { name, letters } = query;
        if (mustBeDna && isSurelyProtein(letters))
          throw proteinAmongDna(seen.uri, name || Buffer.from(letters).toString());
        seen.longest = Math.max(seen.longest, letters.length);
        if (letters.length === 0) seen.empty++;
        group.push(query);
        total += weightOf(letters.length, job.top);
        if (total < weight) continue;
        yield group;
        [group, total] = [[], total % weight];
      }
    }
    if (group.length > 0) yield group;
  }
  const batches = await mapInOrder(groups(), REQUESTS_AT_ONCE, async (group, place) => {
    const batch = batchOf(group);
    await BATCHES.put(partials, [key, place], batch);
    return { key: [key, place] as StoredBatch["key"], queries: group.length, letters: batch.letters.length };
  });
  return { ...seen, batches };
}

function checkFiles(seen: Seen[], warn: Context["warn"]): void {
  for (const uri of new Set(seen.map(({ uri }) => uri))) {
    const own = seen.filter((split) => split.uri === uri);
    warnOfDropped(warn, uri, own.map(({ dropped }) => dropped).reduce(addDropped));
    if (own.every(({ longest }) => longest === 0))
      throw new InputError(`${uri} has names but no sequences. Check that it is whole.`);
    const empty = sum(own.map((split) => split.empty));
    if (empty > 0) warn(`${uri} has ${plural(empty, "empty record")}, which cannot align.`);
  }
}

function checkSizes(
  { scoring, roughReferences, referenceSplits }: Cut,
  seen: Seen[],
  context: Context<AlignJob>,
): void {
  const { job, capacity } = context;
  const longest = seen.reduce((most, split) => Math.max(most, split.longest), 0);
  if (longest * Math.max(...scoring.gains) > MOST_SCORE) {
    throw new InputError(
      `A query of ${plural(longest, "letter")} could score more than ${formatCount(MOST_SCORE)}. ` +
        "Divide all scores and penalties by a common factor.",
    );
  }
  const batches = seen.flatMap((split) => split.batches);
  const queries = batches.reduce((most, batch) => Math.max(most, batch.queries), 0);
  const hitBytes = queries * Math.min(job.top, roughReferences) * HIT_BYTES;
  if (hitBytes > capacity.memoryBytes / 2) {
    throw new InputError(
      `The hits of ${plural(queries, "query", "queries")} would take about ${formatBytes(hitBytes)} of memory, and ` +
        `there is room for ${formatBytes(capacity.memoryBytes / 2)}. Lower --top, or search with fewer queries at a time.`,
    );
  }
  if (referenceSplits.length * batches.length > LIMITS.tasks) {
    throw new InputError(
      `${plural(batches.length, "batch", "batches")} of queries against ${plural(referenceSplits.length, "split")} are ` +
        `more than ${plural(LIMITS.tasks, "task")}. Raise --split-size, or search with fewer queries at a time.`,
    );
  }
}

export async function gatherQueries(
  cut: Cut,
  finished: Finished<QueryTask, Seen>,
  context: Context<AlignJob>,
): Promise<FanOut<Batched, MapTask>> {
  const seen = await mapInOrder(cut.fewQueries, REQUESTS_AT_ONCE, (file, key) =>
    storeQueries(cut, { split: wholeFile(file), key }, context, new SplitReader(context)),
  );
  for await (const { value } of finished) seen.push(value);
  checkFiles(seen, context.warn);
  checkSizes(cut, seen, context);
  const common: Batched = { scoring: cut.scoring, batches: [], queries: 0, queryLetters: 0 };
  for (const { key, queries, letters } of seen.flatMap(({ batches }) => batches)) {
    common.batches.push({ key, firstQuery: common.queries, letters });
    common.queries += queries;
    common.queryLetters += letters;
  }
  const tasks = cut.referenceSplits.flatMap((split, key) => common.batches.map((_, batch) => ({ split, key, batch })));
  return { common, tasks };
}
