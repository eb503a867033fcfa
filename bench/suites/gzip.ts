// What it costs to cut ordinary gzip, and how long the model says that large files then take on Lambda.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseJob } from "../../shared/analyses/jobs.ts";
import { measureScreen } from "../../shared/analyses/screen/forecast/rates.ts";
import { screenForecast } from "../../shared/analyses/screen/forecast/workload.ts";
import type { ScreenJob } from "../../shared/analyses/screen/job.ts";
import { formatBytes, formatSeconds, formatUsd } from "../../shared/base/units.ts";
import { LAMBDA } from "../../shared/cost/assumptions.ts";
import { DEFAULT_SETUP } from "../../shared/cost/model.ts";
import { ALL_SETUPS, priceOptions } from "../../shared/cost/options.ts";
import { LIST_PRICES } from "../../shared/cost/prices.ts";
import { withLocalContext } from "../../shared/local/local-runner.ts";
import type { Context } from "../../shared/pipeline/context.ts";
import type { Setup } from "../../shared/pipeline/cost-record.ts";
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

const job = await parseJob({ version: 1, analysis: "screen", guides: BRIE, unsorted: [reads] });
const rates = await withLocalContext(job, (context) => measureScreen(context as Context<ScreenJob>));

/** The least modelled time for a file like this one, but of another size. */
function modelled(size: number, setups: Setup[]): number {
  const lanes = rates.lanes.map((lane) => ({
    ...lane,
    files: lane.files.map((one) => ({ ...one, file: { ...one.file, size } })),
  }));
  const paceOf = (architecture: Setup["architecture"]) => ({ slowdown: LAMBDA.slowdown[architecture], correction: 1 });
  const options = priceOptions(screenForecast({ ...rates, lanes }), setups, paceOf, LIST_PRICES);
  const [best] = options.filter(({ obstacle }) => !obstacle).sort((a, b) => a.seconds - b.seconds);
  const setting = `${best.memoryMb} MB, ${best.concurrency} at once, splits of ${formatBytes(best.splitBytes)}`;
  console.log(`  ${size / 1e9} GB: ${formatSeconds(best.seconds)} for ${formatUsd(best.usd)}, with ${setting}`);
  return best.seconds;
}

console.log("  Modelled on Lambda");
target("seconds for 9 GB", modelled(9e9, ALL_SETUPS), { atMost: 30 });
target("seconds for 100 GB", modelled(100e9, ALL_SETUPS), { atMost: 120 });
target("seconds for 9 GB on the default stack", modelled(9e9, [DEFAULT_SETUP]), { atMost: 76 });
