// What a finished run cost on AWS, or would have.
import { dirname, resolve } from "node:path";
import type { Expectation, Placement, RunCost, Setup } from "../pipeline/cost-record.ts";
import type { RoundWork, Work, Workload } from "../pipeline/forecast.ts";
import { type RunRecord, runsAlone, type TaskRecord } from "../pipeline/run-record.ts";
import { sum } from "../stats/summaries.ts";
import { isS3 } from "../storage/uri.ts";
import { LAMBDA, WIDE_VECTORS } from "./assumptions.ts";
import { billFor, uploading } from "./bill.ts";
import { DEFAULT_SETUP, predict, usageOf } from "./model.ts";
import type { Prices } from "./prices.ts";
import { addRequests } from "./requests.ts";
import { NARROW_BITS, narrowed, stagesOf } from "./stages.ts";

/** What the runner knows that the record does not. */
export interface Billing {
  prices: Prices;
  /** On AWS. */
  setup?: Setup;
  predicted?: Expectation;
  placement?: Placement;
}

type Timings = Pick<RunRecord, "tasks" | "cpuSeconds" | "threads" | "vectors" | "vectorShare">;

function activeSeconds({ seconds, waitSeconds }: TaskRecord): number {
  return Math.max(0, seconds - waitSeconds);
}

/** On AWS, the part of a task's time that neither its threads nor the model's own waiting explain. */
function ownSeconds(task: TaskRecord, threads: number): number {
  const streaming = (task.traffic.reads.bytes + task.traffic.results.bytes) / LAMBDA.bytesPerSecond;
  return Math.max(0, activeSeconds(task) - Math.max(streaming, task.threadSeconds / threads) - LAMBDA.coldStartSeconds);
}

/** The recorded tasks as a workload. Locally, processor time outside the threads is shared out by how long each task was active. */
export function recordedWorkload(timings: Timings): Workload {
  const { tasks, cpuSeconds, threads, vectors = NARROW_BITS, vectorShare = WIDE_VECTORS.recordedShare } = timings;
  const outside = Math.max(0, (cpuSeconds ?? 0) - sum(tasks.map(({ threadSeconds }) => threadSeconds)));
  const active = sum(tasks.map(activeSeconds)) || 1;
  const workOf = (task: TaskRecord): Work => ({
    serialSeconds: cpuSeconds === undefined ? ownSeconds(task, threads) : (outside * activeSeconds(task)) / active,
    parallelSeconds: task.threadSeconds,
    vectorSeconds: vectors > NARROW_BITS && !runsAlone(task.step) ? vectorShare * task.threadSeconds : 0,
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
  return narrowed({ plan: workOf(tasks[0]), rounds }, vectors);
}

/** A file may be looked up by several steps, and both by itself and as a part of its folder. */
function localBytes(inputs: RunRecord["inputs"]): number {
  const sizes = new Map(inputs.filter(({ uri }) => !isS3(uri)).map(({ uri, bytes }) => [resolve(uri), bytes]));
  const isInFolder = (path: string): boolean =>
    dirname(path) !== path && (sizes.has(dirname(path)) || isInFolder(dirname(path)));
  return sum(Array.from(sizes, ([path, bytes]) => (isInFolder(path) ? 0 : bytes)));
}

export function costOfRun(
  run: Timings & Pick<RunRecord, "seconds" | "inputs">,
  { prices, setup, predicted, placement = uploading(localBytes(run.inputs)) }: Billing,
): RunCost {
  const stages = stagesOf(recordedWorkload(run));
  if (!setup) {
    const pace = { slowdown: LAMBDA.slowdown[DEFAULT_SETUP.architecture], correction: 1 };
    const { usage, seconds, taskSeconds } = predict(stages, DEFAULT_SETUP, pace);
    const bill = billFor(usage, DEFAULT_SETUP.architecture, prices, "modelled", placement);
    return {
      basis: "modelled",
      ...bill,
      pricesDated: prices.dated,
      setup: DEFAULT_SETUP,
      seconds,
      taskSeconds,
      placement,
    };
  }
  const taskSeconds = sum(run.tasks.map(({ seconds }) => seconds));
  const requests = run.tasks.reduce((total, task) => addRequests(total, task.requests ?? {}), addRequests());
  const bill = billFor(
    usageOf(stages, taskSeconds, requests, setup.memoryMb),
    setup.architecture,
    prices,
    "measured",
    placement,
  );
  return {
    basis: "measured",
    ...bill,
    pricesDated: prices.dated,
    setup,
    seconds: run.seconds,
    taskSeconds,
    predicted,
    placement,
  };
}
