// The genes and the patients of the one matrix that all inputs make together.
import { InputError } from "../../../base/errors.ts";
import { formatSome, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Names } from "../input/names.ts";
import { nameSamples } from "../input/sample-names.ts";
import type { CorrelateJob } from "../job.ts";
import type { Tiling } from "../tiles/tiling.ts";
import { isRow, isUsed, nameOf } from "./sides.ts";
import { isCounter } from "./totals.ts";

export interface Axes {
  /** In order of name, on each side. */
  genes: string[];
  patients: string[];
  tiling: Tiling;
}

/** The keys of one side's patients, and whether each has a value. */
export type Observed = Map<string, boolean>;

const LEAST_PATIENTS = 3;

/** The keys of the genes in order, and for each number of `all` its place among them or -1. */
export function placeGenes(
  all: Names,
  totals: Set<string>,
  chosen: string[] | undefined,
  { job, warn, sayRead }: Context<CorrelateJob>,
): { keys: string[]; places: Int32Array; rowGenes: number } {
  const isGene = all.all.map((key) => !totals.has(key) && !isCounter(nameOf(key, job)));
  const counters = [...new Set(all.all.filter((_, id) => !isGene[id]).map((key) => nameOf(key, job)))];
  if (counters.length > 0)
    warn(`Counters and totals are not genes, and were left out: ${formatSome(counters.sort())}.`);
  const { names: keys, places } = all.sorted((id) => isGene[id] && isUsed(all.all[id], job));
  const rows = new Set(keys.filter((key) => isRow(key, job)).map((key) => nameOf(key, job)));
  if (job.genes !== undefined && chosen !== undefined) {
    if (rows.size === 0 && all.all.length > 0) {
      const known = formatSome(all.all.slice(0, 3).map((key) => nameOf(key, job)));
      throw new InputError(
        `${job.genes} names no gene of the inputs. It has ${formatSome(chosen, 3)}, and they have such names as ${known}.`,
      );
    }
    // A list may have a heading.
    const absent = chosen.filter(
      (name, i) => !rows.has(name) && (i > 0 || !/^(genes?|symbols?|ids?|names?|x)([ _.]\w+)?$/i.test(name)),
    );
    if (absent.length > 0)
      warn(
        `${plural(absent.length, "gene")} of ${job.genes} ${absent.length > 1 ? "are" : "is"} not in the inputs: ${formatSome(absent)}.`,
      );
    sayRead(job.genes, `a list of genes, of which the inputs have ${rows.size}`);
  }
  if (keys.length < 2 || rows.size === 0 || (job.against && rows.size === keys.length)) {
    const [input, count] = job.against && rows.size > 0 ? [job.against[0], 0] : [job.inputs[0] ?? job.list, rows.size];
    throw new InputError(`${input}: the inputs hold ${plural(count, "gene")}, so there is no pair to correlate.`);
  }
  return { keys, places, rowGenes: rows.size };
}

function joinSides([own, other]: string[][], { job, warn }: Context<CorrelateJob>): string[] {
  const [ofOwn, ofOther] = [new Set(own), new Set(other)];
  const shared = own.filter((name) => ofOther.has(name));
  if (shared.length < LEAST_PATIENTS) {
    throw new InputError(
      `${job.inputs[0] ?? job.list} and ${job.against?.[0]} have ${plural(shared.length, "patient")} in common, and r needs ${LEAST_PATIENTS}. One has ${formatSome(own, 3)}, and the other ${formatSome(other, 3)}. Name the patients alike in both or, if the second has a row for each, say --transpose-against.`,
    );
  }
  const unshared = [...own.filter((name) => !ofOther.has(name)), ...other.filter((name) => !ofOwn.has(name))];
  if (unshared.length > 0)
    warn(
      `${plural(unshared.length, "patient is", "patients are")} on one side only, and left out: ${formatSome(unshared)}.`,
    );
  return shared;
}

/** The patients that have a value on every side, in order, each side's own, and the place of each key that has one. */
export function placePatients(
  sides: Observed[],
  context: Context<CorrelateJob>,
): { patients: string[]; bySide: string[][]; places: Map<string, number> } {
  const { job, warn } = context;
  const namings = sides.map((observed) => nameSamples([...observed.keys()]));
  const bySide = namings.map((names, side) => {
    const observed = new Set([...names].filter(([key]) => sides[side].get(key)).map(([, name]) => name));
    const lacking = [...new Set(names.values())].filter((name) => !observed.has(name)).sort();
    const input = (side > 0 ? job.against : job.inputs)?.[0] ?? job.list;
    if (observed.size === 0)
      throw new InputError(`${input}: the inputs hold no values, so there is no pair to correlate.`);
    if (observed.size === 1) {
      throw new InputError(
        `${input}: the inputs hold one sample, ${[...observed]}, and r needs ${LEAST_PATIENTS}. Name the other samples' files too or, if the table has a line for each gene and sample, name its columns with --gene-column, --sample-columns and --value-column.`,
      );
    }
    if (lacking.length > 0)
      warn(`${plural(lacking.length, "patient has", "patients have")} no values: ${formatSome(lacking)}.`);
    return [...observed].sort();
  });
  const patients = sides.length > 1 ? joinSides(bySide, context) : bySide[0];
  const placeOf = new Map(patients.map((name, place) => [name, place]));
  const places = namings.flatMap((names) => [...names].map(([key, name]) => [key, placeOf.get(name) ?? -1] as const));
  return { patients, bySide, places: new Map(places) };
}
