// Gathers the pack round: lays the records of each side end to end, and chooses the route.
import { serialize } from "node:v8";
import { InputError } from "../../../base/errors.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatCount } from "../../../base/units.ts";
import { addDropped, warnOfDropped } from "../../../formats/sequences/dropped.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { FanOut, Finished } from "../../../pipeline/rounds.ts";
import { sum } from "../../../stats/summaries.ts";
import {
  checkRecordCount,
  checkRecords,
  warnOfRepeatedNames,
  warnOfShortRecords,
  warnOfUnknownLetters,
} from "../input/content-checks.ts";
import { checkPrimerLetters, checkPrimers, primerCodes } from "../input/primers.ts";
import type { CompareJob } from "../job.ts";
import { type Catalogue, SIDES, type Side } from "../packing/axis.ts";
import { appendRecords, noRecords, type Records } from "../packing/packer.ts";
import type { StoredAxis } from "../packing/strips.ts";
import { chanceMatches } from "../seeding/rules.ts";
import type { Opened, Packed, PackTask } from "./pack.ts";
import { type Route, routeFor } from "./plane.ts";
import { listChunks, type Seeded, type SeedTask } from "./seed.ts";
import { catalogueKey, PRIMERS_KEY } from "./stored-letters.ts";

const NAMES_AT_ONCE = 65_536;

/** Builds the axis of one side, a file at a time. */
class AxisBuilder {
  readonly records = noRecords();
  longestPrimer = 0;
  readonly #keys: string[] = [];
  readonly #starts = [0];
  readonly #filesByName = new Map<string, string>();
  readonly #side: Side;
  readonly #protein: boolean;
  readonly #context: Context<CompareJob>;

  constructor(side: Side, protein: boolean, context: Context<CompareJob>) {
    this.#side = side;
    this.#protein = protein;
    this.#context = context;
  }

  get stored(): StoredAxis {
    return { keys: this.#keys, starts: Float64Array.from(this.#starts) };
  }

  /** Gives the file's own records. */
  addFile(uri: string, splits: Packed[]): Records {
    const file = noRecords();
    for (const { records, stored } of splits) {
      appendRecords(file, records);
      for (const { key, length } of stored) this.#starts.push(this.#starts[this.#keys.push(key) - 1] + length);
    }
    const before = this.records.names.length;
    const unnamed = (number: number): string =>
      this.#context.job.pairs ? `pair${number}_${this.#side}` : `sequence${number}`;
    file.names = file.names.map((name, i) => name || unnamed(before + i + 1));
    appendRecords(this.records, file);
    this.#check(uri, file);
    return file;
  }

  catalogue(): Catalogue {
    const { names, starts, length } = this.records;
    const nameStarts = new Uint32Array(names.length + 1);
    for (const [i, name] of names.entries()) nameStarts[i + 1] = nameStarts[i] + Buffer.byteLength(name);
    const groups = Array.from({ length: Math.ceil(names.length / NAMES_AT_ONCE) }, (_, i) =>
      Buffer.from(names.slice(i * NAMES_AT_ONCE, (i + 1) * NAMES_AT_ONCE).join("")),
    );
    return { starts: Float64Array.from(starts.concat(length + 1)), names: Buffer.concat(groups), nameStarts };
  }

  #check(uri: string, file: Records): void {
    const { job } = this.#context;
    checkRecordCount(uri, this.records.names.length);
    checkRecords(uri, file);
    if (!job.pairs) warnOfRepeatedNames(uri, file.names, this.#filesByName, this.#context);
    if (job.primers && this.#side === "a") {
      checkPrimerLetters(uri, this.records);
      this.longestPrimer = Math.max(this.longestPrimer, checkPrimers(uri, file));
      return;
    }
    warnOfUnknownLetters(uri, file, this.#protein, this.#context);
    if (!job.pairs && !job.primers) warnOfShortRecords(uri, file, this.#protein, this.#context);
  }
}

function checkRoute(
  { rules, across, up, mostMatches }: Route,
  known: number[],
  { job, warn }: Context<CompareJob>,
): void {
  if (job.pairs) return;
  if (across * up > LIMITS.tasks) {
    throw new InputError(
      `The sequences would be cut into more than ${formatCount(LIMITS.tasks)} blocks, the limit. Raise --split-size.`,
    );
  }
  const expected = job.primers ? 0 : chanceMatches(rules, known[0], known[1]);
  if (expected <= mostMatches) return;
  warn(
    `Unrelated sequences of these lengths have about ${formatCount(Number(expected.toPrecision(2)))} matches by chance, ` +
      `and the limit is ${formatCount(mostMatches)}. Raise --min-length, or --max-matches.`,
  );
}

export async function layOutAxes(
  { inputs, protein }: Opened,
  finished: Finished<PackTask, Packed[]>,
  context: Context<CompareJob>,
): Promise<FanOut<Seeded, SeedTask>> {
  const { job, partials } = context;
  const splits = inputs.map((): Packed[][] => []);
  for await (const { task, value } of finished) splits[task.input].push(value);
  const [a, b] = SIDES.map((side) => new AxisBuilder(side, protein, context));
  for (const [input, { file, sides }] of inputs.entries()) {
    const added = sides.map((side, i) =>
      ({ a, b })[side].addFile(
        file.uri,
        splits[input].map((packed) => packed[i]),
      ),
    );
    warnOfDropped(context.warn, file.uri, added.map(({ dropped }) => dropped).reduce(addDropped));
  }
  await Promise.all([
    partials.put(catalogueKey("a"), serialize(a.catalogue())),
    partials.put(catalogueKey("b"), serialize(b.catalogue())),
    job.primers && partials.put(PRIMERS_KEY, primerCodes(a.records)),
  ]);

  const axisOf = ({ records }: AxisBuilder) => ({ length: records.length + 1, records: records.names.length });
  const settings = job.primers ? { ...job, minLength: a.longestPrimer } : job;
  const route = routeFor(settings, protein, { a: axisOf(a), b: axisOf(b) });
  checkRoute(route, [sum(a.records.known), sum(b.records.known)], context);
  return listChunks({ ...route, stored: { a: a.stored, b: b.stored } });
}
