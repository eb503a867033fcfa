// released/ holds what commit e043ade, the first release, wrote and offered. Its files are never made anew.
//
//   jobs/               a job file of each analysis, from --print-job, and its simulated inputs
//   results/            the tables and run.json of each, and the run.json of a run in the AWS harness
//   offered.json        the arguments and flags in each --help, the exports, and the construct's default props
//   stack.json          the stack's settings, and its resources that hold data or bear a fixed name
//   table-items.jsonl   the table after that run, and after a run of each job that failed halfway
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";

export const RELEASED_ANALYSES = ["screen", "align", "compare", "correlate"];

export const releasedPath = (name) => join(import.meta.dirname, "released", name);
export const releasedText = (name) => readFileSync(releasedPath(name), "utf8");
export const releasedJson = (name) => JSON.parse(releasedText(name));

/** The first release's gene test was too confident, so these columns hold other numbers now. */
const CORRECTED = /^(neg|pos)\|(p-value|fdr|rank)$/;

/** Each table must begin with the columns that it had, holding the same text. `read` gives today's by its suffix. */
export function expectReleasedTables(analysis, read) {
  const suffixes = releasedJson(`results/${analysis}.run.json`).results.filter((suffix) => !/json$|html$/.test(suffix));
  expect(suffixes.length).toBeGreaterThan(0);
  for (const suffix of suffixes) {
    const delimiter = suffix.endsWith(".csv") ? "," : "\t";
    const cellsOf = (text) =>
      text
        .split("\n")
        .filter((line) => !line.startsWith("@PG"))
        .map((line) => line.split(delimiter));
    const then = cellsOf(releasedText(`results/${analysis}${suffix}`));
    const now = cellsOf(read(suffix)).map((row, i) => row.slice(0, then[i]?.length));
    const kept = (rows) => rows.map((row, i) => row.filter((_, column) => i === 0 || !CORRECTED.test(then[0][column])));
    expect(kept(now), analysis + suffix).toEqual(kept(then));
  }
}

/** The paths to the values in some JSON, each with its type. The items of a list share theirs. */
function shapeOf(value, path = "") {
  if (Array.isArray(value)) return value.flatMap((item) => shapeOf(item, `${path}[]`));
  if (typeof value !== "object" || value === null) return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => shapeOf(item, `${path}.${key}`));
}

/** Every field that `then` has is in `now`, with the same type. */
export function expectSameFields(now, then) {
  const fields = new Set(shapeOf(now));
  expect(shapeOf(then).filter((field) => !fields.has(field))).toEqual([]);
}
