// What the first batch's map task finds out about its split, besides scores.
import { addDropped, type Dropped, NOTHING_DROPPED } from "../../../formats/sequences/dropped.ts";
import { isSurelyProtein, proteinAmongDna } from "../../../formats/sequences/molecule.ts";
import type { RecordBatch } from "../../../formats/sequences/records.ts";
import type { Context } from "../../../pipeline/context.ts";
import { Catalogue, type Contents } from "../input/catalogue.ts";
import type { AlignJob } from "../job.ts";
import type { Chunks, Listener } from "../scoring/reference-chunks.ts";
import { Classifier, type Counts, countCodes, type ReferenceClass } from "../significance/composition.ts";
import type { Scoring } from "../substitution/scoring.ts";
import type { PlacedSplit } from "./step-values.ts";
import { CATALOGUES } from "./stored-values.ts";

export interface Survey {
  contents: Contents;
  dropped: Dropped;
  /** The letters at the split's two ends may be parts of references, so only the gather can class them. */
  continuedCounts: Counts;
  lastCounts: Counts;
  classes: ReferenceClass[];
}

export class Surveyor implements Listener {
  readonly #scoring: Scoring;
  readonly #task: Pick<PlacedSplit, "split" | "key">;
  readonly #context: Context<AlignJob>;
  readonly #catalogue = new Catalogue();
  readonly #classifier: Classifier;
  readonly #continuedCounts: Counts;
  readonly #lastCounts: Counts;
  #dropped = NOTHING_DROPPED;

  constructor(scoring: Scoring, task: Pick<PlacedSplit, "split" | "key">, context: Context<AlignJob>) {
    this.#scoring = scoring;
    this.#task = task;
    this.#context = context;
    this.#classifier = new Classifier(scoring);
    this.#continuedCounts = new Float64Array(scoring.codeCount);
    this.#lastCounts = new Float64Array(scoring.codeCount);
  }

  onEntry(batch: RecordBatch, i: number): void {
    if (!batch.continues(i)) {
      if (
        this.#context.job.alphabet === "auto" &&
        this.#scoring.molecule === "dna" &&
        isSurelyProtein(batch.sequence(i))
      )
        throw proteinAmongDna(this.#task.split.file.uri, batch.name(i) || batch.sequence(i).toString());
      this.#catalogue.begin(batch.title(i));
      this.#classifier.add(this.#lastCounts);
      this.#lastCounts.fill(0);
    }
    const [start, length] = [batch.sequenceStart(i), batch.length(i)];
    const counts = this.#catalogue.contents.records > 0 ? this.#lastCounts : this.#continuedCounts;
    countCodes(this.#scoring, counts, batch.bytes, start, start + length);
    this.#catalogue.addLetters(length);
  }

  onDropped(dropped: Dropped): void {
    this.#dropped = addDropped(this.#dropped, dropped);
  }

  /** Hands the chunks on, and stores each page of the catalogue as it fills. */
  async *storing(packs: AsyncIterable<Chunks>): AsyncGenerator<Chunks> {
    let stored = 0;
    const store = async (): Promise<void> => {
      for (const page of this.#catalogue.pages.splice(0))
        await CATALOGUES.put(this.#context.partials, [this.#task.key, stored++], page);
    };
    for await (const chunks of packs) {
      yield chunks;
      await store();
    }
    this.#catalogue.closePage();
    await store();
  }

  get survey(): Survey {
    return {
      contents: this.#catalogue.contents,
      dropped: this.#dropped,
      continuedCounts: this.#continuedCounts,
      lastCounts: this.#lastCounts,
      classes: this.#classifier.classes,
    };
  }
}
