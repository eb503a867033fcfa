// Holds each analysis's forecast to a real run.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Estimate, RunRecord } from "../../index.ts";
import { ANALYSES } from "../../shared/analyses/index.ts";
import { median } from "../../shared/stats/summaries.ts";
import { FANSEQ, shell, target, WORK } from "../harness.ts";

const ROUNDS = 3;

for (const analysis of Object.keys(ANALYSES)) {
  for (const job of await (await import(`../workloads/${analysis}.ts`)).costJobs()) {
    const jobFile = join(WORK, "cost.job.json");
    writeFileSync(jobFile, JSON.stringify(job));
    const rounds = Array.from({ length: ROUNDS }, () => {
      const estimate: Estimate = JSON.parse(shell(`${FANSEQ} estimate "${jobFile}" --json`));
      shell(`${FANSEQ} run "${jobFile}" -o out/cost --quiet`);
      const record: RunRecord = JSON.parse(readFileSync(join(WORK, "out/cost.run.json"), "utf8"));
      return [estimate.local.cpuSeconds, record.cpuSeconds as number];
    });
    const [predicted, measured] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
    target(
      `${analysis}, ${predicted.toFixed(1)} CPU seconds predicted over ${measured.toFixed(1)} measured`,
      predicted / measured,
      { atLeast: 0.75, atMost: 1.25 },
    );
  }
}
