// The round that scores. A task is one batch of queries against one split of the references.
import { InputError } from "../../../base/errors.ts";
import { formatSome } from "../../../base/units.ts";
import { addDropped, type Dropped, NOTHING_DROPPED, warnOfDropped } from "../../../formats/sequences/dropped.ts";
import { readCutRecords } from "../../../formats/sequences/long-records.ts";
import { isSurelyProtein, proteinAmongDna } from "../../../formats/sequences/molecule.ts";
import type { RecordBatch } from "../../../formats/sequences/records.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import type { SplitReader } from "../../../pipeline/splitting/reading.ts";
import { Catalogue, type Contents } from "../input/catalogue.ts";
import { roughText } from "../input/first-records.ts";
import type { AlignJob } from "../job.ts";
import { batchThreads } from "../scoring/batch-threads.ts";
import { type Chunks, type Listener, overlapFor, packChunks } from "../scoring/reference-chunks.ts";
import { scoreSplit } from "../scoring/score-split.ts";
import { Scoreboard } from "../scoring/scoreboard.ts";
import { listRankTasks, type RankTask } from "./rank.ts";
import type { Batched, PlacedSplit, Scored, Split } from "./step-values.ts";
import { CATALOGUES, HITS, loadBatch, SUMS } from "./stored-values.ts";

export interface MapTask {
  split: Split;
  key: number;
  batch: number;
}

/** What the first batch's task says of its split. */
interface Survey {
  contents: Contents;
  dropped: Dropped;
}

/** Catalogues a split while it is scored. */
class Surveyor implements Listener {
  readonly #catalogue = new Catalogue();
  readonly #task: MapTask;
  readonly #mustBeDna: boolean;
  #dropped = NOTHING_DROPPED;

  constructor(task: MapTask, mustBeDna: boolean) {
    this.#task = task;
    this.#mustBeDna = mustBeDna;
  }

  onEntry(batch: RecordBatch, i: number): void {
    if (!batch.continues(i)) {
      if (this.#mustBeDna && isSurelyProtein(batch.sequence(i)))
        throw proteinAmongDna(this.#task.split.file.uri, batch.name(i) || batch.sequence(i).toString());
      this.#catalogue.begin(batch.title(i));
    }
    this.#catalogue.addLetters(batch.length(i));
  }

  onDropped(dropped: Dropped): void {
    this.#dropped = addDropped(this.#dropped, dropped);
  }

  /** Hands the chunks on, and stores each page of the catalogue as it fills. */
  async *storing(packs: AsyncIterable<Chunks>, { partials }: Context): AsyncGenerator<Chunks> {
    let stored = 0;
    const store = async (): Promise<void> => {
      for (const page of this.#catalogue.pages.splice(0))
        await CATALOGUES.put(partials, [this.#task.key, stored++], page);
    };
    for await (const chunks of packs) {
      yield chunks;
      await store();
    }
    this.#catalogue.closePage();
    await store();
  }

  get survey(): Survey {
    return { contents: this.#catalogue.contents, dropped: this.#dropped };
  }
}

export async function map(
  { scoring, batches }: Batched,
  task: MapTask,
  context: Context<AlignJob>,
  reader: SplitReader,
): Promise<Survey | undefined> {
  const { job, partials } = context;
  const { split, key } = task;
  const batch = await loadBatch(partials, batches[task.batch]);
  const surveyor =
    task.batch > 0 ? undefined : new Surveyor(task, job.alphabet === "auto" && scoring.molecule === "dna");
  const packs = packChunks(readCutRecords(reader, split, { readOn: true }), overlapFor(scoring, batch), surveyor);
  const board = new Scoreboard(batch.names.length, job.top);
  await scoreSplit(
    batchThreads(context, { scoring, batch }),
    {
      chunks: surveyor?.storing(packs, context) ?? packs,
      roughLetters: roughText(split.file, split.end - split.start),
    },
    board,
    context.progress,
  );
  await Promise.all([
    SUMS.put(partials, [key, task.batch], board.sums),
    HITS.put(partials, [key, task.batch], board.hits),
  ]);
  return surveyor?.survey;
}

/** Numbers the references, and joins the parts of those that were cut. */
export async function gatherSurveys(
  batched: Batched,
  finished: Finished<MapTask, Survey | undefined>,
  { job, warn }: Context<AlignJob>,
): Promise<FanOut<Scored, RankTask>> {
  const scored: Scored = { ...batched, splits: [], references: 0, referenceLetters: 0 };
  const dropped = new Map<string, Dropped>();
  /** The last reference so far, and the split in which it begins. */
  let open: { title: string; home: PlacedSplit } | undefined;
  for await (const { task, value } of finished) {
    if (!value) continue;
    const [{ split, key }, { continued, records, last, letters }] = [task, value.contents];
    dropped.set(split.file.uri, addDropped(dropped.get(split.file.uri) ?? NOTHING_DROPPED, value.dropped));
    const placed: PlacedSplit = {
      split,
      key,
      firstReference: scored.references,
      places: records,
      lastLength: last.length,
    };
    if (open && continued > 0) {
      placed.continued = { title: open.title, position: open.home.lastLength };
      placed.firstReference--;
      placed.places++;
      open.home.lastLength += continued;
    }
    if (records > 0) open = { title: last.title, home: placed };
    if (placed.places > 0) scored.splits.push(placed);
    scored.references += records;
    scored.referenceLetters += letters;
  }
  for (const [uri, sum] of dropped) warnOfDropped(warn, uri, sum);
  if (scored.referenceLetters === 0)
    throw new InputError(`${formatSome(job.references)}: the references have names but no sequences.`);
  return { common: scored, tasks: listRankTasks(scored) };
}
