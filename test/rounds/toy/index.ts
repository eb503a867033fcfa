// An analysis of three rounds, of which the first is empty: the sum of each split's bytes, and then a table of
// running totals that tasks write in pieces.
import * as z from "zod/mini";
import { jobSchema, path } from "../../../shared/pipeline/job.ts";
import { startWith } from "../../../shared/pipeline/rounds.ts";
import { readRange } from "../../../shared/storage/bytes.ts";

/** Each row is padded to its entry of `rowBytes`, taken in turn. */
export const schema = jobSchema("toy", { input: path, rowBytes: z._default(z.array(z.number()), [20]) });

const rangesOf = (file, splitSize) =>
  Array.from({ length: Math.ceil(file.size / splitSize) }, (_, i) => [i * splitSize, (i + 1) * splitSize]);

async function plan({ job, objects, sayRead }) {
  sayRead(job.input, "bytes");
  return { common: await objects.stat(job.input), tasks: [] };
}

const prepare = {
  name: "prepare",
  run: () => Promise.reject(new Error("This round has no tasks.")),
  gather: async (file, _, { job }) => ({ common: file, tasks: rangesOf(file, job.splitSize) }),
};

const map = {
  name: "map",
  run: async (file, [start, end], { objects, threads }) =>
    threads.work().addUp(await readRange(objects, file, start, end)),
  async gather(_, sums) {
    const tasks = [];
    for await (const { value } of sums) tasks.push({ row: tasks.length, total: value + (tasks.at(-1)?.total ?? 0) });
    return { common: tasks.at(-1).total, tasks };
  },
};

const reduce = {
  name: "reduce",
  run: (_, { row, total }, { job: { rowBytes }, pieces }) =>
    pieces.put(`rows/${row}`, [Buffer.from(`${total}`.padEnd(rowBytes[row % rowBytes.length] - 1)), Buffer.from("\n")]),
  async publish(total, rows, results) {
    const table = await results.create(".totals.txt");
    for await (const { value } of rows) await table.append(value);
    return { summary: [`The bytes add up to ${total}.`], record: { total }, page: null };
  },
};

async function forecast({ job, objects }) {
  const file = await objects.stat(job.input);
  const at = (splitSize) => {
    const tasks = rangesOf(file, splitSize).length;
    const rows = { count: tasks, bytes: tasks * job.rowBytes[0] };
    const rounds = [
      { name: "prepare", tasks: [], gather: {} },
      { name: "map", tasks: [{ tasks, reads: { count: tasks, bytes: file.size } }], gather: {} },
      { name: "reduce", tasks: [{ tasks, writes: rows }], gather: { results: { count: 3, bytes: 0 }, joins: rows } },
    ];
    return { plan: { lookups: 1 }, rounds };
  };
  return { splitSizes: [job.splitSize], at };
}

export const analysis = {
  schema,
  mapInputs: (job, rename) => ({ ...job, input: rename(job.input) }),
  forecast,
  ...startWith(plan).round(prepare).round(map).lastRound(reduce),
};
