import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { askR, expectToAgree } from "../../correlate/r-oracle.ts";
import { matrixText, parsePairs, runSteps, simulate } from "../../correlate/reference.ts";
import { SLOW } from "../../support/needs.ts";
import { stateError } from "../harness/lambdas.ts";

export function correlateJobs(cloud, folder) {
  async function submit(name, files, fields) {
    for (const [file, content] of Object.entries(files)) await cloud.put(`inbox/${name}/${file}`, content);
    return cloud.submit(`inbox/${name}/r.job.json`, { version: 1, analysis: "correlate", inputs: ["m"], ...fields });
  }
  const calls = (round) => cloud.lambdas.invocations.filter(({ name }) => name === round);
  const tasksOf = ({ record }) => Object.fromEntries(record.rounds.map(({ name, tasks }) => [name, tasks]));

  /** Publish reads the values of a few genes for the report, and nothing else passes through a step that runs alone. */
  function expectNothingReadAlone(outcome, pieces) {
    expect(cloud.readAlone(/pieces|pairs|values/)).toEqual({ plan: 0, gather: 0, publish: 0 });
    expect(cloud.gateway.calls.filter(({ source }) => source)).toHaveLength(pieces);
    const alone = outcome.record.tasks.filter(({ step }) => ["plan", "gather", "publish"].includes(step));
    expect(alone.reduce((bytes, { traffic }) => bytes + traffic.partialReads.bytes, 0)).toBeLessThan(20_000);
  }

  test(
    "slow: all pairs of a matrix in gzip are written as Parquet by tasks that are repeated and killed",
    SLOW,
    async () => {
      // A column of long descriptions makes the input larger than a sample of it.
      const describe = (name) => `${name}${name === "gene\t" ? "about" : "x".repeat(4000)}\t`;
      const matrix = matrixText(simulate({ genes: 3170, patients: 5 }));
      const files = { m: gzipSync(matrix.replace(/^\w+\t/gm, describe), { level: 0 }) };
      const fields = { format: "parquet", splitSize: 7_000_000 };
      let killed = false;
      cloud.lambdas.interfere = (name, event, next) =>
        ["bands", "reduce"].includes(name) && event.index === 0 ? next().then(next) : next();
      cloud.gateway.interfere = (call, next) => {
        if (!killed && /pairs\/5$/.test(call.key ?? ""))
          killed = calls("reduce")
            .find(({ event }) => event.index === 5)
            .kill();
        return next();
      };
      const outcome = await submit("parquet", files, fields);
      expect([outcome.failure, killed]).toEqual([undefined, true]);
      expect(tasksOf(outcome)).toMatchObject({ index: 4, map: 2, bands: 1, tiles: 0, reduce: 9 });
      expect(calls("reduce")).toHaveLength(11);
      expect(outcome.files["r.pairs.parquet"].equals((await runSteps({ matrix }, { format: "parquet" })).bytes)).toBe(
        true,
      );
      expectNothingReadAlone(outcome, 9);
      expect(Math.max(...Object.values(cloud.readAlone(/parquet\/m$/)))).toBeLessThan(files.m.length / 2);
    },
  );

  test(
    "slow: a sorted TSV is joined from pieces, after repeated tiles and a sort that failed and was resumed",
    SLOW,
    async () => {
      // Long names make pieces of few rows.
      const files = { m: matrixText(simulate({ genes: 360, patients: 5 })).replaceAll("\ng", `\n${"g".repeat(100)}`) };
      cloud.lambdas.interfere = (name, _, next) => {
        if (name === "sort") return Promise.reject(stateError("Lambda.ServiceException", "down"));
        return name === "tiles" ? next().then(next) : next();
      };
      const { runId, status, files: left } = await submit("sorted", files, { splitSize: 2 ** 21 });
      expect([status, Object.keys(left)]).toEqual(["FAILED", ["FAILED.txt"]]);
      const before = calls("tiles").length;
      cloud.lambdas.interfere = undefined;
      expect((await cloud.fanseq(["runs", "resume", runId])).code).toBe(0);
      const outcome = await cloud.outcome(runId);
      expect([calls("tiles").length, tasksOf(outcome)]).toMatchObject([
        before,
        { tiles: before / 2, sort: 1, reduce: 2 },
      ]);
      expect(outcome.files["r.pairs.tsv"].equals((await runSteps(files)).bytes)).toBe(true);
      expectNothingReadAlone(outcome, 2);
    },
  );

  test("slow: --genes and --against agree with R", SLOW, async (context) => {
    const [m, other] = [1, 2].map((seed) => folder.write(`${seed}.tsv`, matrixText(simulate({ seed, missing: 0.1 }))));
    const list = folder.write("list", "g00020\ng00003\n");
    const files = { m: readFileSync(m), other: readFileSync(other), list: readFileSync(list) };
    const outcome = await submit("sides", files, { genes: "list", against: ["other"] });
    expectToAgree(parsePairs(outcome.files["r.pairs.tsv"].toString()), askR(context, m, other, list), 2 * 30);
  });
}
