import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { forecastLocally, runLocally } from "../../cli/local-runner.ts";
import { demo } from "../../shared/analyses/compare/demo.ts";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { STEPS } from "../../shared/pipeline/analysis.ts";
import { Random } from "../../shared/random.ts";
import { scratch } from "../support/command.ts";
import { fasta } from "./reference.ts";

const { path, write } = scratch();
const random = new Random(4);
const genome = random.sequence(6_000_000);
const changed = genome.replace(/(.{399})./g, "$1N");
const pairs = Array.from({ length: 3000 }, () => genome.substr(random.below(1e6), 60)).map(
  (letters) => `${letters} A${letters}\n`,
);
const count = (traffic, kind) => (kind === "lookups" ? traffic?.lookups : traffic?.[kind]?.count) ?? 0;
const total = (items, of) => items.reduce((sum, item) => sum + of(item), 0);

const JOBS = {
  "genomes larger than the sample": () => ({
    a: write("a.fa", fasta([["a", genome]])),
    b: write("b.fa.gz", gzipSync(fasta([["b", changed]]), { level: 1 })),
    splitSize: 2_500_000,
  }),
  "chance matches in several parts": () => ({
    a: write("c.fa", fasta([["c", genome.slice(0, 2000)]])),
    b: write("d.fa", fasta([["d", genome.slice(-13_500)]])),
    minLength: 4,
    splitSize: 1_000_000,
  }),
  "the demo": () => ({
    ...Object.fromEntries(Object.entries(demo().fields).map(([side, name]) => [side, write(name, demo().files[name])])),
    splitSize: 8000,
  }),
  pairs: () => ({ pairs: write("pairs.txt", pairs.join("")), splitSize: 64_000_000 }),
};

test.for(Object.keys(JOBS))("predicts the tasks and the traffic of %s", async (name) => {
  const fields = JOBS[name]();
  const checked = await parseJob({ version: 1, analysis: "compare", output: path("out"), threads: 1, ...fields });
  const workload = (await forecastLocally(checked)).at(fields.splitSize);
  const { tasks } = await runLocally(checked);
  for (const step of STEPS) {
    expect(
      total(workload[step], (load) => load.tasks),
      step,
    ).toBe(tasks.filter((task) => task.step === step).length);
  }
  const loads = Object.values(workload).flat();
  for (const kind of ["lookups", "reads", "results", "partialReads", "partialWrites"]) {
    const real = total(tasks, ({ traffic }) => count(traffic, kind));
    const predicted = total(loads, ({ tasks, traffic }) => tasks * count(traffic, kind));
    expect.soft(Math.abs(predicted - real), `${kind}: ${predicted} for ${real}`).toBeLessThanOrEqual(0.05 * real);
  }
  expect(total(loads, (load) => load.serialSeconds + load.parallelSeconds)).toBeGreaterThan(0);
});
