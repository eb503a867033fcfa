// The plan step, and the round that packs each split of the inputs into strips.
import { inOrder } from "../../../base/in-order.ts";
import { KIB, MIB } from "../../../base/units.ts";
import { releaseBlock } from "../../../formats/sequences/blocks.ts";
import { readCutRecords } from "../../../formats/sequences/long-records.ts";
import type { SequenceFile } from "../../../formats/sequences/sequence-file.ts";
import { DEFAULT_SPLIT_BYTES } from "../../../formats/sequences/splits.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut } from "../../../pipeline/rounds.ts";
import type { InputSplit } from "../../../pipeline/splitting/inputs.ts";
import type { SplitReader } from "../../../pipeline/splitting/reading.ts";
import type { Planned } from "../../../pipeline/splitting/rounds.ts";
import { checkRecordCount } from "../input/content-checks.ts";
import { type Input, openInputs } from "../input/inputs.ts";
import { PairReader } from "../input/pairs.ts";
import { checkPrimerLetters } from "../input/primers.ts";
import { type CompareJob, DEFAULT_MIN_LENGTH } from "../job.ts";
import type { Side } from "../packing/axis.ts";
import { appendRecords, noRecords, type Packing, type Records } from "../packing/packer.ts";
import { encodeStrips, type Strip } from "../packing/strips.ts";
import type * as Work from "../work.ts";

export interface Opened {
  inputs: Input[];
  protein: boolean;
}

export interface PackTask {
  input: number;
  split: InputSplit<SequenceFile>;
}

/** What a split adds to one side. */
export interface Packed {
  records: Records;
  stored: { key: string; length: number }[];
}

/** Strips are stored together up to about this many letters: few requests for a chunk, and little beyond its ends. */
export const STORED_LETTERS = 4 * MIB;
const LEAST_SPLIT_BYTES = 64 * KIB;

/** A file of pairs is read whole, so that a fault can be named by its line. */
export function splitBytesFor({ size }: { size: number }, job: Pick<CompareJob, "pairs" | "splitSize">): number {
  return Math.max(LEAST_SPLIT_BYTES, job.pairs ? size : (job.splitSize ?? DEFAULT_SPLIT_BYTES));
}

export async function plan(context: Context<CompareJob>): Promise<Planned<Opened, SequenceFile>> {
  const { job, warn } = context;
  if (job.primers && job.minLength !== DEFAULT_MIN_LENGTH)
    warn("--min-length has no effect with --primers, where each primer must match whole.");
  const common = await openInputs(context);
  return { common, inputs: common.inputs.map(({ file }) => ({ file, splitBytes: splitBytesFor(file, job) })) };
}

export function listSplits(common: Opened, splits: InputSplit<SequenceFile>[][]): FanOut<Opened, PackTask> {
  return { common, tasks: splits.flatMap((own, input) => own.map((split) => ({ input, split }))) };
}

/** The case of a primer's letters means nothing. */
export function packingFor(job: CompareJob, side: Side, protein: boolean): Packing {
  const keepText = Boolean(job.primers) && side === "a";
  return { protein, keepText, maskLowercase: Boolean(job.maskLowercase) && !keepText };
}

class StripWriter {
  readonly packed: Packed = { records: noRecords(), stored: [] };
  readonly #prefix: string;
  readonly #context: Context;
  #strips: Strip[] = [];
  #held = 0;
  #writing: Promise<void> = Promise.resolve();

  constructor(prefix: string, context: Context) {
    this.#prefix = prefix;
    this.#context = context;
  }

  async add(records: Records, planes: Uint8Array): Promise<void> {
    appendRecords(this.packed.records, records);
    if (records.length > 0) this.#strips.push({ position: this.#held, length: records.length, planes });
    this.#held += records.length;
    if (this.#held >= STORED_LETTERS) await this.#store();
  }

  async finish(): Promise<Packed> {
    if (this.#held > 0) await this.#store();
    await this.#writing;
    return this.packed;
  }

  /** One value is on its way while the next is packed. */
  async #store(): Promise<void> {
    await this.#writing;
    // Blocks end where reads happen to, so a repeated task may divide its letters otherwise. A key names its letters.
    const key = `${this.#prefix}/${this.packed.records.length - this.#held}-${this.#held}`;
    this.#writing = this.#context.partials.put(key, encodeStrips(this.#strips));
    // A failure is raised when it is next awaited. Until then it must not count as unhandled.
    this.#writing.catch(() => {});
    this.packed.stored.push({ key, length: this.#held });
    [this.#strips, this.#held] = [[], 0];
  }
}

/** Gives one value for each side that the input feeds. */
export async function pack(
  { inputs, protein }: Opened,
  { input, split }: PackTask,
  context: Context<CompareJob>,
  reader: SplitReader,
): Promise<Packed[]> {
  const { job, threads } = context;
  const { file, sides } = inputs[input];
  const work = threads.work<typeof Work>();
  const pairs = job.pairs ? new PairReader(protein) : undefined;
  const packing = packingFor(job, sides[0], protein);
  const writers = sides.map((side) => new StripWriter(`strips/${side}/${input}/${split.start}`, context));
  const packedBlocks = inOrder(
    readCutRecords(reader, split),
    () => threads.width,
    async (block) => {
      const packed = await Promise.all((pairs?.read(block) ?? [block]).map((own) => work.packRecords(own, packing)));
      releaseBlock(block);
      context.progress(block.share);
      return packed;
    },
  );
  for await (const packed of packedBlocks) {
    for (const [i, { records, planes }] of packed.entries()) await writers[i].add(records, planes);
    const { records } = writers[0].packed;
    checkRecordCount(file.uri, records.names.length);
    if (packing.keepText) checkPrimerLetters(file.uri, records);
  }
  return Promise.all(writers.map((writer) => writer.finish()));
}
