// Runs an analysis's rounds in memory and on the calling thread, which is quick enough for thousands of small jobs.
import { deserialize, serialize } from "node:v8";
import { memoryStore } from "./memory-store.ts";

export const ROOMY = { unsplitBytes: 2 ** 40, resultBytes: 2 ** 40, memoryBytes: 2 ** 32, cores: 1 };

function mapStore(stored = new Map()) {
  return {
    put: async (key, bytes) => void stored.set(key, bytes),
    get: async (key, range) => (range ? stored.get(key)?.subarray(range.start, range.end) : stored.get(key)),
  };
}

/** `work` is the analysis's work.ts. Returns the outcome, each result by suffix, and each round's tasks by name. */
export async function runInProcess(analysis, work, job, files, capacity = {}) {
  const [stored, pieces] = [new Map(), new Map()];
  const [warnings, readings, written, tasksOf] = [[], [], {}, {}];
  const calls = Object.fromEntries(
    Object.entries(work).map(([name, call]) => [name, async (...args) => call(...args)]),
  );
  const context = {
    job,
    objects: memoryStore(files),
    partials: mapStore(stored),
    indexes: mapStore(),
    pieces: {
      async put(key, chunks) {
        pieces.set(key, Buffer.concat(await Array.fromAsync(chunks, (chunk) => Buffer.from(chunk))));
        return { key, bytes: pieces.get(key).length };
      },
    },
    threads: { count: job.threads ?? 1, width: 3, busySeconds: 0, work: () => calls },
    capacity: { ...ROOMY, ...capacity },
    warn: (message) => warnings.push(message),
    sayRead: (uri, how) => readings.push({ uri, how }),
    progress() {},
  };
  const results = {
    isInput: () => false,
    async create(suffix) {
      written[suffix] = [];
      const write = async (content) => void written[suffix].push(Buffer.from(content));
      return { write, append: ({ key }) => write(pieces.get(key)) };
    },
  };
  const sent = (value) => deserialize(serialize(value));
  async function* finished({ run }, { common, tasks }) {
    for (const task of tasks) yield { task, value: sent(await run(common, task, context)) };
  }

  let listed = sent(await analysis.plan(context));
  let outcome: unknown;
  for (const round of analysis.rounds) {
    tasksOf[round.name] = listed.tasks;
    if (round.gather) listed = sent(await round.gather(listed.common, finished(round, listed), context));
    else outcome = await round.publish(listed.common, finished(round, listed), results, context);
  }
  const resultFiles = Object.entries(written).map(([suffix, chunks]) => [suffix, Buffer.concat(chunks)]);
  return { ...outcome, files: Object.fromEntries(resultFiles), tasksOf, warnings, readings, keys: [...stored.keys()] };
}
