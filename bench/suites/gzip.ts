// What it costs to cut ordinary gzip.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { RunRecord } from "../../shared/pipeline/run-record.ts";
import { FANSEQ, requireAll, shell, target, WORK } from "../harness.ts";
import { BRIE, compressed, samples } from "../workloads/screen.ts";

const RUNS = 3;

requireAll({ [BRIE]: "the reference data" });
const [reads] = await compressed((await samples(10)).slice(0, 1), "gzip");

/** The run with the median processor time. That time is the whole command's, as the shell reports it. */
function screen(name: string, flags: string): { cpuSeconds: number; record: RunRecord } {
  const runs = Array.from({ length: RUNS }, () => {
    const command = `${FANSEQ} screen -g "${BRIE}" -o out/${name} --threads 2 --quiet ${flags} >/dev/null`;
    const [user, system] = shell(`TIMEFORMAT="%U %S"; { time ${command}; } 2>&1 | tail -1`).split(" ").map(Number);
    const record: RunRecord = JSON.parse(readFileSync(join(WORK, `out/${name}.run.json`), "utf8"));
    return { cpuSeconds: user + system, record };
  });
  const run = runs.sort((a, b) => a.cpuSeconds - b.cpuSeconds)[RUNS >> 1];
  const tasks = run.record.rounds?.map((round) => `${round.tasks} ${round.name}`).join(", ");
  const times = `${run.cpuSeconds.toFixed(2)} s of processor time in ${run.record.seconds.toFixed(2)} s`;
  console.log(`  ${name.padEnd(12)} ${times}; tasks: ${tasks}`);
  return run;
}

function countSameTables(a: string, b: string): number {
  const [first, second] = [a, b].map((name) => readFileSync(join(WORK, `out/${name}.count.txt`)));
  return Number(first.equals(second));
}

console.log("  Brie, 10 million reads in one gzip file, whole and with --split-size 16M");
const whole = screen("gzip-whole", `-u "${reads}"`);
const split = screen("gzip-split", `-u "${reads}" --split-size 16M`);
const longest = Math.max(
  ...split.record.tasks.filter(({ step }) => /index|map/.test(step)).map(({ seconds }) => seconds),
);
target("tables that are the same", countSameTables("gzip-whole", "gzip-split"), { atLeast: 1 });
target("processor time against the whole run's", split.cpuSeconds / whole.cpuSeconds, { atMost: 2 });
target("longest task against the whole run's processor time", longest / whole.cpuSeconds, { atMost: 0.1 });
