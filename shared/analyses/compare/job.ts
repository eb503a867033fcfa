import * as z from "zod/mini";
import { jobSchema, listOf, path, skipBadRecords, wholeNumber } from "../../pipeline/job.ts";

const MOST_MISMATCHES = 100;
export const DEFAULT_MIN_LENGTH = 20;

const files = z.optional(listOf(path).check(z.minLength(1)));

export const schema = jobSchema("compare", {
  a: files,
  b: files,
  pairs: z.optional(path),
  minLength: z._default(wholeNumber(1), DEFAULT_MIN_LENGTH),
  maxMismatches: z._default(wholeNumber(0, MOST_MISMATCHES), 0),
  strand: z._default(z.enum(["both", "forward"]), "both"),
  alphabet: z._default(z.enum(["auto", "dna", "protein"]), "auto"),
  /** Left out, it follows from the size of the inputs. */
  maxMatches: z.optional(wholeNumber(1)),
  primers: z.optional(z.boolean()),
  maskLowercase: z.optional(z.boolean()),
  skipBadRecords,
}).check(
  z.refine(
    ({ a, b, pairs }) => (pairs === undefined ? a !== undefined && b !== undefined : (a ?? b) === undefined),
    "Name sequence files with -a and -b, or one file of pairs with --pairs",
  ),
  z.refine(
    ({ primers, pairs, alphabet }) => !primers || (pairs === undefined && alphabet !== "protein"),
    "--primers seeks the primers of -a in the DNA of -b, so it goes with neither --pairs nor --alphabet protein",
  ),
);

export type CompareJob = z.output<typeof schema>;

export function mapInputs(job: CompareJob, rename: (path: string) => string): CompareJob {
  if (job.pairs) return { ...job, pairs: rename(job.pairs) };
  return { ...job, a: job.a?.map((file) => rename(file)), b: job.b?.map((file) => rename(file)) };
}
