// Says how the files were understood, and stops where they do not fit together.
import { InputError } from "../../../base/errors.ts";
import { formatSome, plural } from "../../../base/units.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Context } from "../../../pipeline/context.ts";
import { type CorrelateJob, REFERENCES } from "../job.ts";
import type { Reading } from "../layout/grid.ts";
import { listHeadings, measureRank } from "../layout/headings.ts";

/** Files that were understood alike. `uri` is the first. */
export interface Group extends Reading {
  uri: string;
  files: number;
  isAgainst: boolean;
  /** Of a file for one sample: the heading of its values, if all have the same. */
  heading?: string;
}

export class Readings {
  readonly #groups = new Map<string, Group>();

  get groups(): Group[] {
    return [...this.#groups.values()];
  }

  add(group: Group): void {
    const measure = group.heading && measureRank(group.heading) >= 0 ? group.heading : "";
    const key = [group.isAgainst, group.how, measure, group.ignored.length, ...group.ignored.slice(0, 20)].join("\n");
    const known = this.#groups.get(key);
    const heading = known?.heading === group.heading ? group.heading : undefined;
    this.#groups.set(key, known ? { ...known, heading, files: known.files + group.files } : group);
  }
}

/** Files for one sample each must be of one kind, since values of two kinds would correlate with the kind. */
export function checkFilesMatch(groups: Group[]): void {
  const usual = groups.find(({ kind, files, heading }) => kind === "sample" && files > 1 && heading !== undefined);
  const odd = groups.find((group) => group !== usual && group.isAgainst === usual?.isAgainst);
  if (usual === undefined || odd === undefined) return;
  throw new InputError(
    `${usual.uri} has ${describe({ ...usual, files: 1 })}, but ${odd.uri} has ${describe({ ...odd, files: 1 })}. Name files of one kind, with a pattern or with --list.`,
  );
}

/** Many files with the same few headings for the same genes are more likely a sample each than repeats of one matrix. */
export function checkRepeats(groups: Group[], repeatedShare: number): void {
  const doubtful = groups.find(({ measures, files }) => measures && files > 2);
  if (doubtful?.measures === undefined || repeatedShare < 0.5) return;
  const { uri, files, measures } = doubtful;
  throw new InputError(
    `${uri} and ${plural(files - 1, "more file")} have the columns ${listHeadings(measures)} for the same genes. Choose a reading:\n  each file is a sample: --value-column ${excerpt(measures[0])}, or another of those\n  each column is a sample, to be averaged over the files: --sample-columns .`,
  );
}

function describe({ how, files, ignored, heading }: Group): string {
  const values = heading ? ` and values in ${excerpt(heading)}` : "";
  const without =
    ignored.length > 0
      ? `, without ${formatSome(
          ignored.map((name) => excerpt(name)),
          8,
        )}`
      : "";
  return `${files > 1 ? `${plural(files, "file")} like this: ` : ""}${how}${values}${without}`;
}

/** `patients` has the names of each side's. */
export function sayReadings(
  groups: Group[],
  patients: string[][],
  { job, sayRead, warn }: Context<CorrelateJob>,
): void {
  for (const group of groups) {
    const { uri, files, kind, ignored, isAgainst } = group;
    const folder = (isAgainst ? job.against : job.inputs)?.find((input) =>
      uri.startsWith(input.replace(/[/\\]?$/, "/")),
    );
    const names = patients[Number(isAgainst)];
    const range = `; ${plural(names.length, "sample")} in all, ${excerpt(names[0])} to ${excerpt(names[names.length - 1])}`;
    sayRead((files > 1 && folder) || uri, describe(group) + (kind === "matrix" && !group.transposed ? "" : range));
    if (kind === "matrix" && ignored.length > 0)
      warn(`${uri}: columns of text or annotation were left out: ${listHeadings(ignored)}.`);
  }
}

/** Bit k of `bits` stands for the reference rk. */
export function checkReferences(bits: number, { job, warn }: Context<CorrelateJob>): void {
  const seen = REFERENCES.filter((_, i) => bits & (2 << i));
  const meanings = "r1 is normal, r2 disease, r3 paired and r4 none";
  if (job.reference === undefined && seen.length > 1) {
    throw new InputError(
      `The records have the references ${seen.join(", ")}. Choose one with --reference: ${meanings}.`,
    );
  }
  if (job.reference === undefined || seen.includes(job.reference)) return;
  if (seen.length === 0) warn("--reference applies to records, and the inputs hold none.");
  else throw new InputError(`No record has the reference ${job.reference}. They have ${seen.join(", ")}: ${meanings}.`);
}
