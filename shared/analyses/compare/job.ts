import * as z from "zod/mini";
import { jobSchema, path, wholeNumber } from "../../pipeline/job.ts";

const MOST_MISMATCHES = 100;

export const schema = jobSchema("compare", {
  a: z.optional(path),
  b: z.optional(path),
  pairs: z.optional(path),
  minLength: z._default(wholeNumber(1), 20),
  maxMismatches: z._default(wholeNumber(0, MOST_MISMATCHES), 0),
  strand: z._default(z.enum(["both", "forward"]), "both"),
  alphabet: z._default(z.enum(["auto", "dna", "protein"]), "auto"),
  maxMatches: z._default(wholeNumber(1), 10_000_000),
}).check(
  z.refine(
    ({ a, b, pairs }) => (pairs === undefined ? a !== undefined && b !== undefined : (a ?? b) === undefined),
    "Name two sequence files with -a and -b, or one file of pairs with --pairs",
  ),
);

export type CompareJob = z.output<typeof schema>;

export function mapInputs(job: CompareJob, rename: (path: string) => string): CompareJob {
  if (job.pairs) return { ...job, pairs: rename(job.pairs) };
  return { ...job, a: rename(job.a as string), b: rename(job.b as string) };
}
