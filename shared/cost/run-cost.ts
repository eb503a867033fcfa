// What a finished run cost on AWS, or would have.
import type { Expectation, RunCost, Setup } from "../pipeline/cost-record.ts";
import type { RoundWork, Work, Workload } from "../pipeline/forecast.ts";
import { type RunRecord, runsAlone, type TaskRecord } from "../pipeline/run-record.ts";
import { sum } from "../stats/summaries.ts";
import { LAMBDA } from "./assumptions.ts";
import { billFor } from "./bill.ts";
import { DEFAULT_SETUP, predict, usageOf } from "./model.ts";
import type { Prices } from "./prices.ts";
import { addRequests } from "./requests.ts";
import { stagesOf } from "./stages.ts";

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

/** The recorded tasks as a workload. Locally, processor time outside the threads is shared out by how long each task was active. */
export function recordedWorkload({ tasks, cpuSeconds, threads }: Timings): Workload {
  const outside = Math.max(0, (cpuSeconds ?? 0) - sum(tasks.map(({ threadSeconds }) => threadSeconds)));
  const active = sum(tasks.map(activeSeconds)) || 1;
  const workOf = (task: TaskRecord): Work => ({
    serialSeconds: cpuSeconds === undefined ? ownSeconds(task, threads) : (outside * activeSeconds(task)) / active,
    parallelSeconds: task.threadSeconds,
    outputBytes: task.outputBytes,
    ...task.traffic,
  });
  const rounds: RoundWork[] = [];
  let fanned: TaskRecord[] = [];
  for (const task of tasks.slice(1)) {
    if (!runsAlone(task.step)) fanned.push(task);
    else {
      rounds.push({ name: fanned[0]?.step ?? "", tasks: fanned.map(workOf), gather: workOf(task) });
      fanned = [];
    }
  }
  return { plan: workOf(tasks[0]), rounds };
}

export function costOfRun(run: Timings & Pick<RunRecord, "seconds">, { prices, setup, predicted }: Billing): RunCost {
  const stages = stagesOf(recordedWorkload(run));
  if (!setup) {
    const pace = { slowdown: LAMBDA.slowdown[DEFAULT_SETUP.architecture], correction: 1 };
    const { usage, seconds, taskSeconds } = predict(stages, DEFAULT_SETUP, pace);
    const bill = billFor(usage, DEFAULT_SETUP.architecture, prices, "modelled");
    return { basis: "modelled", ...bill, pricesDated: prices.dated, setup: DEFAULT_SETUP, seconds, taskSeconds };
  }
  const taskSeconds = sum(run.tasks.map(({ seconds }) => seconds));
  const requests = run.tasks.reduce((total, task) => addRequests(total, task.requests ?? {}), addRequests());
  const bill = billFor(usageOf(stages, taskSeconds, requests, setup.memoryMb), setup.architecture, prices, "measured");
  return { basis: "measured", ...bill, pricesDated: prices.dated, setup, seconds: run.seconds, taskSeconds, predicted };
}
