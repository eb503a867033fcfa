// Reads as sequencers deliver them: ordinary gzip, alone and in pairs.

import { gzipSync } from "node:zlib";
import { beforeAll, expect, test } from "vitest";
import { runFile } from "../../../index.ts";
import { Random } from "../../../shared/base/random.ts";
import { bgzip } from "../../support/bgzf.ts";
import { SLOW } from "../../support/needs.ts";
import { expectSameTables } from "../harness/cloud.ts";
import { stateError } from "../harness/lambdas.ts";

const READS = 5000;
/** So many members make a file of over 16 MiB, which is well more than a sample. */
const COPIES = 170;

/** A library of two guides to a construct, and the texts of read 1 and read 2. */
function simulate() {
  const random = new Random(7);
  const constructs = Array.from({ length: 40 }, () => [random.sequence(20), random.sequence(20)]);
  const drawn = Array.from({ length: READS }, () => constructs[random.below(constructs.length)]);
  const record = (name, guide) => `@${name}\nCACCG${guide}GTTTTAGAGC\n+\n${random.sequence(35, "F:,#")}\n`;
  return {
    library: ["id,gene,guide_a,guide_b", ...constructs.map((pair, i) => `c${i},G${i >> 2},${pair}`), ""].join("\n"),
    reads: [0, 1].map((mate) => drawn.map((pair, i) => record(`M1:7:${i} ${mate + 1}:N:0`, pair[mate])).join("")),
  };
}

export function gzip(cloud, folder) {
  const { library, reads } = simulate();
  const base = { version: 1, analysis: "screen", guides: "library.csv" };
  const jobOf = (read1, read2) => ({ ...base, samples: [{ name: "a", lanes: [{ read1, read2 }] }] });
  const submit = (job) => cloud.submit("inbox/gzip/x.job.json", job);
  const tasksOf = ({ record }) => Object.fromEntries(record.rounds.map(({ name, tasks }) => [name, tasks]));
  const invoked = (round) => cloud.lambdas.invocations.filter(({ name }) => name === round);
  const plain = folder.path("plain");

  /** Each test has files of its own content, since an index is kept by content. */
  async function putPair(name, level) {
    const files = [gzipSync(reads[0], { level, memLevel: 5 }), bgzip(reads[1], 20_000 + level)];
    for (const [i, bytes] of files.entries()) await cloud.put(`inbox/gzip/${name}_R${i + 1}.fastq.gz`, bytes);
    const splitSize = Math.ceil(Buffer.concat(files).length / 3.5);
    return { ...jobOf(`${name}_R1.fastq.gz`, `${name}_R2.fastq.gz`), splitSize };
  }

  beforeAll(async () => {
    await cloud.put("inbox/gzip/library.csv", library);
    folder.write("library.csv", library);
    for (const [i, text] of reads.entries()) folder.write(`R${i + 1}.fastq`, text);
    await runFile(folder.write("job.json", JSON.stringify(jobOf("R1.fastq", "R2.fastq"))), { output: plain });
  });

  test(
    "slow: a file fans out, no lone step reads more than a sample, and a copy of it needs no index round",
    SLOW,
    async () => {
      const file = Buffer.concat(Array(COPIES).fill(gzipSync(reads[0], { level: 1 })));
      const job = (name) => ({ ...jobOf(name), sequenceColumn: "guide_a", splitSize: 8 << 20 });
      const local = folder.path("long");
      const whole = { ...job(folder.write("long.fastq.gz", file)), splitSize: undefined, threads: 1 };
      await runFile(folder.write("long.json", JSON.stringify(whole)), { output: local });
      for (const name of ["long.fastq.gz", "copy.fastq.gz"]) await cloud.put(`inbox/gzip/${name}`, file);

      const first = await submit(job("long.fastq.gz"));
      expectSameTables(first, local);
      expect(tasksOf(first)).toMatchObject({ index: 3, pair: 0, map: 3 });
      const { plan, ...later } = cloud.readAlone(/long\.fastq/);
      expect(later).toEqual({ gather: 0, publish: 0 });
      expect(plan / file.length).toBeLessThan(0.65);

      const second = await submit(job("copy.fastq.gz"));
      expectSameTables(second, local);
      expect(tasksOf(second)).toMatchObject({ index: 0, map: 3 });
    },
  );

  test(
    "slow: a pair gives the plain files' tables though every step runs twice, and a second run skips both rounds",
    SLOW,
    async () => {
      const job = await putPair("twice", 1);
      cloud.lambdas.interfere = (_, __, next) => next().then(next);
      const first = await submit(job);
      expectSameTables(first, plain);
      expect(tasksOf(first)).toMatchObject({ index: 2, pair: 4, map: 4 });
      expect([invoked("index").length, invoked("pair").length]).toEqual([4, 8]);
      expect(cloud.readAlone(/twice_R/)).toMatchObject({ gather: 0, publish: 0 });

      cloud.lambdas.interfere = undefined;
      const second = await submit(job);
      expectSameTables(second, plain);
      expect(tasksOf(second)).toMatchObject({ index: 0, pair: 0, map: 4 });
    },
  );

  test("slow: a task of each round is killed, and the run fails in the second and is resumed there", SLOW, async () => {
    const job = await putPair("killed", 2);
    const killed = new Set();
    cloud.gateway.interfere = ({ caller, key }, next) => {
      const running = cloud.lambdas.invocations.findLast(({ name, ended }) => /index|pair/.test(name) && !ended);
      if (caller === "task" && /killed_R/.test(key) && running && !killed.has(running.name) && running.kill())
        killed.add(running.name);
      return next();
    };
    cloud.lambdas.interfere = (name, { index }, next) =>
      name === "pair" && index === 3 ? Promise.reject(stateError("Lambda.ServiceException", "down")) : next();
    const { runId, status } = await submit(job);
    expect([status, [...killed], invoked("map")]).toEqual(["FAILED", ["index", "pair"], []]);

    cloud.lambdas.interfere = undefined;
    cloud.lambdas.invocations.length = 0;
    expect((await cloud.fanseq(["runs", "resume", runId])).code).toBe(0);
    expectSameTables(await cloud.outcome(runId), plain);
    expect(invoked("index")).toEqual([]);
  });
}
