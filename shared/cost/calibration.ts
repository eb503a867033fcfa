// What finished runs on AWS teach the model.

import type { Architecture } from "../pipeline/cost-record.ts";
import { median } from "../stats/summaries.ts";
import { LAMBDA } from "./assumptions.ts";
import type { Pace } from "./model.ts";
import type { RunSummary } from "./summary.ts";

const RECENT_RUNS = 20;
/** A shorter run is mostly cold starts, and says little of a long one. */
const TELLING_TASK_SECONDS = 60;
/** A correction can get jobs refused, and a refused job corrects nothing, so it is bounded. */
const MOST_CORRECTION = 2;

/** The time of a fixed piece of integer work on this thread. Its ratio between two machines compares their cores. */
export function probeSeconds(): number {
  const words = new Int32Array(4096);
  let least = Number.POSITIVE_INFINITY;
  for (let round = 0; round < 5; round++) {
    const start = performance.now();
    for (let i = 0; i < 2_000_000; i++) words[i & 4095] = Math.imul(words[(i * 61) & 4095] ^ i, 0x2c1b3c6d) >>> 3;
    least = Math.min(least, performance.now() - start);
  }
  return least / 1000;
}

/** The latest runs on AWS that had a prediction. */
export function calibratingRuns(runs: RunSummary[]): RunSummary[] {
  return runs
    .filter(({ cost }) => cost.basis === "measured" && cost.predicted)
    .toSorted((a, b) => b.startedAt.localeCompare(a.startedAt));
}

/** Measured over predicted task time, as the median over recent runs of this analysis. 1 if there are none. */
export function correctionFrom(runs: RunSummary[], analysis: string): number {
  const ratios = calibratingRuns(runs).flatMap(({ cost: { taskSeconds, predicted }, ...run }) => {
    const expected = predicted?.uncorrectedTaskSeconds ?? 0;
    return run.analysis === analysis && expected >= TELLING_TASK_SECONDS ? taskSeconds / expected : [];
  });
  return Math.min(MOST_CORRECTION, Math.max(1 / MOST_CORRECTION, median(ratios.slice(0, RECENT_RUNS)) || 1));
}

/** For a kernel that was timed on a machine whose probe took `ownProbeSeconds`. */
export function calibratedPace(
  runs: RunSummary[],
  analysis: string,
  architecture: Architecture,
  ownProbeSeconds: number,
): Pace {
  const alike = calibratingRuns(runs)
    .filter(({ cost }) => cost.setup.architecture === architecture)
    .slice(0, RECENT_RUNS);
  const slowdown =
    median(alike.map(({ cost }) => cost.predicted?.probeSeconds ?? 0)) / ownProbeSeconds ||
    LAMBDA.slowdown[architecture];
  return { slowdown, correction: correctionFrom(runs, analysis) };
}
