// What a user should know about the records that were read.
import { InputError } from "../../../base/errors.ts";
import { LIMITS } from "../../../base/limits.ts";
import { formatCount, formatPercent, formatSome, plural } from "../../../base/units.ts";
import { excerpt } from "../../../formats/text.ts";
import type { Context } from "../../../pipeline/context.ts";
import { sum } from "../../../stats/summaries.ts";
import type { CompareJob } from "../job.ts";
import type { Records } from "../packing/packer.ts";

/** A record this short, with letters that match nothing, is more likely a degenerate primer than a read or a contig. */
const PRIMER_LIKE_LETTERS = 60;
const LEAST_KNOWN_SHARE = { plain: 0.8, masked: 0.1 };

export function checkRecordCount(uri: string, count: number): void {
  if (count <= LIMITS.comparedRecords) return;
  throw new InputError(
    `With ${uri}, one side has more than ${formatCount(LIMITS.comparedRecords)} sequences, the limit for compare. Divide them among several runs.`,
  );
}

export function checkRecords(uri: string, { length, names }: Records): void {
  if (length === names.length) throw new InputError(`${uri} holds no sequences. Check that it was copied whole.`);
  const long = names.findIndex((name) => name.length > LIMITS.comparedNameLength);
  if (long < 0) return;
  throw new InputError(
    `${uri}: the name of record ${formatCount(long + 1)} has more than ${formatCount(LIMITS.comparedNameLength)} characters. Is a line end missing after it?`,
  );
}

export function warnOfUnknownLetters(
  uri: string,
  records: Records,
  protein: boolean,
  context: Context<CompareJob>,
): void {
  const { job, warn } = context;
  const [known, letters] = [sum(records.known), records.length - records.names.length];
  const share = `Only ${formatPercent(known, letters)} of the letters in ${uri}`;
  if (job.maskLowercase && known < LEAST_KNOWN_SHARE.masked * letters)
    warn(`${share} can match. If it is written in lower case throughout, leave out --mask-lowercase.`);
  if (!job.maskLowercase && !protein && known < LEAST_KNOWN_SHARE.plain * letters)
    warn(`${share} are A, C, G, T or U, and no others match.`);
}

/** Primers that are given without --primers would otherwise have no sites, and nothing to say why. */
export function warnOfShortRecords(
  uri: string,
  records: Records,
  protein: boolean,
  context: Context<CompareJob>,
): void {
  const { names, starts, known } = records;
  const { minLength, maxMismatches, maskLowercase } = context.job;
  const [short, degenerate]: string[][] = [[], []];
  let mayBePrimers = false;
  for (const [i, name] of names.entries()) {
    const letters = (starts[i + 1] ?? records.length + 1) - 1 - starts[i];
    const isPrimerLike = !protein && letters > 0 && letters <= PRIMER_LIKE_LETTERS;
    if (letters < minLength) short.push(name);
    else if (isPrimerLike && !maskLowercase && letters - known[i + 1] > maxMismatches) degenerate.push(name);
    else continue;
    mayBePrimers ||= isPrimerLike;
  }
  const some = (found: string[]): string => `${plural(found.length, "record")} (${formatSome(found, 3)})`;
  const faults = [
    short.length > 0 && `${some(short)} cannot match, being shorter than --min-length ${minLength}`,
    degenerate.length > 0 && `${some(degenerate)} cannot match whole, since N and IUPAC codes match nothing`,
  ].filter(Boolean);
  const cure = mayBePrimers ? " To find primers, give them with -a and add --primers." : "";
  if (faults.length > 0) context.warn(`${uri}: ${faults.join(", and ")}.${cure}`);
}

/** `earlier` has the file of each name so far on this side, and is given the new ones. */
export function warnOfRepeatedNames(
  uri: string,
  names: string[],
  earlier: Map<string, string>,
  { warn }: Context,
): void {
  let repeated: string | undefined;
  for (const name of names) {
    if (earlier.has(name)) repeated ??= name;
    else earlier.set(name, uri);
  }
  if (repeated === undefined) return;
  const first = earlier.get(repeated);
  const where = first === uri ? `${uri} has several records` : `${first} and ${uri} each have a record`;
  warn(`${where} named ${excerpt(repeated)}. The results cannot tell them apart.`);
}
