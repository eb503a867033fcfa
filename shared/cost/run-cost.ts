// What a finished run cost on AWS, or would have.
import { STEPS } from "../pipeline/analysis.ts";
import type { Load, Workload } from "../pipeline/forecast.ts";
import type { RunRecord, TaskRecord } from "../pipeline/run-record.ts";
import { sum } from "../stats/summaries.ts";
import { LAMBDA } from "./assumptions.ts";
import { type Basis, type Bill, billFor } from "./bill.ts";
import { DEFAULT_SETUP, predict, type Setup, usageOf } from "./model.ts";
import type { Prices } from "./prices.ts";
import { addRequests } from "./requests.ts";

/** What the planner expected of a run on AWS. */
export interface Expectation {
  seconds: number;
  usd: number;
  /** Before earlier runs corrected it, so that corrections do not feed on each other. */
  uncorrectedTaskSeconds: number;
  probeSeconds: number;
}

export interface RunCost extends Bill {
  /** A run on AWS is measured. For a local one, the cost of the same tasks on a stack with default settings is modelled. */
  basis: Basis;
  pricesDated: string;
  setup: Setup;
  /** The time on AWS, and the time of all tasks added up. */
  seconds: number;
  taskSeconds: number;
  predicted?: Expectation;
}

/** What the runner knows that the record does not. */
export interface Billing {
  prices: Prices;
  /** On AWS. */
  setup?: Setup;
  predicted?: Expectation;
}

type Timings = Pick<RunRecord, "tasks" | "cpuSeconds" | "threads">;

function activeSeconds({ seconds, waitSeconds }: TaskRecord): number {
  return Math.max(0, seconds - waitSeconds);
}

/** On AWS, the part of a task's time that neither its threads nor the model's own waiting explain. */
function ownSeconds(task: TaskRecord, threads: number): number {
  const streaming = (task.traffic.reads.bytes + task.traffic.results.bytes) / LAMBDA.bytesPerSecond;
  return Math.max(0, activeSeconds(task) - Math.max(streaming, task.threadSeconds / threads) - LAMBDA.coldStartSeconds);
}

/** The recorded tasks as loads. Locally, processor time outside the threads is shared out by how long each task was active. */
export function recordedWorkload({ tasks, cpuSeconds, threads }: Timings): Workload {
  const outside = Math.max(0, (cpuSeconds ?? 0) - sum(tasks.map(({ threadSeconds }) => threadSeconds)));
  const active = sum(tasks.map(activeSeconds)) || 1;
  const loadOf = (task: TaskRecord): Load => ({
    tasks: 1,
    serialSeconds: cpuSeconds === undefined ? ownSeconds(task, threads) : (outside * activeSeconds(task)) / active,
    parallelSeconds: task.threadSeconds,
    outputBytes: task.outputBytes,
    traffic: task.traffic,
  });
  return Object.fromEntries(
    STEPS.map((step) => [step, tasks.filter((task) => task.step === step).map(loadOf)]),
  ) as Workload;
}

export function costOfRun(run: Timings & Pick<RunRecord, "seconds">, { prices, setup, predicted }: Billing): RunCost {
  if (!setup) {
    const pace = { slowdown: LAMBDA.slowdown[DEFAULT_SETUP.architecture], correction: 1 };
    const { usage, seconds, taskSeconds } = predict(recordedWorkload(run), DEFAULT_SETUP, pace);
    const bill = billFor(usage, DEFAULT_SETUP.architecture, prices, "modelled");
    return { basis: "modelled", ...bill, pricesDated: prices.dated, setup: DEFAULT_SETUP, seconds, taskSeconds };
  }
  const taskSeconds = sum(run.tasks.map(({ seconds }) => seconds));
  const requests = run.tasks.reduce((total, task) => addRequests(total, task.requests ?? {}), addRequests());
  const fanned = run.tasks.filter(({ step }) => step === "map" || step === "reduce").length;
  const bill = billFor(usageOf(taskSeconds, fanned, requests, setup.memoryMb), setup.architecture, prices, "measured");
  return { basis: "measured", ...bill, pricesDated: prices.dated, setup, seconds: run.seconds, taskSeconds, predicted };
}
