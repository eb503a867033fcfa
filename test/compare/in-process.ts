// Runs the five steps in memory and on the calling thread, which is quick enough for thousands of small jobs.
import { analysis, schema } from "../../shared/analyses/compare/index.ts";
import * as work from "../../shared/analyses/compare/work.ts";
import { checkJob } from "../../shared/pipeline/job.ts";
import { memoryStore } from "../support/memory-store.ts";

export const ROOMY = { unsplitBytes: 2 ** 40, resultBytes: 2 ** 40, memoryBytes: 2 ** 40 };

/** `alter` may change each request of a search on its way to the kernel. */
export async function compareInProcess(files, fields, { alter = (request) => request, capacity = ROOMY } = {}) {
  const job = checkJob(schema, { version: 1, analysis: "compare", ...fields });
  const stored = new Map();
  const warnings = [];
  const remote = {
    findMatches: async (request) => work.findMatches(alter(request)),
    countMatches: async (request, ...limits) => work.countMatches(alter(request), ...limits),
    sortMatches: async (...args) => work.sortMatches(...args),
    writeMatches: async (...args) => work.writeMatches(...args),
  };
  const context = {
    job,
    objects: memoryStore(files),
    partials: { put: async (key, bytes) => void stored.set(key, bytes), get: async (key) => stored.get(key) },
    threads: { count: job.threads ?? 1, work: () => remote },
    capacity,
    warn: (message) => warnings.push(message),
    progress() {},
  };
  async function* each(step, common, tasks) {
    for (const task of tasks) yield { task, value: await analysis[step](common, task, context) };
  }
  const texts = {};
  const create = async (suffix) => ({
    async write(content) {
      texts[suffix] = (texts[suffix] ?? "") + Buffer.from(content);
    },
  });
  const { plan, splits } = await analysis.plan(context);
  const { gathered, parts } = await analysis.gather(plan, each("map", plan, splits), context);
  const outcome = await analysis.publish(gathered, each("reduce", gathered, parts), { create }, context);
  return {
    ...outcome,
    rows: texts[".matches.tsv"].split("\n").slice(1, -1),
    mums: texts[".mums"],
    warnings,
    splits,
    parts,
  };
}
