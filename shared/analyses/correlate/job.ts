import * as z from "zod/mini";
import { jobSchema, listOf, path, wholeNumber } from "../../pipeline/job.ts";
import { REFERENCES } from "./input/cells.ts";

const SHARE_RULE = "must be a number from 0 to 1";
const share = z.number(SHARE_RULE).check(z.refine((value) => value >= 0 && value <= 1, SHARE_RULE));

export const schema = jobSchema("correlate", {
  inputs: z._default(listOf(path), []),
  list: z.optional(path),
  reference: z.optional(z.enum(REFERENCES)),
  transpose: z.optional(z.boolean()),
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
  };
}
