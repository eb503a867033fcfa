// The job schema that the CLI, the library and the upload trigger share. Each analysis adds its own fields.
import * as z from "zod/mini";
import { InputError } from "../base/errors.ts";
import { KIB } from "../base/units.ts";

export const JOB_VERSION = 1;

/** "64M" or "1.5G" as a number of bytes, or NaN. */
function parseBytes(size: number | string): number {
  if (typeof size === "number") return size;
  const parts = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/i.exec(size.trim());
  return parts ? Math.floor(Number(parts[1]) * KIB ** " kmgt".indexOf(parts[2]?.toLowerCase() ?? " ")) : Number.NaN;
}

export const path = z.string().check(z.minLength(1, "must not be empty"));

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): z.ZodMiniNumber<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  const message = `must be a whole number ${range}`;
  return z.number(message).check(z.refine((n) => Number.isInteger(n) && n >= least && n <= most, message));
}

/** A list, for which a single item may stand. */
export function listOf<T extends z.ZodMiniType>(item: T) {
  const asList = z.transform((value: z.input<T> | z.input<T>[]) => (Array.isArray(value) ? value : [value]));
  return z.pipe(asList, z.array(item) as z.ZodMiniType<z.output<T>[], z.input<T>[]>);
}

/** The field of each analysis that reads FASTQ. */
export const skipBadRecords = z.optional(z.boolean());

const SIZE_RULE = "must be a number of bytes, such as 65536 or 64M";
const byteSize = z.pipe(
  z.pipe(z.union([z.number(), z.string()], SIZE_RULE), z.transform(parseBytes)),
  z.number(SIZE_RULE).check(z.refine((bytes) => Number.isInteger(bytes) && bytes >= 1, SIZE_RULE)),
);

const commonFields = {
  version: z.literal(JOB_VERSION),
  /** The prefix of the result files. */
  output: z.optional(path),
  threads: z.optional(wholeNumber(1, 256)),
  splitSize: z.optional(byteSize),
  quiet: z.optional(z.boolean()),
  /** US dollars. A run that is predicted to cost more on AWS is refused. */
  maxCost: z.optional(z.number().check(z.positive("must be more than 0"))),
};

export type Job = z.output<z.ZodMiniObject<typeof commonFields>> & { analysis: string };

export function jobSchema<Name extends string, Fields extends z.core.$ZodLooseShape>(analysis: Name, fields: Fields) {
  const { version, ...settings } = commonFields;
  return z.strictObject({ version, analysis: z.literal(analysis), ...fields, ...settings });
}

/** `maxEdits` as `--max-edits`. */
function flagOf(field: string): string {
  return `--${field.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

function plainRule(issue: z.core.$ZodRawIssue): string {
  if (issue.input === undefined) return "is required";
  switch (issue.code) {
    case "invalid_type":
      return `must be ${{ array: "a list", boolean: "true or false", string: "text", object: "an object" }[issue.expected as string] ?? `a ${issue.expected}`}`;
    case "invalid_value":
      return `must be ${issue.values.join(" or ")}`;
    case "too_small":
      return issue.origin === "array" ? "must not be empty" : `must be at least ${issue.minimum}`;
    case "too_big":
      return `must be at most ${issue.maximum}`;
    case "unrecognized_keys":
      return `has no field named ${issue.keys.map((key) => `"${key}"`).join(" or ")}`;
    default:
      return "is not valid";
  }
}

/** Checks a job against a schema. Faults are named by field if the job came from `file`, and by flag if not. */
export function checkJob<J>(schema: z.ZodMiniType<J>, value: unknown, file?: string): J {
  const result = z.safeParse(schema, value, { error: plainRule, reportInput: true });
  if (result.success) return result.data;
  const faults = result.error.issues.map((issue) => {
    if (issue.path.length === 0) return issue.code === "custom" ? issue.message : `The job ${issue.message}`;
    const subject = file ? `"${issue.path.join(".")}"` : flagOf(String(issue.path[0]));
    const shown = typeof issue.input === "string" || Number.isFinite(issue.input);
    return `${subject} ${issue.message}${shown ? `, not ${JSON.stringify(issue.input)}` : ""}`;
  });
  throw new InputError(`${file ? `${file}: ` : ""}${faults.map((fault) => fault.replace(/\.?$/, ".")).join("\n")}`);
}

/** JSON.parse keeps the last of two fields of one name, and drops the other without a word. `json` must be valid. */
export function refuseRepeatedFields(json: string, file: string): void {
  const open: Set<string>[] = [];
  for (const [token, name, colon] of json.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")\s*(:)?|[{}]/g)) {
    if (token === "{") open.push(new Set());
    else if (token === "}") open.pop();
    else if (colon) {
      const fields = open[open.length - 1];
      if (fields.has(name))
        throw new InputError(`${file} has the field ${name} twice. Give it once, with a list if it takes several.`);
      fields.add(name);
    }
  }
}

/** Checks the flags of a command that shares some settings with jobs but is not one. */
export function checkSettings(flags: unknown): Pick<Job, "splitSize" | "threads"> {
  return checkJob(z.object({ splitSize: commonFields.splitSize, threads: commonFields.threads }), flags);
}
