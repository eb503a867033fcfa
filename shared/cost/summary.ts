// A run in a few kilobytes: all that the dashboard and the calibration need of it.

import type { Architecture, RunCost, Setup } from "../pipeline/cost-record.ts";
import { type RunRecord, runsAlone, type Step, type TaskRecord } from "../pipeline/run-record.ts";
import { median, sum } from "../stats/summaries.ts";
import { LAMBDA } from "./assumptions.ts";
import { type Priced, paretoFront } from "./choice.ts";
import { ALL_SETUPS, priceOptions } from "./options.ts";
import type { Prices } from "./prices.ts";
import { recordedWorkload } from "./run-cost.ts";
import { stageSeconds, stagesOf } from "./stages.ts";

const SUMMARY_VERSION = 2;
const STEPS_OF_VERSION_1 = ["plan", "map", "gather", "reduce", "publish"];
const TIMELINE_TASKS = 80;
const FRONT_OPTIONS = 12;
/** A task that takes this many times its step's median, and a second more, is a straggler. */
const STRAGGLER_RATIO = 2;

/** The step's place in `steps`, the task's number, its start, its length, and 1 for a straggler. */
export type Bar = [step: number, index: number, start: number, seconds: number, straggler: number];

export interface RunSummary extends Pick<RunRecord, "analysis" | "runner" | "startedAt" | "seconds"> {
  version: typeof SUMMARY_VERSION;
  name: string;
  cost: RunCost;
  tasks: number;
  /** The steps and rounds that ran, each named once. */
  steps: Step[];
  /** An even sample of the tasks, with the slowest among them. */
  timeline: Bar[];
  /** The same tasks under other settings. */
  front: (Setup & Priced)[];
  /** The time that one worker would take, the part of it in plan, gather and publish, and the workers that there were. */
  workSeconds: number;
  serialSeconds: number;
  workers: number;
  /** For a screen. */
  reads?: number;
}

function brief(value: number): number {
  return Number(value.toPrecision(4));
}

function isFanned({ step }: TaskRecord): boolean {
  return !runsAlone(step);
}

function evenSample<T>(items: T[], most: number): T[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, i) => items[Math.round((i * (items.length - 1)) / (most - 1))]);
}

function timelineOf({ tasks, runner }: RunRecord, steps: Step[]): Bar[] {
  const fanned = tasks.filter(isFanned);
  const medians = steps.map((step) =>
    median(fanned.filter((task) => task.step === step).map(({ seconds }) => seconds)),
  );
  // A step that runs alone has no peers to fall behind.
  const excess = (task: TaskRecord): number => {
    const usual = medians[steps.indexOf(task.step)];
    return isFanned(task) ? task.seconds - Math.max(STRAGGLER_RATIO * usual, usual + 1) : 0;
  };
  const slowest = fanned.toSorted((a, b) => excess(b) - excess(a)).slice(0, TIMELINE_TASKS / 8);
  const shown = new Set([...slowest, ...evenSample(fanned, TIMELINE_TASKS - slowest.length)]);
  // The record has each round's tasks before their gather, and all gathers have one name.
  const stageOf = (task: TaskRecord): string => (isFanned(task) ? task.step : `${task.step} ${task.index}`);
  const stages = [...new Set(tasks.map(stageOf))];
  return tasks
    .filter((task) => !isFanned(task) || shown.has(task))
    .sort((a, b) => stages.indexOf(stageOf(a)) - stages.indexOf(stageOf(b)) || a.start - b.start)
    .map((task): Bar => {
      // Locally, gather and publish begin with their round, and wait.
      const waited = runner === "local" ? task.waitSeconds : 0;
      return [
        steps.indexOf(task.step),
        task.index,
        brief(task.start + waited),
        brief(task.seconds - waited),
        Number(excess(task) > 0),
      ];
    });
}

function mostAtOnce(tasks: TaskRecord[]): number {
  const changes = tasks
    .flatMap(({ start, seconds }) => [
      [start, 1],
      [start + seconds, -1],
    ])
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  let running = 0;
  return changes.reduce((most, [, change]) => {
    running += change;
    return Math.max(most, running);
  }, 1);
}

function frontOf(record: RunRecord, prices: Prices): RunSummary["front"] {
  const workload = recordedWorkload(record);
  const timedOn = record.runner === "aws" ? LAMBDA.slowdown[record.cost.setup.architecture] : 1;
  const paceOf = (architecture: Architecture) => ({ slowdown: LAMBDA.slowdown[architecture] / timedOn, correction: 1 });
  const options = priceOptions(
    { splitSizes: [0], at: () => workload },
    ALL_SETUPS,
    paceOf,
    prices,
    record.cost.placement,
  ).filter(({ obstacle }) => !obstacle);
  return evenSample(paretoFront(options), FRONT_OPTIONS).map(
    ({ memoryMb, architecture, concurrency, seconds, usd }) => {
      return { memoryMb, architecture, concurrency, seconds: brief(seconds), usd: brief(usd) };
    },
  );
}

/** The share of the work in plan, gather and publish. Local tasks overlap, so their loads stand for their times. */
function serialShare(record: RunRecord): number {
  const times =
    record.runner === "local"
      ? stagesOf(recordedWorkload(record)).map((stage) => ({ step: stage.step, seconds: stageSeconds(stage) }))
      : record.tasks;
  const secondsOf = (some: typeof times): number => sum(some.map(({ seconds }) => seconds));
  return secondsOf(times.filter(({ step }) => runsAlone(step))) / (secondsOf(times) || 1);
}

/** A stored summary of any version, in today's form. */
export function upgradeSummary(stored: Omit<RunSummary, "version" | "steps"> & { steps?: Step[] }): RunSummary {
  return { steps: STEPS_OF_VERSION_1, ...stored, version: SUMMARY_VERSION };
}

export function summarise(record: RunRecord, name: string, prices: Prices): RunSummary {
  const { analysis, runner, startedAt, seconds, cost, tasks, samples } = record;
  const workSeconds = record.cpuSeconds ?? sum(tasks.map((task) => task.seconds));
  const steps = [...new Set(tasks.map(({ step }) => step))];
  return {
    version: SUMMARY_VERSION,
    name,
    analysis,
    runner,
    startedAt,
    seconds,
    cost,
    tasks: tasks.length,
    steps,
    timeline: timelineOf(record, steps),
    front: frontOf(record, prices),
    workSeconds: brief(workSeconds),
    serialSeconds: brief(workSeconds * serialShare(record)),
    workers: runner === "local" ? record.threads : mostAtOnce(tasks.filter(isFanned)),
    reads:
      Array.isArray(samples) && Array.isArray(samples[0]?.files) && samples[0].files.length > 0
        ? sum(samples.map(({ reads }) => reads))
        : undefined,
  };
}
