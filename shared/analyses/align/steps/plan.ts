import { InputError } from "../../../base/errors.ts";
import { inOrder, mapInOrder } from "../../../base/in-order.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatBytes, formatCount, KIB, MIB, plural } from "../../../base/units.ts";
import { readBlocks, releaseBlock } from "../../../formats/sequences/blocks.ts";
import { parseRecords } from "../../../formats/sequences/records.ts";
import {
  cutSplits,
  openSequenceFile,
  type SequenceFile,
  wholeFile,
  whyUnsplittable,
} from "../../../formats/sequences/sequence-file.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut } from "../../../pipeline/rounds.ts";
import type { ObjectStore } from "../../../storage/stores.ts";
import { type Sample, sampleFile } from "../input/first-records.ts";
import { Composition, chooseMolecule, isSurelyProtein, proteinAmongDna } from "../input/molecule.ts";
import { batchOf, type Query } from "../input/packed-sequences.ts";
import type { AlignJob } from "../job.ts";
import { chooseScoring } from "../substitution/choose-scoring.ts";
import { loadMatrix } from "../substitution/matrix.ts";
import { TRACE_BYTES_PER_LETTER } from "../traceback/traceback.ts";
import { BATCHES, type Pairing, type Plan } from "./step-values.ts";

/** Small, because a task holds its references' names, and a reduce task reads its split again. */
const SPLIT_BYTES = 16 * MIB;
/** What a map task should stay under: a few minutes of one core. */
const TASK_CELLS = 2e12;
const LEAST_BATCH = 4 * KIB;
const MOST_BATCH = 256 * KIB;
/** A record belongs to one task however long it is. Where records are long, they are taken to be chromosomes. */
export const CHROMOSOME_LETTERS = 256 * MIB;
export const USUAL_COMPRESSION = 4;
/** Scores are 32-bit, with room to spare for the kernel's sums. */
const MOST_SCORE = 2 ** 30;
/** What gather holds for a hit. */
export const HIT_BYTES = 100;
export const REQUESTS_AT_ONCE = 8;

/** What is known of a file of references without reading it. */
export interface Extent {
  size: number;
  splittable: boolean;
  /** Rough. */
  textBytes: number;
  records: number;
  longRecords: boolean;
}

export function extentOf({ file, records, bytes, whole }: Sample): Extent {
  const textBytes = whole ? bytes : file.size * (file.compression === "none" ? 1 : USUAL_COMPRESSION);
  return {
    size: file.size,
    splittable: !whyUnsplittable(file),
    textBytes,
    records: Math.ceil((records.length * textBytes) / Math.max(1, bytes)),
    longRecords: records.length === 1,
  };
}

/** A query counts toward its batch by its letters, its name and its hits. */
export function weightOf(letters: number, top: number): number {
  return letters + 16 + Math.min(top, LEAST_BATCH);
}

/** The weight of a batch of queries. */
export function batchWeight(references: Extent[], splitBytes: number): number {
  const taskLetters = references.reduce((most, { size, splittable, textBytes, longRecords }) => {
    const inSplit = splittable ? textBytes * Math.min(1, splitBytes / size) : textBytes;
    return Math.max(most, inSplit, longRecords ? Math.min(textBytes, CHROMOSOME_LETTERS) : 0);
  }, 1);
  return Math.max(LEAST_BATCH, Math.floor(Math.min(MOST_BATCH, splitBytes, TASK_CELLS / 2 / taskLetters)));
}

async function* readQueries(objects: ObjectStore, file: SequenceFile, mostLetters: number): AsyncGenerator<Query> {
  const ready: Query[] = [];
  let open: (Query & { more: Uint8Array[]; length: number }) | undefined;
  let count = 0;
  const close = (): void => {
    if (open) ready.push(open.more.length ? { ...open, letters: Buffer.concat([open.letters, ...open.more]) } : open);
  };
  for await (const block of readBlocks(objects, wholeFile(file))) {
    parseRecords(block, (batch) => {
      for (let i = 0; i < batch.count; i++) {
        const [letters, qualities] = [Buffer.from(batch.sequence(i)), batch.qualities(i)];
        if (batch.continues(i)) open?.more.push(letters);
        else {
          close();
          const name = batch.name(i) || `query_${count + 1}`;
          open = { name, letters, qualities: qualities && Buffer.from(qualities), more: [], length: 0 };
          count++;
        }
        if (!open) continue;
        open.length += letters.length;
        if (open.length <= mostLetters) continue;
        throw new InputError(
          `${file.uri}: the query ${excerpt(open.name)} has more than ${plural(mostLetters, "letter")}, which is ` +
            "the most that fits in memory. Give the longer sequences as references, or use fanseq compare.",
        );
      }
    });
    releaseBlock(block);
    yield* ready.splice(0);
  }
  close();
  yield* ready;
}

/** Stores the queries in batches, and says what they were like. */
async function storeQueries(
  { job, objects, partials, capacity }: Context<AlignJob>,
  file: SequenceFile,
  weight: number,
) {
  const composition = new Composition();
  const seen = {
    batches: 0,
    queries: 0,
    queryLetters: 0,
    empty: 0,
    longest: 0,
    protein: undefined as string | undefined,
  };
  async function* batches(): AsyncGenerator<Query[]> {
    let batch: Query[] = [];
    let total = 0;
    for await (const query of readQueries(
      objects,
      file,
      Math.floor(capacity.memoryBytes / 2 / TRACE_BYTES_PER_LETTER),
    )) {
      const { length } = query.letters;
      composition.add(query.letters);
      if (seen.protein === undefined && isSurelyProtein(query.letters)) seen.protein = query.name;
      seen.queries++;
      seen.queryLetters += length;
      seen.longest = Math.max(seen.longest, length);
      if (length === 0) seen.empty++;
      batch.push(query);
      total += weightOf(length, job.top);
      if (total < weight) continue;
      yield batch;
      [batch, total] = [[], total % weight];
    }
    if (batch.length > 0) yield batch;
  }
  for await (const _ of inOrder(batches(), REQUESTS_AT_ONCE, (batch, i) => BATCHES.put(partials, i, batchOf(batch))))
    seen.batches++;
  return { ...seen, uri: file.uri, molecule: composition.molecule };
}

export async function plan(context: Context<AlignJob>): Promise<FanOut<Plan, Pairing>> {
  const { job, objects, capacity } = context;
  const splitBytes = job.splitSize ?? SPLIT_BYTES;
  const matrix = job.matrix === undefined ? undefined : await loadMatrix(objects, job.matrix);
  const queryFile = await openSequenceFile(objects, job.queries);
  const references = await mapInOrder(job.references, REQUESTS_AT_ONCE, async (uri) => {
    const sample = await sampleFile(objects, uri);
    return { uri, file: sample.file, molecule: sample.molecule, ...extentOf(sample) };
  });
  const splits = references.flatMap(({ file }) => cutSplits(file, splitBytes, capacity.unsplitBytes));
  const seen = await storeQueries(context, queryFile, batchWeight(references, splitBytes));
  const { batches, queries, queryLetters } = seen;

  const molecule = chooseMolecule(job.alphabet, [seen, ...references], matrix?.molecule);
  if (job.alphabet === "auto" && molecule === "dna" && seen.protein !== undefined)
    throw proteinAmongDna(job.queries, seen.protein);
  const scoring = chooseScoring(job, molecule, matrix);
  if (queryLetters === 0) throw new InputError(`${job.queries} has names but no sequences. Check that it is whole.`);
  if (seen.empty > 0) context.warn(`${job.queries} has ${plural(seen.empty, "empty record")}, which cannot align.`);
  if (seen.longest * Math.max(...scoring.gains) > MOST_SCORE) {
    throw new InputError(
      `A query of ${plural(seen.longest, "letter")} could score more than ${formatCount(MOST_SCORE)}. ` +
        "Divide all scores and penalties by a common factor.",
    );
  }
  const records = references.reduce((sum, reference) => sum + reference.records, 0);
  const hitBytes = queries * Math.min(job.top, records) * HIT_BYTES;
  if (hitBytes > capacity.memoryBytes / 2) {
    throw new InputError(
      `The hits of ${plural(queries, "query", "queries")} would take about ${formatBytes(hitBytes)} of memory, and ` +
        `there is room for ${formatBytes(capacity.memoryBytes / 2)}. Lower --top, or search with fewer queries at a time.`,
    );
  }
  if (splits.length * batches > LIMITS.tasks) {
    throw new InputError(
      `${plural(batches, "batch", "batches")} of queries against ${plural(splits.length, "split")} are more than ` +
        `${plural(LIMITS.tasks, "task")}. Raise --split-size, or search with fewer queries at a time.`,
    );
  }
  return {
    common: { scoring, batches, queries, queryLetters },
    tasks: splits.flatMap((split) => Array.from({ length: batches }, (_, batch) => ({ split, batch }))),
  };
}
