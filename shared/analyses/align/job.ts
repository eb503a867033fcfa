import * as z from "zod/mini";
import { jobSchema, listOf, path, skipBadRecords, wholeNumber } from "../../pipeline/job.ts";
import { isMatrixName } from "./substitution/matrix.ts";
import { MAX_MAGNITUDE } from "./substitution/scoring.ts";

const score = z.optional(wholeNumber(1, MAX_MAGNITUDE));
const PENALTY_RULE = `is a penalty, which is subtracted. It must be a whole number from 1 to ${MAX_MAGNITUDE}`;
const penalty = z.optional(
  z.number(PENALTY_RULE).check(z.refine((n) => Number.isInteger(n) && n >= 1 && n <= MAX_MAGNITUDE, PENALTY_RULE)),
);

const files = listOf(path).check(z.minLength(1));

/** The defaults for scoring and strand depend on the molecule, so choose-scoring.ts supplies them. */
export const schema = jobSchema("align", {
  /** A single file stays a string, which is what programs that read a job expect. */
  queries: z.pipe(files, z.transform(oneOrList)),
  references: files,
  top: z._default(wholeNumber(1), 5),
  strand: z.optional(z.enum(["both", "forward"])),
  alphabet: z._default(z.enum(["auto", "dna", "protein"]), "auto"),
  match: score,
  mismatch: penalty,
  matrix: z.optional(path),
  gapOpen: penalty,
  gapExtend: penalty,
  gap: penalty,
  maxEvalue: z.optional(z.number().check(z.positive("must be more than 0"))),
  skipBadRecords,
}).check(
  z.refine(
    ({ matrix, match, mismatch }) => matrix === undefined || (match ?? mismatch) === undefined,
    "--matrix scores every pair of letters, so it cannot go with --match or --mismatch. Give one or the other",
  ),
  z.refine(
    ({ gap, gapOpen, gapExtend }) => gap === undefined || (gapOpen ?? gapExtend) === undefined,
    "--gap sets both --gap-open and --gap-extend, so it cannot go with them. Give one or the other",
  ),
);

export type AlignJob = z.output<typeof schema>;

function oneOrList(paths: string[]): string | string[] {
  return paths.length === 1 ? paths[0] : paths;
}

export function queryFiles({ queries }: AlignJob): string[] {
  return [queries].flat();
}

export function mapInputs(job: AlignJob, rename: (path: string) => string): AlignJob {
  return {
    ...job,
    queries: oneOrList(queryFiles(job).map((path) => rename(path))),
    references: job.references.map((path) => rename(path)),
    ...(job.matrix !== undefined && !isMatrixName(job.matrix) && { matrix: rename(job.matrix) }),
  };
}
