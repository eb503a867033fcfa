import { gzipSync } from "node:zlib";
import { test } from "vitest";
import { demo } from "../../shared/analyses/compare/demo.ts";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { Random } from "../../shared/base/random.ts";
import { scratch } from "../support/command.ts";
import { expectForecastToHold } from "../support/forecast.ts";
import { fasta } from "./reference.ts";

const { path, write } = scratch();
const random = new Random(4);
const genome = random.sequence(6_000_000);
const changed = genome.replace(/(.{399})./g, "$1N");
const pairs = Array.from({ length: 3000 }, () => genome.substr(random.below(1e6), 60)).map(
  (letters) => `${letters} A${letters}\n`,
);

const JOBS = {
  "genomes larger than the sample": () => ({
    a: write("a.fa", fasta([["a", genome]])),
    b: write("b.fa.gz", gzipSync(fasta([["b", changed]]), { level: 1 })),
    splitSize: 2_900_000,
  }),
  "genomes that are sampled by minimizers": () => ({
    a: write("e.fa", fasta([["e", genome.slice(0, 2_000_000)]])),
    b: write("f.fa", fasta([["f", changed.slice(0, 2_000_000)]])),
    minLength: 100,
    splitSize: 65_536,
  }),
  primers: () => ({
    a: write("g.fa", `>one\n${genome.slice(0, 20)}\n>two\n${genome.slice(90, 112)}\n`),
    b: write("h.fa", fasta([["h", genome.slice(0, 500_000)]])),
    primers: true,
    splitSize: 200_000,
  }),
  "chance matches in several parts": () => ({
    a: write("c.fa", fasta([["c", genome.slice(0, 2000)]])),
    b: write("d.fa", fasta([["d", genome.slice(-13_500)]])),
    minLength: 4,
    splitSize: 700_000,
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
  // Which blocks beside the diagonal have hits is a matter of chance.
  await expectForecastToHold(checked, name.includes("minimizers") ? 0.1 : 0.05);
});
