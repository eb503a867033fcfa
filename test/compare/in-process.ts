import { analysis, schema } from "../../shared/analyses/compare/index.ts";
import * as work from "../../shared/analyses/compare/work.ts";
import { checkJob } from "../../shared/pipeline/job.ts";
import { runInProcess } from "../support/in-process.ts";

/** `alter` may change each request of a search on its way to the kernel. */
export async function compareInProcess(files, fields, { alter = (request) => request, capacity = {} } = {}) {
  const job = checkJob(schema, { version: 1, analysis: "compare", ...fields });
  const altered = {
    ...work,
    findMatches: (request) => work.findMatches(alter(request)),
    countMatches: (request, ...limits) => work.countMatches(alter(request), ...limits),
  };
  const run = await runInProcess(analysis, altered, job, files, { memoryBytes: 2 ** 40, ...capacity });
  return {
    ...run,
    rows: run.files[".matches.tsv"].toString().split("\n").slice(1, -1),
    mums: run.files[".mums"]?.toString(),
    splits: run.tasksOf.map,
    parts: run.tasksOf.reduce,
  };
}
