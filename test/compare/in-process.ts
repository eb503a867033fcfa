import { analysis, schema } from "../../shared/analyses/compare/index.ts";
import { minimizersOf } from "../../shared/analyses/compare/seeding/minimizers.ts";
import { anchorLength } from "../../shared/analyses/compare/seeding/rules.ts";
import { listChunks } from "../../shared/analyses/compare/steps/seed.ts";
import * as work from "../../shared/analyses/compare/work.ts";
import { checkJob } from "../../shared/pipeline/job.ts";
import { runInProcess } from "../support/in-process.ts";

/** The analysis, on a route of the test's choice: with these minimizers, or with none if `settings` is null. */
function routed(settings) {
  const gatherWith =
    (gather) =>
    async (...args) => {
      const { plane } = (await gather(...args)).common;
      const minimizers = settings && { ...minimizersOf(settings.seedLength, anchorLength(plane.rules)), ...settings };
      return listChunks({ ...plane, minimizers });
    };
  const rounds = analysis.rounds.map((round) =>
    round.name === "pack" ? { ...round, gather: gatherWith(round.gather) } : round,
  );
  return { ...analysis, rounds };
}

/** `alter` may change each request of a search on its way to the kernel, and `calls` may replace other work of threads. */
export async function compareInProcess(
  files,
  fields,
  { alter = (request) => request, calls = {}, minimizers = undefined, capacity = {} } = {},
) {
  const job = checkJob(schema, { version: 1, analysis: "compare", ...fields });
  const altered = {
    ...work,
    findMatches: (request) => work.findMatches(alter(request)),
    countMatches: (request, ...limits) => work.countMatches(alter(request), ...limits),
    ...calls,
  };
  const steps = minimizers === undefined ? analysis : routed(minimizers);
  const run = await runInProcess(steps, altered, job, files, { memoryBytes: 2 ** 40, ...capacity });
  return {
    ...run,
    rows: run.files[".matches.tsv"].toString().split("\n").slice(1, -1),
    mums: run.files[".mums"].toString(),
  };
}
