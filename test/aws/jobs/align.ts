import { expect, test } from "vitest";
import { mutated } from "../../../shared/analyses/align/demo.ts";
import { Random } from "../../../shared/base/random.ts";
import { fasta } from "../../align/reference.ts";
import { alignFiles, TABLES } from "../../align/runs.ts";
import { SLOW } from "../../support/needs.ts";
import { stateError } from "../harness/lambdas.ts";

const KIB = 1024;
const NOTHING = { plan: 0, gather: 0, publish: 0 };

export function alignJobs(cloud) {
  const random = new Random(1);

  async function submit(name, files, fields) {
    for (const [file, content] of Object.entries(files)) await cloud.put(`inbox/${name}/${file}`, content);
    return cloud.submit(`inbox/${name}/out.job.json`, { version: 1, analysis: "align", ...fields });
  }

  async function expectLocalTables(outcome, files, { splitSize, ...fields }) {
    expect(outcome.failure).toBeUndefined();
    const local = await alignFiles(files, fields);
    for (const suffix of TABLES) expect(outcome.files[`out${suffix}`].equals(local.files[suffix]), suffix).toBe(true);
    return local;
  }

  const tasksOf = ({ record }) => Object.fromEntries(record.rounds.map(({ name, tasks }) => [name, tasks]));

  test(
    "slow: a chromosome is shared among tasks, each of which runs twice, and only a sample of it is read alone",
    SLOW,
    async () => {
      const chromosome = random.sequence(3_000_000);
      // It lies across the first cut.
      const gene = mutated(random, chromosome.slice(1_033_700, 1_033_900), 0.05);
      const files = { "gene.fa": fasta({ gene }), "chromosome.fa": fasta({ chromosome }) };
      const fields = { queries: "gene.fa", references: "chromosome.fa", strand: "forward", splitSize: 1024 * KIB };
      cloud.lambdas.interfere = (name, _, next) =>
        /^(map|rank|select|trace|reduce)$/.test(name) ? next().then(next) : next();
      const outcome = await submit("chromosome", files, fields);
      const { hits } = await expectLocalTables(outcome, files, fields);
      expect(Number(hits[0].evalue)).toBeLessThan(1e-50);
      // One trace task lists the SAM header.
      expect(tasksOf(outcome)).toMatchObject({ map: 3, trace: 2 });
      const alone = cloud.readAlone(/chromosome\.fa/);
      expect([alone.plan <= 2 * 256 * KIB, alone.gather, alone.publish]).toEqual([true, 0, 0]);
    },
  );

  test("slow: many reads are read and written by tasks, through killed tasks and a resume", SLOW, async () => {
    const amplicon = random.sequence(60);
    const read = (i) => `@read${i}\n${amplicon.slice(i % 9)}${"N".repeat(1400)}\n+\n${"I".repeat(1460 - (i % 9))}\n`;
    const reads = Array.from({ length: 600 }, (_, i) => read(i)).join("");
    const files = {
      "reads.fq": reads,
      "amplicons.fa": fasta(Object.fromEntries([..."abcd"].map((name) => [name, amplicon]))),
    };
    const fields = { queries: "reads.fq", references: "amplicons.fa", strand: "forward", splitSize: 1024 * KIB };
    const killed = new Set();
    cloud.gateway.interfere = (_, next) => {
      for (const { name, ended, kill } of cloud.lambdas.invocations) {
        if (!ended && /^(queries|trace)$/.test(name) && !killed.has(name)) killed.add(name, kill());
      }
      return next();
    };
    cloud.lambdas.interfere = (name, { index }, next) =>
      name === "select" && index === 1 ? Promise.reject(stateError("Lambda.ServiceException", "down")) : next();
    const { runId, status } = await submit("reads", files, fields);
    expect(status).toBe("FAILED");

    cloud.lambdas.interfere = undefined;
    expect((await cloud.fanseq(["runs", "resume", runId])).code).toBe(0);
    const outcome = await cloud.outcome(runId);
    await expectLocalTables(outcome, files, fields);
    expect([[...killed], tasksOf(outcome).queries]).toEqual([["queries", "trace"], 2]);
    expect(cloud.lambdas.invocations.filter(({ name }) => name === "map")).toHaveLength(tasksOf(outcome).map);
    expect(cloud.readAlone(/reads\.fq/).plan).toBeLessThanOrEqual(2 * 256 * KIB);
    expect(outcome.files["out.sam"].length).toBeGreaterThan(5 * 1024 * KIB);
    expect(cloud.readAlone(/(queries|sums|hits|wanted|traced)\/\d+\/\d|pieces\/sam/)).toEqual(NOTHING);
  });
}
