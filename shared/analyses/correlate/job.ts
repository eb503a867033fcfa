import * as z from "zod/mini";
import { jobSchema, listOf, path, wholeNumber } from "../../pipeline/job.ts";

export const REFERENCES = ["r1", "r2", "r3", "r4"] as const;

const SHARE_RULE = "must be a number from 0 to 1";
const share = z.number(SHARE_RULE).check(z.refine((value) => value >= 0 && value <= 1, SHARE_RULE));

function isPattern(text: string): boolean {
  try {
    return Boolean(new RegExp(text));
  } catch {
    return false;
  }
}

const pattern = z.string().check(z.refine(isPattern, "must be a regular expression, such as ^GSM"));
const column = z.union([z.string().check(z.minLength(1)), wholeNumber(1)], "must be a column's heading or its number");

export const schema = jobSchema("correlate", {
  inputs: z._default(listOf(path), []),
  list: z.optional(path),
  genes: z.optional(path),
  against: z.optional(listOf(path).check(z.minLength(1))),
  reference: z.optional(z.enum(REFERENCES)),
  transpose: z.optional(z.boolean()),
  /** As `transpose` if left out. */
  transposeAgainst: z.optional(z.boolean()),
  sampleColumns: z.optional(pattern),
  geneColumn: z.optional(column),
  valueColumn: z.optional(column),
  method: z._default(z.enum(["pearson", "spearman"]), "pearson"),
  minAbsR: z.optional(share),
  maxP: z.optional(share),
  topK: z.optional(wholeNumber(1)),
  format: z._default(z.enum(["tsv", "parquet"]), "tsv"),
}).check(
  z.refine(
    ({ inputs, list }) => inputs.length > 0 || list !== undefined,
    "Name a matrix, a file of records or a folder, or give --list FILE",
  ),
);

export type CorrelateJob = z.output<typeof schema>;

export function mapInputs(job: CorrelateJob, rename: (path: string) => string): CorrelateJob {
  return {
    ...job,
    inputs: job.inputs.map((input) => rename(input)),
    ...(job.list && { list: rename(job.list) }),
    ...(job.genes && { genes: rename(job.genes) }),
    ...(job.against && { against: job.against.map((input) => rename(input)) }),
  };
}
